# Webhooks and MQTT.

libdvrd_a_SOURCES += \
	api/notify/broker.c api/notify/broker.h \
	api/notify/config.c api/notify/config.h \
	api/notify/endpoint.c api/notify/endpoint.h \
	api/notify/entities.c api/notify/entities.h \
	api/notify/handlers.c api/notify/handlers.h \
	api/notify/mqtt.c api/notify/mqtt.h \
	api/notify/mqtt_health.c api/notify/mqtt_health.h \
	api/notify/poster.c api/notify/poster.h \
	api/notify/retained.c api/notify/retained.h \
	api/notify/signature.c api/notify/signature.h \
	api/notify/webhooks.c api/notify/webhooks.h \
	storage/outbox.c storage/outbox.h

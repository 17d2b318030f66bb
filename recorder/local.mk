libdvrd_a_SOURCES += \
	recorder/alarm.c \
	recorder/broadcast.c \
	recorder/channel.c \
	recorder/channel_events.c \
	recorder/channel_loop.c \
	recorder/channel_settings.c \
	recorder/channel_thread.c \
	recorder/closing.c \
	recorder/configure.c \
	recorder/detection_event.c \
	recorder/downtime.c \
	recorder/event_reporter.c \
	recorder/external.c \
	recorder/frame_queue.c \
	recorder/health.c \
	recorder/overload.c \
	recorder/packet_buffer.c \
	recorder/polygons.c \
	recorder/record_policy.c \
	recorder/recorder.c \
	recorder/saved_settings.c \
	recorder/schedule.c \
	recorder/settings.c \
	recorder/settings_owner.c \
	recorder/settings_saver.c \
	recorder/settings_store.c

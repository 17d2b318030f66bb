/* The recorder and its channels as MQTT topics, announced to Home Assistant. Main thread only. */
#pragma once

#include "alerts/delivery/config.h"

struct event_base;
struct mqtt;
struct recorder;

/* It does nothing until it is configured with a broker. */
struct mqtt *mqtt_new(struct event_base *loop, struct recorder *recorder, const char *state_dir);
/* Call it once the recorder has stopped. Takes NULL. */
void mqtt_free(struct mqtt *mqtt);

/* config is copied. The connection stays if it is unchanged. */
void mqtt_configure(struct mqtt *mqtt, const struct mqtt_config *config);

/* The recorder and its channels as MQTT topics, announced to Home Assistant. */
#pragma once

#include "alerts/notifiers/notifier.h"

extern const struct notifier_kind mqtt_notifier;

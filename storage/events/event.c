#include "storage/events/event.h"

#include <errno.h>
#include <string.h>

static const char *const type_names[EVENT_TYPE_COUNT] = {
    [EVENT_MOTION] = "motion",
    [EVENT_VIDEO_LOSS] = "video_loss",
    [EVENT_TAMPER] = "tamper",
    [EVENT_AUDIO] = "audio",
    [EVENT_STANDARD_CHANGE] = "standard_change",
    [EVENT_DEVICE_FAULT] = "device_fault",
    [EVENT_STORAGE_FAULT] = "storage_fault",
    [EVENT_CLOCK_STEP] = "clock_step",
    [EVENT_EXTERNAL] = "external",
    [EVENT_DOWNTIME] = "downtime",
};

const char *event_type_name(enum event_type type)
{
    return type_names[type];
}

int event_type_parse(const char *name)
{
    for (int type = 0; type < EVENT_TYPE_COUNT; type++)
        if (strcmp(name, type_names[type]) == 0)
            return type;
    return -EINVAL;
}

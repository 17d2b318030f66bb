/* A pin keeps footage from deletion while it is being read. Any thread; nothing here blocks. */
#pragma once

#include "storage/segment/info.h"

#include <pthread.h>
#include <sys/queue.h>

struct pin {
    LIST_ENTRY(pin) link;
    char channel[ID_SIZE];
    int64_t start, end, last_id;
};

struct pins {
    pthread_mutex_t lock;
    LIST_HEAD(, pin) list;
};

/* The pin is lent until it is removed. Hold `deleting` (holds.h) to add one. */
void pins_add(struct pins *pins, struct pin *pin);
void pins_remove(struct pins *pins, struct pin *pin);
bool pins_cover(struct pins *pins, const struct segment_info *segment);

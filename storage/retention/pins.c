#include "storage/retention/pins.h"

#include <string.h>

void pins_add(struct pins *pins, struct pin *pin)
{
    pthread_mutex_lock(&pins->lock);
    LIST_INSERT_HEAD(&pins->list, pin, link);
    pthread_mutex_unlock(&pins->lock);
}

void pins_remove(struct pins *pins, struct pin *pin)
{
    pthread_mutex_lock(&pins->lock);
    LIST_REMOVE(pin, link);
    pthread_mutex_unlock(&pins->lock);
}

bool pins_cover(struct pins *pins, const struct segment_info *segment)
{
    bool pinned = false;
    const struct pin *pin;
    pthread_mutex_lock(&pins->lock);
    LIST_FOREACH (pin, &pins->list, link)
        pinned |= segment->id <= pin->last_id && segment->start < pin->end &&
                  segment->end > pin->start && strcmp(segment->channel, pin->channel) == 0;
    pthread_mutex_unlock(&pins->lock);
    return pinned;
}

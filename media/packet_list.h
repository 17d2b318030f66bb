/* Packets in order, with a reference to each. For one thread at a time. */
#pragma once

#include "media/packet.h"

/* Zero it to start. */
struct packet_list {
    struct packet **packets;
    size_t count;
    size_t bytes; /* their sizes added up */
};

/* Takes its own reference. */
void packet_list_add(struct packet_list *list, struct packet *packet);
void packet_list_drop_first(struct packet_list *list, size_t count);
/* Drops all, and frees the list's memory. It can be used again. */
void packet_list_clear(struct packet_list *list);

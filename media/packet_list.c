#include "media/packet_list.h"

#include "common/array.h"

#include <stdlib.h>
#include <string.h>

void packet_list_add(struct packet_list *list, struct packet *packet)
{
    ARRAY_APPEND(list->packets, list->count, packet_ref(packet));
    list->bytes += packet->size;
}

void packet_list_drop_first(struct packet_list *list, size_t count)
{
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        list->bytes -= list->packets[i]->size;
        packet_unref(&list->packets[i]);
    }
    list->count -= count;
    memmove(list->packets, list->packets + count, list->count * sizeof(struct packet *));
}

void packet_list_clear(struct packet_list *list)
{
    packet_list_drop_first(list, list->count);
    free(list->packets);
    *list = (struct packet_list){0};
}

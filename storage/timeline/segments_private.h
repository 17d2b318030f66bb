/* What listing segments and checking their files share. */
#pragma once

#include "storage/archive/reader.h"
#include "storage/timeline/segments.h"
#include "storage/timeline/timeline.h"

struct segment_item {
    struct segment segment; /* holds references to its formats */
    struct segment_info info;
    struct mp4_buffer samples; /* only where the index has not got them, or is wrong */
};

struct segment_list {
    struct storage_timeline *timeline;
    struct pin pin;
    struct segment_item *items;
    size_t count;
    size_t open_index; /* whose file fd is */
    int fd;
    struct archive_reader archive;
};

void segment_item_close(struct segment_item *item);
/* The index is wrong about a file, which a scan of its disk puts right. */
void segments_ask_for_scan(struct storage_timeline *timeline, int disk);

/* Reads any byte of a clip. The data of the part that holds it is built again when needed. */
#include "storage/export/clip_private.h"

#include <string.h>

/* The last part that starts at or before offset, and so has a share there. */
static const struct clip_part *find_part(const struct clip *clip, int section, int64_t offset)
{
    size_t low = 0;
    for (size_t high = clip->info.span_count - 1; low < high;) {
        size_t middle = (low + high + 1) / 2;
        if (clip->parts[middle].mark.sections[section] <= offset)
            low = middle;
        else
            high = middle - 1;
    }
    return &clip->parts[low];
}

static int load_part(struct clip *clip, const struct clip_part *part, struct error *err)
{
    if (clip->loaded == part)
        return 0;
    clip->loaded = NULL;
    struct sample_table table = {0};
    int status = segments_load_samples(clip->footage.list, part->segment, &table, err);
    bool whole = table.video_count >= part->piece.first + part->piece.count;
    if (status == 0 && whole)
        clip_share_build(clip, part, &table);
    sample_table_free(&table);
    if (status < 0)
        return status;

    bool last = part == &clip->parts[clip->info.span_count - 1];
    const struct clip_mark *end = last ? &clip->end : &part[1].mark;
    if (!whole || memcmp(end->sections, clip->share.end.sections, sizeof(end->sections)) != 0)
        return error_set(err, -EIO, "a segment was repaired while it was being read");
    clip->loaded = part;
    return 0;
}

static ssize_t copy_from(const uint8_t *data, int64_t available, void *buffer, size_t size)
{
    size = MIN((int64_t)size, available);
    memcpy(buffer, data, size);
    return size;
}

static ssize_t read_section(struct clip *clip, int section, int64_t offset, void *buffer,
                            size_t size, struct error *err)
{
    const struct clip_part *part = find_part(clip, section, offset);
    int status = load_part(clip, part, err);
    if (status < 0)
        return status;
    offset -= part->mark.sections[section];
    if (section == SECTION_DATA)
        return splice_read(&clip->share.data, offset, buffer, size, err);
    const struct mp4_buffer *table = &clip->share.tables[section];
    return copy_from(table->data + offset, table->size - offset, buffer, size);
}

static ssize_t read_some(struct clip *clip, int64_t offset, void *buffer, size_t size,
                         struct error *err)
{
    size_t head_at = 0;
    for (int section = 0; section < SECTION_COUNT; section++) {
        int64_t before = clip->holes[section] - head_at;
        if (offset < before)
            return copy_from(clip->head.data + head_at + offset, before - offset, buffer, size);
        offset -= before;
        head_at = clip->holes[section];
        if (offset < clip->end.sections[section])
            return read_section(clip, section, offset, buffer, size, err);
        offset -= clip->end.sections[section];
    }
    return 0;
}

ssize_t clip_read(struct clip *clip, int64_t offset, void *buffer, size_t size, struct error *err)
{
    size_t given = 0;
    while (given < size && offset + (int64_t)given < clip->info.size) {
        ssize_t got = read_some(clip, offset + given, (uint8_t *)buffer + given, size - given, err);
        if (got <= 0)
            return given ? (ssize_t)given : got;
        given += got;
    }
    /* An archive of many clips keeps them all open. */
    if (offset + (int64_t)given == clip->info.size) {
        clip_share_close(&clip->share);
        clip->loaded = NULL;
    }
    return given;
}

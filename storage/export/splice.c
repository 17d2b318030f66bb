#include "storage/export/splice.h"

#include "common/array.h"
#include "media/mp4/codec.h"
#include "storage/export/layout.h"

#include <stdlib.h>
#include <string.h>

void splice_close(struct splice *splice)
{
    mp4_buffer_close(&splice->memory);
    free(splice->runs);
    *splice = (struct splice){0};
}

static int64_t run_start(const struct splice *splice, size_t index)
{
    return index ? splice->runs[index - 1].end : 0;
}

static void add_run(struct splice *splice, bool in_memory, int64_t source, int64_t size)
{
    if (!size)
        return;
    struct splice_run *last = splice->count ? &splice->runs[splice->count - 1] : NULL;
    bool follows = last && last->in_memory == in_memory &&
                   last->source + last->end - run_start(splice, splice->count - 1) == source;
    splice->size += size;
    if (follows) {
        last->end = splice->size;
        return;
    }
    ARRAY_APPEND(splice->runs, splice->count, (struct splice_run){splice->size, source, in_memory});
}

uint32_t splice_add(struct splice *splice, const struct mp4_sample *sample)
{
    int64_t size_before = splice->size;
    size_t made_at = splice->memory.size;
    const struct lead_in *lead_in = sample->audio ? NULL : splice->lead_in;
    if (sample->offset == LAYOUT_SILENCE)
        mp4_put_silence(&splice->memory, splice->sound);
    else if (splice->repeat_format && sample->key && !sample->audio)
        mp4_put_parameter_sets(&splice->memory,
                               lead_in ? lead_in->format
                                       : segments_at(splice->list, splice->segment)->video);
    if (lead_in)
        mp4_put(&splice->memory, lead_in->bytes.data + sample->offset, sample->size);
    add_run(splice, true, made_at, splice->memory.size - made_at);
    add_run(splice, false, sample->offset, lead_in ? 0 : sample->size);
    return splice->size - size_before;
}

ssize_t splice_read(const struct splice *splice, int64_t offset, void *buffer, size_t size,
                    struct error *err)
{
    size_t index = 0;
    for (size_t above = splice->count; index < above;) {
        size_t middle = (index + above) / 2;
        if (splice->runs[middle].end <= offset)
            index = middle + 1;
        else
            above = middle;
    }

    size_t given = 0;
    for (; given < size && index < splice->count; index++) {
        const struct splice_run *run = &splice->runs[index];
        int64_t source = run->source + offset - run_start(splice, index);
        size_t length = MIN((int64_t)(size - given), run->end - offset);
        uint8_t *to = (uint8_t *)buffer + given;
        if (run->in_memory) {
            memcpy(to, splice->memory.data + source, length);
        } else {
            int status = segments_read(splice->list, splice->segment, source, to, length, err);
            if (status < 0)
                return status;
        }
        given += length;
        offset += length;
    }
    return given;
}

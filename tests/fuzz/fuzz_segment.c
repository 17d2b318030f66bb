/* Whatever is in a segment's file, recovery either refuses it or indexes what can be read back. */
#include "tests/fuzz/target.h"

#include "common/files.h"
#include "storage/segment/examine.h"

#include <sys/mman.h>
#include <unistd.h>

static void check_samples(const struct examined_segment *found)
{
    const struct segment_info *info = &found->info;
    struct sample_table table;
    invariant(sample_log_decode(found->log.bytes.data, found->log.bytes.size, info->size, &table,
                                NULL) == 0);
    invariant(table.video_count + table.audio_count == found->log.count);
    invariant(info->end > info->start && info->end - info->start <= SEGMENT_LONGEST);
    invariant(!strstr(segment_path(info).file, ".."));
    sample_table_free(&table);
}

/* A repair cuts the file to this size, after which it must need no other. */
static void check_repair(int fd, enum mp4_depth depth, const struct examined_segment *found)
{
    struct examined_segment again;
    invariant(ftruncate(fd, found->info.size) == 0);
    invariant(segment_examine(fd, depth, &again, NULL) == 0);
    invariant(again.info.size == found->info.size && again.log.count == found->log.count);
    examined_segment_close(&again);
}

/* The index keeps the formats as a header of our own writing. */
static void check_formats(const struct mp4_tracks *tracks)
{
    struct mp4_buffer init = {0};
    struct mp4_file file;
    mp4_write_init(&init, tracks, NULL);
    invariant(mp4_parse_memory(init.data, init.size, MP4_INIT_ONLY, &file, NULL) == 0);
    mp4_file_close(&file);
    mp4_buffer_close(&init);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int fd = memfd_create("segment", MFD_CLOEXEC);
    invariant(fd >= 0 && file_write(fd, data, size, 0) == 0);
    for (enum mp4_depth depth = MP4_STRUCTURE; depth <= MP4_CHECKSUMS; depth++) {
        struct examined_segment found;
        if (segment_examine(fd, depth, &found, NULL) == 0) {
            invariant(found.info.size <= (int64_t)size);
            check_samples(&found);
            check_repair(fd, depth, &found);
            check_formats(&found.tracks);
        }
        examined_segment_close(&found);
    }
    close(fd);

    /* A list of samples also comes back from the archive. */
    struct sample_table table;
    sample_log_decode(data, size, UINT32_MAX, &table, NULL);
    sample_table_free(&table);
    return 0;
}

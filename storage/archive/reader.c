#include "storage/archive/reader.h"

#include <string.h>

#define READ_AHEAD (2 << 20)
/* Pictures and sound are read by turns, so a read may go back a little. */
#define READ_BEHIND (128 << 10)

/* For this long after a read has found the store down, other reads fail without asking it. */
#define OUTAGE_MEMORY (5 * SECOND)

static _Thread_local bool stays_local;

void archive_stay_local(void)
{
    stays_local = true;
}

int archive_check(struct archive *archive, struct error *err)
{
    pthread_mutex_lock(&archive->lock);
    int result = real_now() < archive->outage.until
                     ? error_set(err, -ENODEV, "%s", archive->outage.cause.message)
                     : 0;
    pthread_mutex_unlock(&archive->lock);
    return result;
}

static void note_outage(struct archive *archive, const struct error *cause)
{
    pthread_mutex_lock(&archive->lock);
    archive->outage.cause = *cause;
    archive->outage.until = real_now() + OUTAGE_MEMORY;
    pthread_mutex_unlock(&archive->lock);
}

static bool is_interrupted(void *context, int64_t unsent UNUSED)
{
    return ((struct archive *)context)->interrupted;
}

static int fill_window(struct archive_reader *reader, struct archive *archive,
                       const struct segment_info *info, int64_t offset, int64_t size,
                       struct error *err)
{
    pthread_mutex_lock(&archive->lock);
    struct archive_config config = archive->config;
    pthread_mutex_unlock(&archive->lock);
    if (!config.endpoint[0])
        return error_set(err, -ENODEV, "%s is in an archive, and the config names none",
                         segment_path(info).file);
    if (archive_check(archive, err) < 0)
        return -ENODEV;
    if (stays_local)
        return error_set(err, -EREMOTE, "%s is in the archive", segment_path(info).file);
    if (!reader->s3)
        reader->s3 = s3_new(&config, (struct s3_watch){is_interrupted, archive});

    reader->offset = MAX(offset - READ_BEHIND, 0);
    int64_t end = MIN(offset + MAX(size, READ_AHEAD), info->size);
    struct error why;
    int result = s3_get_range(reader->s3, segment_path(info).file, reader->offset,
                              end - reader->offset, &reader->window, &why);
    reader->id = result == 0 ? info->id : 0;
    if (result == -ENOENT)
        archive->index->archive_scan_wanted = true;
    if (result == -EHOSTDOWN)
        note_outage(archive, &why);
    return result < 0 ? error_set(err, -ENODEV, "%s", why.message) : 0;
}

int archive_read(struct archive_reader *reader, struct archive *archive,
                 const struct segment_info *info, int64_t offset, void *buffer, size_t size,
                 struct error *err)
{
    if (size == 0)
        return 0;
    bool at_hand = reader->id == info->id && offset >= reader->offset &&
                   offset - reader->offset + size <= reader->window.size;
    int result = at_hand ? 0 : fill_window(reader, archive, info, offset, (int64_t)size, err);
    if (result == 0)
        memcpy(buffer, reader->window.data + (offset - reader->offset), size);
    return result;
}

void archive_reader_close(struct archive_reader *reader)
{
    s3_free(reader->s3);
    mp4_buffer_close(&reader->window);
}

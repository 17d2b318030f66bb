#include "storage/archive/reader.h"

#include <string.h>

#define READ_AHEAD (2 << 20)
/* Pictures and sound are read by turns, so a read may go back a little. */
#define READ_BEHIND (128 << 10)

/* For so long after a read has found the store down, other reads fail without asking it. */
#define OUTAGE_MEMORY (5 * SECOND)

static _Thread_local bool stays_local;

void storage_stay_local(void)
{
    stays_local = true;
}

int archive_check(struct storage *storage, struct error *err)
{
    storage_lock(storage);
    int result = real_now() < storage->archive_outage.until
                     ? error_set(err, -ENODEV, "%s", storage->archive_outage.cause.message)
                     : 0;
    storage_unlock(storage);
    return result;
}

static void note_outage(struct storage *storage, const struct error *cause)
{
    storage_lock(storage);
    storage->archive_outage.cause = *cause;
    storage->archive_outage.until = real_now() + OUTAGE_MEMORY;
    storage_unlock(storage);
}

static bool is_interrupted(void *context, int64_t unsent UNUSED)
{
    return ((struct storage *)context)->interrupted;
}

static int fill_window(struct archive_reader *reader, struct storage *storage,
                       const struct segment_info *info, int64_t offset, int64_t size,
                       struct error *err)
{
    storage_lock(storage);
    struct archive_config config = storage->config.archive;
    storage_unlock(storage);
    if (!config.endpoint[0])
        return error_set(err, -ENODEV, "%s is in an archive, and the config names none",
                         segment_path(info).file);
    if (archive_check(storage, err) < 0)
        return -ENODEV;
    if (stays_local)
        return error_set(err, -EREMOTE, "%s is in the archive", segment_path(info).file);
    if (!reader->s3)
        reader->s3 = s3_new(&config, (struct s3_watch){is_interrupted, storage});

    reader->offset = MAX(offset - READ_BEHIND, 0);
    int64_t end = MIN(offset + MAX(size, READ_AHEAD), info->size);
    struct error why;
    int result = s3_get_range(reader->s3, segment_path(info).file, reader->offset,
                              end - reader->offset, &reader->window, &why);
    reader->id = result == 0 ? info->id : 0;
    if (result == -ENOENT)
        storage->scan_wanted = true;
    if (result == -EHOSTDOWN)
        note_outage(storage, &why);
    return result < 0 ? error_set(err, -ENODEV, "%s", why.message) : 0;
}

int archive_read(struct archive_reader *reader, struct storage *storage,
                 const struct segment_info *info, int64_t offset, void *buffer, size_t size,
                 struct error *err)
{
    if (size == 0)
        return 0;
    bool at_hand = reader->id == info->id && offset >= reader->offset &&
                   offset - reader->offset + size <= reader->window.size;
    int result = at_hand ? 0 : fill_window(reader, storage, info, offset, (int64_t)size, err);
    if (result == 0)
        memcpy(buffer, reader->window.data + (offset - reader->offset), size);
    return result;
}

void archive_reader_close(struct archive_reader *reader)
{
    s3_free(reader->s3);
    mp4_buffer_close(&reader->window);
}

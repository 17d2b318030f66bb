#include "storage/archive/reader.h"

#include <string.h>

#define READ_AHEAD (2 << 20)
/* Pictures and sound are read by turns, so a read may go back a little. */
#define READ_BEHIND (128 << 10)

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
    if (!reader->s3)
        reader->s3 = s3_new(&config, (struct s3_watch){is_interrupted, storage});

    reader->offset = MAX(offset - READ_BEHIND, 0);
    int64_t end = MIN(offset + MAX(size, READ_AHEAD), info->size);
    int result = s3_get_range(reader->s3, segment_path(info).file, reader->offset,
                              end - reader->offset, &reader->window, err);
    reader->id = result == 0 ? info->id : 0;
    if (result == -ENOENT)
        storage->census_wanted = true;
    return result < 0 ? -ENODEV : 0;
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

#include "storage/segment/examine.h"

static int list_samples(const struct mp4_file *file, struct examined_segment *found,
                        struct error *err)
{
    if (file->count == 0 || file->samples[0].audio)
        return error_set(err, -EBADMSG, "it holds no whole picture");
    found->info.size = file->whole_size;
    sample_log_add(&found->log, file->samples, file->count, 0);
    sample_log_measure(&found->log, &found->info);

    /* Nothing is accepted that a reader would then refuse. */
    struct sample_table table;
    int result = sample_log_decode(found->log.bytes.data, found->log.bytes.size, found->info.size,
                                   &table, err);
    sample_table_free(&table);
    return result;
}

int segment_examine(int fd, enum mp4_depth depth, struct examined_segment *found, struct error *err)
{
    *found = (struct examined_segment){0};
    struct mp4_file file;
    int result = mp4_parse(fd, depth, &file, err);
    if (result == 0)
        result = segment_note_parse(file.note, &found->info, &found->recorder, err);
    if (result == 0)
        result = list_samples(&file, found, err);
    found->tracks = file.tracks;
    file.tracks = (struct mp4_tracks){0};
    mp4_file_close(&file);
    return result;
}

void examined_segment_close(struct examined_segment *found)
{
    track_format_unref(&found->tracks.video);
    track_format_unref(&found->tracks.audio);
    sample_log_close(&found->log);
}

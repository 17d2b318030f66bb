/*
 * Stores MP4 files as if a camera had sent them at given times, so that tests can have footage of
 * any kind and date without waiting for it.
 *
 *     plant_footage STATE_DIR [CHANNEL UNIX_SECONDS FILE]...
 */
#include "common/timestamp.h"
#include "storage/storage.h"
#include "storage/write/writer.h"
#include "tests/support/settle.h"

#include <libavformat/avformat.h>
#include <stdio.h>
#include <stdlib.h>

#define SEGMENT_DURATION (4 * SECOND)
#define UPTIME           HOUR /* where monotonic time starts */

static void check(bool succeeded, const char *what)
{
    if (!succeeded) {
        fprintf(stderr, "plant_footage: %s\n", what);
        exit(1);
    }
}

static void write_packet(struct writer *writer, struct track_format *format, AVPacket *from,
                         int64_t utc)
{
    struct packet *packet = packet_new(format, from->data, from->size);
    packet->pts = UPTIME + from->pts;
    packet->dts = UPTIME + from->dts;
    packet->utc = utc + from->pts;
    packet->duration = from->duration;
    packet->key = from->flags & AV_PKT_FLAG_KEY;
    writer_write(writer, packet);
    packet_unref(&packet);
}

static uint64_t count_dropped(struct storage *storage)
{
    struct storage_status status;
    storage_read_status(storage, &status);
    return status.packets_dropped;
}

static void plant(struct storage *storage, const char *channel, int64_t utc, const char *path)
{
    AVFormatContext *file = NULL;
    check(avformat_open_input(&file, path, NULL, NULL) == 0 &&
              avformat_find_stream_info(file, NULL) >= 0 && file->nb_streams <= 2,
          path);
    struct track_format *formats[2] = {0};
    for (unsigned i = 0; i < file->nb_streams; i++)
        formats[i] = track_format_new(file->streams[i]->codecpar);

    struct writer *writer = writer_open(storage_volumes(storage), channel);
    AVPacket *packet = must(av_packet_alloc());
    for (int count = 1; av_read_frame(file, packet) == 0; count++) {
        av_packet_rescale_ts(packet, file->streams[packet->stream_index]->time_base,
                             AV_TIME_BASE_Q);
        write_packet(writer, formats[packet->stream_index], packet, utc);
        av_packet_unref(packet);
        if (count % 500 == 0)
            settle(storage);
    }
    writer_stop(writer);
    check(settle(storage) && count_dropped(storage) == 0, "packets were lost");
    writer_close(writer);

    av_packet_free(&packet);
    track_format_unref(&formats[0]);
    track_format_unref(&formats[1]);
    avformat_close_input(&file);
}

int main(int argc, char **argv)
{
    check(argc % 3 == 2, "usage: plant_footage STATE_DIR [CHANNEL UNIX_SECONDS FILE]...");
    static struct storage_config config = {.segment_duration = SEGMENT_DURATION};
    TEXT_COPY(config.state_dir, argv[1]);
    struct storage *storage;
    struct error err;
    check(storage_open(&storage, &config, &system_clock, &(struct storage_listener){0}, &err) == 0,
          err.message);
    for (char **job = argv + 2; *job; job += 3) {
        int64_t utc;
        check(timestamp_parse(job[1], &utc) == 0, job[1]);
        plant(storage, job[0], utc, job[2]);
    }
    storage_close(storage);
    return 0;
}

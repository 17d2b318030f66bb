#include "tests/support/recording.h"

#include "storage/fsck.h"
#include "storage/storage.h"
#include "tests/support/settle.h"

#include <fts.h>
#include <libavcodec/defs.h>
#include <libavutil/mem.h>
#include <stdio.h>
#include <sys/stat.h>

#define SOUND_INTERVAL (128 * MILLISECOND) /* 1024 samples at 8 kHz */

const char *site_path(const struct site *site, const char *name)
{
    static char paths[2][STORAGE_PATH_SIZE];
    static int turn;
    char *path = paths[turn ^= 1];
    snprintf(path, STORAGE_PATH_SIZE, "%s/%s", site->folder, name);
    return path;
}

struct volume_config *site_add_volume(struct site *site, const char *id)
{
    struct volume_config *volume = &site->config.volumes[site->config.volume_count++];
    *volume = (struct volume_config){0};
    TEXT_COPY(volume->id, id);
    TEXT_COPY(volume->path, site_path(site, id));
    return volume;
}

struct site *site_new(int64_t utc)
{
    struct site *site = xcalloc(1, sizeof(*site));
    TEXT_COPY(site->folder, "/tmp/dvrd-test-XXXXXX");
    require(mkdtemp(site->folder));
    sim_clock_init(&site->sim, utc);
    TEXT_COPY(site->config.state_dir, site_path(site, "state"));
    site_add_volume(site, "a");
    return site;
}

static void count_fault(void *context, const char *source UNUSED, const char *message)
{
    struct site *site = context;
    ++*(message ? &site->faults_begun : &site->faults_ended);
}

struct storage_status site_status(struct site *site)
{
    struct storage_status status;
    storage_read_status(site->storage, &status);
    return status;
}

static bool is_settled(struct site *site)
{
    struct storage_status status = site_status(site);
    for (int i = 0; i < status.volume_count; i++)
        if (status.volumes[i].state == VOLUME_STARTING || status.volumes[i].scanning)
            return false;
    return true;
}

void site_open(struct site *site)
{
    struct error err;
    struct storage_listener listener = {site, count_fault};
    wallclock_init(&site->wall, &site->sim.clock);
    assert_ok(storage_open(&site->storage, &site->config, &site->sim.clock, &listener, &err));
    wait_until(is_settled(site));
}

void site_flush(struct site *site)
{
    require(settle(site->storage));
}

void site_close(struct site *site)
{
    /* Closing alone would give up on a disk that other tests keep busy. */
    if (site->storage && !site_status(site).losing_footage)
        site_flush(site);
    storage_close(site->storage);
    site->storage = NULL;
}

void site_idle(struct site *site, int64_t duration)
{
    for (; duration > 0; duration -= MINUTE) {
        clock_sleep(&site->sim.clock, MIN(duration, MINUTE));
        wallclock_poll(&site->wall);
        if (site->storage)
            retention_clock_read(&site->storage->storage_db.retention_clock);
    }
}

static FTS *walk(const char *path)
{
    return must(fts_open((char *[]){(char *)path, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL));
}

void site_free(struct site *site)
{
    site_close(site);
    FTS *tree = walk(site->folder);
    for (FTSENT *entry; (entry = fts_read(tree));)
        if (entry->fts_info != FTS_D)
            remove(entry->fts_path);
    fts_close(tree);
    free(site);
}

int site_count_files(const struct site *site, const char *name, const char *ending, char *last)
{
    int count = 0;
    FTS *tree = walk(site_path(site, name));
    for (FTSENT *entry; (entry = fts_read(tree));) {
        if (entry->fts_info != FTS_F || entry->fts_namelen < strlen(ending) ||
            strcmp(entry->fts_name + entry->fts_namelen - strlen(ending), ending) != 0)
            continue;
        if (last && (count == 0 || strcmp(entry->fts_path, last) > 0))
            text_copy(last, STORAGE_PATH_SIZE, entry->fts_path);
        count++;
    }
    fts_close(tree);
    return count;
}

int site_fsck(const struct site *site, bool repair, const char *expected)
{
    struct error err;
    char report[8192] = "";
    FILE *out = must(fmemopen(report, sizeof(report) - 1, "w"));
    int remaining = storage_fsck(&site->config, repair, out, &err);
    fclose(out);
    assert_ok(remaining);
    if (expected)
        assert_contains(report, expected);
    return remaining;
}

long file_size(const char *path)
{
    struct stat status;
    require(stat(path, &status) == 0);
    return status.st_size;
}

void file_scribble(const char *path, long offset, int count)
{
    FILE *file = must(fopen(path, "r+"));
    for (long at = offset; at < offset + count; at++) {
        fseek(file, at, SEEK_SET);
        int byte = fgetc(file);
        fseek(file, at, SEEK_SET);
        fputc(~byte, file);
    }
    fclose(file);
}

struct site_timeline site_timeline(struct site *site, const char *channel)
{
    struct error err;
    struct recording *spans;
    struct site_timeline timeline = {0};
    assert_ok(timeline.count = recordings_list(storage_timeline(site->storage), channel, INT64_MIN,
                                               INT64_MAX, &spans, &err));
    for (int i = 0; i < timeline.count; i++) {
        if (i < (int)ARRAY_LEN(timeline.spans))
            timeline.spans[i] = spans[i];
        timeline.length += spans[i].end - spans[i].start;
    }
    free(spans);
    return timeline;
}

int site_check_footage(struct site *site, const char *channel)
{
    struct error err;
    struct segment_list *list;
    struct segment_query query = {.channel = channel, .start = INT64_MIN, .end = INT64_MAX};
    assert_ok(segments_open(&list, storage_timeline(site->storage), &query, &err));
    int pictures = 0;
    for (size_t i = 0; i < segments_count(list); i++) {
        struct sample_table table;
        assert_ok(segments_load_samples(list, i, &table, &err));
        require(table.video[0].key && table.video[0].pts == 0);
        for (size_t n = 0; n < table.video_count; n++, pictures++) {
            int64_t date;
            assert_ok(segments_read(list, i, table.video[n].offset, &date, sizeof(date), &err));
            int64_t listed = segment_date(segments_at(list, i), table.video[n].pts);
            assert_in_range(llabs(listed - date), 0, 100 * MILLISECOND);
        }
        sample_table_free(&table);
    }
    segments_close(list);
    return pictures;
}

static struct track_format *make_format(AVCodecParameters *codec, const uint8_t *extra, int size)
{
    codec->extradata = must(av_mallocz(size + AV_INPUT_BUFFER_PADDING_SIZE));
    codec->extradata_size = size;
    memcpy(codec->extradata, extra, size);
    struct track_format *format = track_format_new(codec);
    avcodec_parameters_free(&codec);
    return format;
}

void test_camera_set_width(struct test_camera *camera, int width)
{
    static const uint8_t avcc[] = {1, 66, 0, 30, 0xFF, 0xE1, 0, 2, 0x67, 66, 1, 0, 1, 0x68};
    AVCodecParameters *codec = must(avcodec_parameters_alloc());
    codec->codec_type = AVMEDIA_TYPE_VIDEO;
    codec->codec_id = AV_CODEC_ID_H264;
    codec->width = width;
    codec->height = 120;
    track_format_unref(&camera->video);
    camera->video = make_format(codec, avcc, sizeof(avcc));
    camera->key_wanted = true;
}

struct test_camera test_camera_open(struct site *site, const char *channel)
{
    struct test_camera camera = {.site = site,
                                 .writer = writer_open(storage_volumes(site->storage), channel),
                                 .interval = 200 * MILLISECOND,
                                 .size = 200};
    test_camera_set_width(&camera, 160);
    AVCodecParameters *codec = must(avcodec_parameters_alloc());
    codec->codec_type = AVMEDIA_TYPE_AUDIO;
    codec->codec_id = AV_CODEC_ID_AAC;
    codec->sample_rate = 8000;
    av_channel_layout_default(&codec->ch_layout, 1);
    camera.audio = make_format(codec, (uint8_t[]){0x15, 0x88}, 2);
    return camera;
}

static bool emit(struct test_camera *camera, struct track_format *format, int64_t pts,
                 int64_t duration, bool key)
{
    struct packet *packet = packet_new(format, NULL, format == camera->video ? camera->size : 16);
    packet->pts = packet->dts = pts;
    packet->utc = wallclock_date(&camera->site->wall, pts);
    packet->duration = duration;
    packet->key = key;
    /* By the true clock, not by the recorder's idea of it. */
    struct clock *clock = &camera->site->sim.clock;
    int64_t date = clock_utc(clock) - (clock_now(clock) - pts);
    memcpy(packet->data, &date, sizeof(date));
    bool wanted = writer_write(camera->writer, packet);
    packet_unref(&packet);
    return wanted;
}

void test_camera_run(struct test_camera *camera, int64_t duration)
{
    struct clock *clock = &camera->site->sim.clock;
    for (; duration > 0; duration -= camera->interval) {
        int64_t now = clock_now(clock);
        wallclock_poll(&camera->site->wall);
        bool key = camera->key_interval ? camera->pictures % camera->key_interval == 0
                                        : camera->key_wanted;
        camera->key_wanted = emit(camera, camera->video, now, camera->interval, key);
        camera->pictures++;

        if (!camera->sound_pts)
            camera->sound_pts = now;
        for (; camera->sound_lag && camera->sound_pts + camera->sound_lag <= now;
             camera->sounds++) {
            emit(camera, camera->audio, camera->sound_pts, SOUND_INTERVAL, true);
            camera->sound_pts += SOUND_INTERVAL;
        }
        clock_sleep(clock, camera->interval);
    }
}

void test_camera_close(struct test_camera *camera)
{
    writer_close(camera->writer);
    track_format_unref(&camera->video);
    track_format_unref(&camera->audio);
}

int site_record(struct site *site, const char *channel, int64_t duration)
{
    struct test_camera camera = test_camera_open(site, channel);
    camera.key_interval = 5;
    test_camera_run(&camera, duration);
    test_camera_close(&camera);
    site_flush(site);
    return camera.pictures;
}

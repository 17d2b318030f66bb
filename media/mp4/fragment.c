/* A fragment is [prft] moof mdat, with one run of pictures and one of sound. */
#include "media/mp4/layout.h"

#include <libavutil/intreadwrite.h>
#include <stdlib.h>
#include <zlib.h>

#define LONGEST_SAMPLE (30 * 60 * SECOND) /* fits a duration's 32 bits, even read as signed */

/* Returns where the run's data offset is, which cannot be known yet. */
static size_t put_run(struct mp4_buffer *out, const struct track_format *format,
                      const struct mp4_sample *samples, size_t count)
{
    bool audio = samples[0].audio;
    struct mp4_box traf = mp4_box_begin(out, "traf");
    struct mp4_box tfhd = mp4_full_box_begin(out, "tfhd", 0, MP4_TFHD_BASE_IS_MOOF);
    mp4_put32(out, audio ? MP4_AUDIO_TRACK : MP4_VIDEO_TRACK);
    mp4_box_end(out, tfhd);

    int64_t time = mp4_ticks(format, samples[0].dts);
    struct mp4_box tfdt = mp4_full_box_begin(out, "tfdt", 1, 0);
    mp4_put64(out, time);
    mp4_box_end(out, tfdt);

    struct mp4_box trun =
        mp4_full_box_begin(out, "trun", 1, audio ? MP4_TRUN_AUDIO : MP4_TRUN_VIDEO);
    mp4_put32(out, count);
    size_t data_offset_at = out->size;
    mp4_put32(out, 0);
    for (const struct mp4_sample *sample = samples; sample < samples + count; sample++) {
        int64_t end = MAX(mp4_ticks(format, sample->dts + sample->duration), time + 1);
        mp4_put32(out, end - time);
        mp4_put32(out, sample->size);
        time = end;
        if (!audio) {
            mp4_put32(out, sample->key ? MP4_SAMPLE_KEY : MP4_SAMPLE_DEPENDENT);
            mp4_put32(out, sample->pts - sample->dts);
        }
    }
    mp4_box_end(out, trun);
    mp4_box_end(out, traf);
    return data_offset_at;
}

static void put_head(struct mp4_buffer *out, const struct mp4_tracks *tracks, uint32_t sequence,
                     const struct mp4_sample *samples, size_t count, bool checksum)
{
    size_t pictures = 0;
    uint32_t video_size = 0, data_size = 0;
    for (size_t i = 0; i < count; i++) {
        pictures += !samples[i].audio;
        video_size += samples[i].audio ? 0 : samples[i].size;
        data_size += samples[i].size;
    }

    struct mp4_box moof = mp4_box_begin(out, "moof");
    struct mp4_box mfhd = mp4_full_box_begin(out, "mfhd", 0, 0);
    mp4_put32(out, sequence);
    mp4_box_end(out, mfhd);
    size_t video_at = pictures ? put_run(out, tracks->video, samples, pictures) : 0;
    size_t audio_at =
        count > pictures ? put_run(out, tracks->audio, samples + pictures, count - pictures) : 0;
    if (checksum) {
        struct mp4_box uuid = mp4_box_begin(out, "uuid");
        mp4_put(out, MP4_UUID_CHECKSUM, MP4_UUID_SIZE);
        mp4_put32(out, 0);
        mp4_box_end(out, uuid);
    }
    mp4_box_end(out, moof);

    mp4_put32(out, 8 + data_size);
    mp4_put(out, "mdat", 4);
    uint32_t data_offset = out->size - moof.start;
    if (video_at)
        AV_WB32(out->data + video_at, data_offset);
    if (audio_at)
        AV_WB32(out->data + audio_at, data_offset + video_size);
}

void mp4_write_fragment_head(struct mp4_buffer *out, const struct mp4_tracks *tracks,
                             uint32_t sequence, const struct mp4_sample *samples, size_t count)
{
    put_head(out, tracks, sequence, samples, count, false);
}

/* Says that the picture track's time pts has this date. */
static void put_date(struct mp4_buffer *out, int64_t pts, int64_t utc)
{
    enum {
        TIME_OF_CAPTURE = 24
    };
    utc = MAX(utc, 0);
    struct mp4_box prft = mp4_full_box_begin(out, "prft", 1, TIME_OF_CAPTURE);
    mp4_put32(out, MP4_VIDEO_TRACK);
    mp4_put32(out, utc / SECOND + NTP_SECONDS_BEFORE_1970);
    mp4_put32(out, av_rescale(utc % SECOND, INT64_C(1) << 32, SECOND));
    mp4_put64(out, pts);
    mp4_box_end(out, prft);
}

/* Describes the packets of one track, each lasting until the next. Returns how many there are. */
static size_t describe_run(const struct mp4_fragment *fragment, struct packet *const *packets,
                           size_t count, bool audio, struct mp4_sample *samples)
{
    size_t described = 0;
    for (size_t i = 0; i < count; i++) {
        const struct packet *packet = packets[i];
        if (packet_is_video(packet) == audio)
            continue;
        int64_t dts = MAX(packet->dts - fragment->origin, 0);
        if (described) {
            struct mp4_sample *previous = &samples[described - 1];
            previous->duration = CLAMP(dts - previous->dts, 1, LONGEST_SAMPLE);
            dts = previous->dts + previous->duration;
        }
        bool next_known = !audio && fragment->next_dts;
        int64_t duration = next_known ? fragment->next_dts - packet->dts : packet->duration;
        samples[described++] = (struct mp4_sample){
            .dts = dts,
            .pts = dts + (audio ? 0 : CLAMP(packet->pts - packet->dts, 0, LONGEST_SAMPLE)),
            .duration = CLAMP(duration, 1, LONGEST_SAMPLE),
            .size = packet->size,
            .key = audio || packet->key,
            .audio = audio,
        };
    }
    return described;
}

void mp4_write_fragment(struct mp4_buffer *out, const struct mp4_tracks *tracks,
                        const struct mp4_fragment *fragment, struct packet *const *packets,
                        size_t count, struct mp4_sample *samples)
{
    struct mp4_sample *unwanted = NULL;
    if (!samples)
        samples = unwanted = xcalloc(count, sizeof(*samples));
    size_t pictures = describe_run(fragment, packets, count, false, samples);
    describe_run(fragment, packets, count, true, samples + pictures);

    size_t start = out->size;
    int64_t origin_utc = packets[0]->utc - (packets[0]->pts - fragment->origin);
    if (fragment->dated) {
        int64_t pts = MAX(packets[0]->pts - fragment->origin, 0);
        put_date(out, pts, origin_utc + pts);
    }
    put_head(out, tracks, fragment->sequence, samples, count, fragment->checksum);
    size_t data_start = out->size;

    struct mp4_sample *next[] = {samples, samples + pictures};
    for (int audio = 0; audio <= 1; audio++) {
        for (size_t i = 0; i < count; i++) {
            if (packet_is_video(packets[i]) == audio)
                continue;
            struct mp4_sample *sample = next[audio]++;
            sample->offset = out->size;
            sample->utc = fragment->dated ? origin_utc + sample->pts : 0;
            mp4_put(out, packets[i]->data, packets[i]->size);
        }
    }

    /* The checksum is the last field before mdat. It covers the fragment, with itself as zero. */
    if (fragment->checksum) {
        uint32_t checksum = crc32_z(0, out->data + start, out->size - start);
        AV_WB32(out->data + data_start - 8 - 4, checksum);
    }
    free(unwanted);
}

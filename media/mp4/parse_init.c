#include "media/mp4/parse_init.h"

#include "media/frame.h"
#include "media/mp4/layout.h"

#define HIGHEST_SAMPLE_RATE 192000

static bool set_extradata(AVCodecParameters *codec, struct mp4_reader config)
{
    if (!config.size)
        return false;
    memcpy(codec_new_extradata(codec, config.size), config.data, config.size);
    return true;
}

static bool parse_video(struct mp4_reader entries, AVCodecParameters *codec)
{
    struct mp4_reader entry = mp4_find_box(entries, "avc1");
    bool h265 = entry.bad;
    if (h265)
        entry = mp4_find_box(entries, "hvc1");
    if (entry.bad) {
        entry = mp4_find_box(entries, "hev1");
        codec->codec_tag = TAG_SETS_IN_BAND;
    }
    codec->codec_type = AVMEDIA_TYPE_VIDEO;
    codec->codec_id = h265 ? AV_CODEC_ID_HEVC : AV_CODEC_ID_H264;
    mp4_take(&entry, 24);
    codec->width = mp4_get(&entry, 2);
    codec->height = mp4_get(&entry, 2);
    mp4_take(&entry, 50);

    struct mp4_reader pasp = mp4_find_box(entry, "pasp");
    uint32_t across = mp4_get(&pasp, 4), down = mp4_get(&pasp, 4);
    if (across && down && across <= INT32_MAX && down <= INT32_MAX)
        codec->sample_aspect_ratio = (AVRational){across, down};

    struct mp4_reader colr = mp4_find_box(entry, "colr");
    if (mp4_accept(&colr, "nclx", 4)) {
        codec->color_primaries = mp4_get(&colr, 2);
        codec->color_trc = mp4_get(&colr, 2);
        codec->color_space = mp4_get(&colr, 2);
        codec->color_range = mp4_get(&colr, 1) ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    }
    return MIN(codec->width, codec->height) > 0 &&
           MAX(codec->width, codec->height) <= PICTURE_MAX_SIDE &&
           set_extradata(codec, mp4_find_box(entry, h265 ? "hvcC" : "avcC"));
}

static struct mp4_reader take_descriptor(struct mp4_reader *reader, unsigned tag)
{
    reader->bad |= mp4_get(reader, 1) != tag;
    size_t size = 0;
    for (int i = 0; i < 4; i++)
        size = size << 7 | (mp4_get(reader, 1) & 0x7f);
    return mp4_take(reader, size);
}

static bool parse_audio(struct mp4_reader entries, uint32_t timescale, AVCodecParameters *codec)
{
    if (timescale < 1 || timescale > HIGHEST_SAMPLE_RATE)
        return false;
    struct mp4_reader entry = mp4_find_box(entries, "mp4a");
    codec->codec_type = AVMEDIA_TYPE_AUDIO;
    codec->codec_id = AV_CODEC_ID_AAC;
    codec->sample_rate = timescale;
    mp4_take(&entry, 16);
    av_channel_layout_default(&codec->ch_layout, mp4_get(&entry, 2));
    mp4_take(&entry, 10);

    struct mp4_reader esds = mp4_find_box(entry, "esds");
    mp4_take(&esds, 4);
    struct mp4_reader stream = take_descriptor(&esds, MP4_ES);
    mp4_take(&stream, 3);
    struct mp4_reader config = take_descriptor(&stream, MP4_DECODER_CONFIG);
    mp4_take(&config, 13);
    return set_extradata(codec, take_descriptor(&config, MP4_DECODER_INFO));
}

static struct track_format *parse_track(struct mp4_reader trak, bool audio)
{
    struct mp4_reader mdia = mp4_find_box(trak, "mdia");
    struct mp4_reader mdhd = mp4_find_box(mdia, "mdhd");
    mp4_take(&mdhd, 20);
    uint32_t timescale = mp4_get(&mdhd, 4);
    struct mp4_reader stsd = mp4_find_box(mp4_find_box(mp4_find_box(mdia, "minf"), "stbl"), "stsd");
    mp4_take(&stsd, 8);

    AVCodecParameters *codec = must(avcodec_parameters_alloc());
    bool valid = audio ? parse_audio(stsd, timescale, codec)
                       : timescale == SECOND && parse_video(stsd, codec);
    struct track_format *format = valid ? track_format_new(codec) : NULL;
    avcodec_parameters_free(&codec);
    return format;
}

bool mp4_parse_movie(struct mp4_reader moov, struct mp4_file *file)
{
    struct mp4_reader note = mp4_find_box(moov, "uuid");
    size_t length = mp4_accept(&note, MP4_UUID_NOTE, MP4_UUID_SIZE) ? note.size : 0;
    if (length > MP4_NOTE_MAX || mp4_find_box(moov, "mvex").bad)
        return false;
    file->note = xcalloc(length + 1, 1);
    memcpy(file->note, note.data, length);

    file->tracks.video = parse_track(mp4_next_box(&moov, "trak"), false);
    struct mp4_reader second = mp4_next_box(&moov, "trak");
    if (!second.bad)
        file->tracks.audio = parse_track(second, true);
    return file->tracks.video && (second.bad || file->tracks.audio) && !moov.bad;
}

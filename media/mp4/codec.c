#include "media/mp4/codec.h"

#include "media/mp4/layout.h"
#include "media/mp4/reader.h"

#include <stdio.h>

static struct mp4_reader read_extradata(const AVCodecParameters *codec)
{
    return (struct mp4_reader){codec->extradata, codec->extradata_size, !codec->extradata};
}

#define HVCC_HEAD_SIZE 22
#define HVCC_COMPLETE  0x80

/* ISO/IEC 14496-15, 8.4.1: samples of hvc1 hold no parameter sets. Apple plays only hvc1. */
static const char *h265_entry_name(bool sets_in_band)
{
    return sets_in_band ? "hev1" : "hvc1";
}

/* As annex E of that spells it. */
static int name_h265(char *text, size_t size, struct mp4_reader config, bool sets_in_band)
{
    static const char *const spaces[] = {"", "A", "B", "C"};
    mp4_take(&config, 1);
    unsigned profile = mp4_get(&config, 1);
    uint32_t compatible = mp4_get(&config, 4), reversed = 0;
    for (int bit = 0; bit < 32; bit++)
        reversed |= (compatible >> bit & 1) << (31 - bit);
    uint64_t constraints = mp4_get(&config, 6) << 16;
    int length = snprintf(text, size, "%s.%s%u.%X.%c%u", h265_entry_name(sets_in_band),
                          spaces[profile >> 6], profile & 0x1f, reversed,
                          profile & 0x20 ? 'H' : 'L', (unsigned)mp4_get(&config, 1));
    for (; constraints; constraints <<= 8)
        length += snprintf(text + length, size - length, ".%02X", (unsigned)(constraints >> 56));
    return length;
}

struct mp4_codecs mp4_codecs(const struct mp4_tracks *tracks)
{
    struct mp4_codecs codecs;
    struct mp4_reader config = read_extradata(tracks->video->codec);
    int length = tracks->video->codec->codec_id == AV_CODEC_ID_HEVC
                     ? name_h265(codecs.text, sizeof(codecs.text), config,
                                 tracks->video->codec->codec_tag == TAG_SETS_IN_BAND)
                     : snprintf(codecs.text, sizeof(codecs.text), "avc1.%06x",
                                (unsigned)mp4_get(&config, 4) & 0xffffff);
    if (tracks->audio) {
        config = read_extradata(tracks->audio->codec);
        unsigned bits = mp4_get(&config, 2);
        unsigned object_type = bits >> 11 == 31 ? 32 + (bits >> 5 & 0x3f) : bits >> 11;
        snprintf(codecs.text + length, sizeof(codecs.text) - length, ",mp4a.40.%u", object_type);
    }
    return codecs;
}

static void put_picture_tags(struct mp4_buffer *out, const AVCodecParameters *codec)
{
    if (codec->sample_aspect_ratio.num > 0 && codec->sample_aspect_ratio.den > 0) {
        struct mp4_box pasp = mp4_box_begin(out, "pasp");
        mp4_put32(out, codec->sample_aspect_ratio.num);
        mp4_put32(out, codec->sample_aspect_ratio.den);
        mp4_box_end(out, pasp);
    }
    /* colr overrides what the stream says of itself, so it must not say "unknown". */
    if (codec->color_primaries != AVCOL_PRI_UNSPECIFIED ||
        codec->color_space != AVCOL_SPC_UNSPECIFIED) {
        struct mp4_box colr = mp4_box_begin(out, "colr");
        mp4_put(out, "nclx", 4);
        mp4_put16(out, codec->color_primaries);
        mp4_put16(out, codec->color_trc);
        mp4_put16(out, codec->color_space);
        mp4_put8(out, codec->color_range == AVCOL_RANGE_JPEG ? 0x80 : 0);
        mp4_box_end(out, colr);
    }
}

/* Each array of the record says whether it is complete, which must agree with the entry's name. */
static void put_h265_record(struct mp4_buffer *out, const AVCodecParameters *codec,
                            bool sets_in_band)
{
    size_t end = out->size + codec->extradata_size;
    mp4_put(out, codec->extradata, codec->extradata_size);
    struct mp4_reader config = read_extradata(codec);
    mp4_take(&config, HVCC_HEAD_SIZE);
    for (unsigned arrays = mp4_get(&config, 1); arrays && config.size && !config.bad; arrays--) {
        uint8_t *flags = &out->data[end - config.size];
        *flags = mp4_get(&config, 1) & ~HVCC_COMPLETE;
        if (!sets_in_band && *flags >= 32 && *flags <= 34) /* VPS, SPS and PPS */
            *flags |= HVCC_COMPLETE;
        for (unsigned units = mp4_get(&config, 2); units; units--)
            mp4_take(&config, mp4_get(&config, 2));
    }
}

static void put_video_entry(struct mp4_buffer *out, const AVCodecParameters *codec,
                            bool sets_in_band)
{
    bool h265 = codec->codec_id == AV_CODEC_ID_HEVC;
    struct mp4_box entry = mp4_box_begin(out, h265 ? h265_entry_name(sets_in_band) : "avc1");
    mp4_put64(out, 1); /* data_reference_index */
    mp4_put_zeros(out, 16);
    mp4_put16(out, codec->width);
    mp4_put16(out, codec->height);
    mp4_put32(out, 72 << 16); /* dots an inch, across and down */
    mp4_put32(out, 72 << 16);
    mp4_put32(out, 0);
    mp4_put16(out, 1);      /* frame_count */
    mp4_put_zeros(out, 32); /* compressorname */
    mp4_put16(out, 24);     /* depth */
    mp4_put16(out, 0xffff);
    struct mp4_box config = mp4_box_begin(out, h265 ? "hvcC" : "avcC");
    if (h265)
        put_h265_record(out, codec, sets_in_band);
    else
        mp4_put(out, codec->extradata, codec->extradata_size);
    mp4_box_end(out, config);
    put_picture_tags(out, codec);
    mp4_box_end(out, entry);
}

/* Five bytes: the tag, and the size in four groups of seven bits. */
static void put_descriptor(struct mp4_buffer *out, int tag, uint32_t size)
{
    mp4_put8(out, tag);
    for (int shift = 21; shift >= 0; shift -= 7)
        mp4_put8(out, (size >> shift & 0x7f) | (shift ? 0x80 : 0));
}

static void put_audio_entry(struct mp4_buffer *out, const AVCodecParameters *codec)
{
    struct mp4_box entry = mp4_box_begin(out, "mp4a");
    mp4_put64(out, 1); /* data_reference_index */
    mp4_put_zeros(out, 8);
    mp4_put16(out, MAX(codec->ch_layout.nb_channels, 1));
    mp4_put16(out, 16); /* samplesize */
    mp4_put32(out, 0);
    mp4_put32(out, codec->sample_rate <= UINT16_MAX ? (uint32_t)codec->sample_rate << 16 : 0);

    struct mp4_box esds = mp4_full_box_begin(out, "esds", 0, 0);
    uint32_t config_size = 13 + 5 + codec->extradata_size;
    put_descriptor(out, MP4_ES, 3 + 5 + config_size + 5 + 1);
    mp4_put_zeros(out, 3); /* ES_ID and flags */
    put_descriptor(out, MP4_DECODER_CONFIG, config_size);
    mp4_put8(out, 0x40);    /* MPEG-4 audio */
    mp4_put8(out, 0x15);    /* an audio stream */
    mp4_put_zeros(out, 11); /* buffer size and bit rates: unknown */
    put_descriptor(out, MP4_DECODER_INFO, codec->extradata_size);
    mp4_put(out, codec->extradata, codec->extradata_size);
    put_descriptor(out, MP4_SL_CONFIG, 1);
    mp4_put8(out, 2); /* the one predefined for MP4 */
    mp4_box_end(out, esds);
    mp4_box_end(out, entry);
}

void mp4_put_sample_entry(struct mp4_buffer *out, const struct track_format *format,
                          bool sets_repeated)
{
    if (format->codec->codec_type == AVMEDIA_TYPE_VIDEO)
        put_video_entry(out, format->codec,
                        sets_repeated || format->codec->codec_tag == TAG_SETS_IN_BAND);
    else
        put_audio_entry(out, format->codec);
}

static void copy_nal_units(struct mp4_buffer *out, struct mp4_reader *config, unsigned count)
{
    for (; count; count--) {
        struct mp4_reader unit = mp4_take(config, mp4_get(config, 2));
        if (!unit.size)
            return;
        mp4_put32(out, unit.size);
        mp4_put(out, unit.data, unit.size);
    }
}

void mp4_put_parameter_sets(struct mp4_buffer *out, const struct track_format *video)
{
    struct mp4_reader config = read_extradata(video->codec);
    if (video->codec->codec_id == AV_CODEC_ID_HEVC) {
        mp4_take(&config, HVCC_HEAD_SIZE);
        for (unsigned arrays = mp4_get(&config, 1); arrays; arrays--) {
            mp4_take(&config, 1); /* NAL_unit_type */
            copy_nal_units(out, &config, mp4_get(&config, 2));
        }
    } else {
        mp4_take(&config, 5);
        copy_nal_units(out, &config, mp4_get(&config, 1) & 0x1f); /* SPS */
        copy_nal_units(out, &config, mp4_get(&config, 1));        /* PPS */
    }
}

bool mp4_put_silence(struct mp4_buffer *out, const struct track_format *audio)
{
    /* One channel element, or a pair, with no scale factor band; then the end marker. */
    static const uint8_t mono[] = {0x01, 0x18, 0x20, 0x07};
    static const uint8_t stereo[] = {0x21, 0x10, 0x04, 0x60, 0x8c, 0x1c};
    int channels = audio->codec->ch_layout.nb_channels;
    if (channels <= 1)
        mp4_put(out, mono, sizeof(mono));
    else if (channels == 2)
        mp4_put(out, stereo, sizeof(stereo));
    return channels <= 2;
}

#include "hw/stream/passthrough.h"

#include "hw/stream/demux/decoder.h"
#include "media/encode/annexb.h"

#include <string.h>

bool passthrough_suits(const AVCodecParameters *codec)
{
    return codec->codec_id == AV_CODEC_ID_H264 || codec->codec_id == AV_CODEC_ID_HEVC;
}

int passthrough_open(struct passthrough *passthrough, const AVCodecParameters *codec,
                     struct error *err)
{
    bool h265 = passthrough->sets.h265 = codec->codec_id == AV_CODEC_ID_HEVC;
    int status =
        av_bsf_list_parse_str(h265 ? "hevc_mp4toannexb" : "h264_mp4toannexb", &passthrough->filter);
    if (status >= 0)
        status = avcodec_parameters_copy(passthrough->filter->par_in, codec);
    if (status >= 0)
        status = av_bsf_init(passthrough->filter);
    if (status < 0)
        return error_av(err, status, "its description of the video is not valid");

    passthrough->source = codec_copy(passthrough->filter->par_out);
    parameter_sets_take(&passthrough->sets, passthrough->source->extradata,
                        passthrough->source->extradata_size);
    passthrough->parser = must(av_parser_init(codec->codec_id));
    passthrough->parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
    passthrough->parsed = must(avcodec_alloc_context3(NULL));
    passthrough->parsed->codec_id = codec->codec_id;
    return 0;
}

void passthrough_close(struct passthrough *passthrough)
{
    av_bsf_free(&passthrough->filter);
    av_parser_close(passthrough->parser);
    passthrough->parser = NULL;
    avcodec_free_context(&passthrough->parsed);
    avcodec_parameters_free(&passthrough->source);
    track_format_unref(&passthrough->format);
    parameter_sets_clear(&passthrough->sets);
}

/* Returns false if the packet holds no picture. */
static bool replace_sets(const struct parameter_sets *sets, bool insert, AVPacket *packet)
{
    size_t size = parameter_sets_replace(sets, insert, packet->data, packet->size, NULL);
    if (size == 0 || size > INT_MAX - AV_INPUT_BUFFER_PADDING_SIZE)
        return false;
    uint8_t *data = must(av_mallocz(size + AV_INPUT_BUFFER_PADDING_SIZE));
    parameter_sets_replace(sets, insert, packet->data, packet->size, data);
    av_buffer_unref(&packet->buf);
    must_av(av_packet_from_data(packet, data, (int)size));
    return true;
}

static struct picture_kind parse(struct passthrough *passthrough, const AVPacket *packet)
{
    AVCodecParserContext *parser = passthrough->parser;
    uint8_t *whole;
    int size;
    av_parser_parse2(parser, passthrough->parsed, &whole, &size, packet->data, packet->size,
                     AV_NOPTS_VALUE, AV_NOPTS_VALUE, -1);
    passthrough->b_frame = parser->pict_type == AV_PICTURE_TYPE_B;
    return (struct picture_kind){parser->width, parser->height, parser->format,
                                 passthrough->parsed->profile};
}

int passthrough_check(const struct passthrough *passthrough, struct error *err)
{
    return picture_check_size(passthrough->kind.width, passthrough->kind.height, err);
}

/* Decoding a keyframe tells its size, shape and colours, and proves that the sets belong to it. */
static void learn_format(struct passthrough *passthrough, const AVPacket *keyframe)
{
    AVCodecParameters *source = passthrough->source;
    size_t size = parameter_sets_write(&passthrough->sets, NULL);
    parameter_sets_write(&passthrough->sets, codec_new_extradata(source, size));
    source->codec_tag = passthrough->sets.h265 && passthrough->sets_vary ? TAG_SETS_IN_BAND : 0;

    struct stream_decoder decoder = {0};
    AVCodecParameters *codec = codec_copy(source);
    codec->width = codec->height = codec->video_delay = 0;
    if (stream_decoder_open(&decoder, codec, (AVRational){0, 1}, NULL) == 0 &&
        stream_decoder_send(&decoder, keyframe) && decoder.context->width > 0 &&
        avcodec_parameters_from_context(codec, decoder.context) >= 0 &&
        annexb_convert_extradata(codec, NULL) == 0) {
        if (codec->sample_aspect_ratio.num <= 0)
            codec->sample_aspect_ratio = (AVRational){1, 1};
        passthrough->format = track_format_new(codec);
        passthrough->reorder_depth = decoder.context->has_b_frames;
        passthrough->sets_changed = false;
    }
    avcodec_parameters_free(&codec);
    stream_decoder_close(&decoder);
}

/*
 * A new format starts a new file. Some cameras change their sets at every keyframe, or between
 * keyframes, so after the first change that leaves the kind alone the packets carry the sets.
 */
static void follow_format(struct passthrough *passthrough, const AVPacket *packet,
                          struct picture_kind kind)
{
    bool key = packet->flags & AV_PKT_FLAG_KEY;
    if (memcmp(&kind, &passthrough->kind, sizeof(kind)) != 0) {
        track_format_unref(&passthrough->format);
        passthrough->kind = kind;
    } else if (key && passthrough->format && passthrough->sets_changed && !passthrough->sets_vary) {
        track_format_unref(&passthrough->format);
        passthrough->sets_vary = true;
    }
    if (key && !passthrough->format && passthrough_check(passthrough, NULL) == 0)
        learn_format(passthrough, packet);
}

/* The format has them for players. Our own decoder is older than the format, and needs them too. */
static void move_sets_aside(struct passthrough *passthrough, AVPacket *packet)
{
    const AVCodecParameters *source = passthrough->source;
    replace_sets(&passthrough->sets, false, packet);
    memcpy(must(av_packet_new_side_data(packet, AV_PKT_DATA_NEW_EXTRADATA, source->extradata_size)),
           source->extradata, source->extradata_size);
}

bool passthrough_study(struct passthrough *passthrough, AVPacket *packet)
{
    /* An empty packet would be taken for the end of the stream. */
    if (packet->size == 0 || av_bsf_send_packet(passthrough->filter, packet) < 0 ||
        av_bsf_receive_packet(passthrough->filter, packet) < 0)
        return false;
    av_packet_free_side_data(packet);
    if (parameter_sets_take(&passthrough->sets, packet->data, packet->size))
        passthrough->sets_changed = passthrough->sets_unsent = true;

    bool key = packet->flags & AV_PKT_FLAG_KEY;
    if (!replace_sets(&passthrough->sets, key || passthrough->sets_unsent, packet))
        return false;
    passthrough->sets_unsent = false;
    follow_format(passthrough, packet, parse(passthrough, packet));
    if (key && passthrough->format && passthrough->sets.h265 && !passthrough->sets_vary)
        move_sets_aside(passthrough, packet);
    return passthrough->format;
}

#include "hw/stream/passthrough.h"

#include "hw/stream/decoder.h"
#include "media/encode/annexb.h"

#include <string.h>

bool passthrough_suits(const AVCodecParameters *codec)
{
    return codec->codec_id == AV_CODEC_ID_H264 || codec->codec_id == AV_CODEC_ID_HEVC;
}

static AVCodecParameters *copy_codec(const AVCodecParameters *codec)
{
    AVCodecParameters *copy = must(avcodec_parameters_alloc());
    return must(avcodec_parameters_copy(copy, codec) < 0 ? NULL : copy);
}

int passthrough_open(struct passthrough *passthrough, const AVCodecParameters *codec,
                     struct error *err)
{
    int status = av_bsf_list_parse_str(codec->codec_id == AV_CODEC_ID_H264
                                           ? "h264_mp4toannexb,extract_extradata"
                                           : "hevc_mp4toannexb,extract_extradata",
                                       &passthrough->filter);
    if (status >= 0)
        status = avcodec_parameters_copy(passthrough->filter->par_in, codec);
    if (status >= 0)
        status = av_bsf_init(passthrough->filter);
    if (status < 0)
        return error_av(err, status, "its description of the video makes no sense");

    passthrough->source = copy_codec(passthrough->filter->par_out);
    passthrough->parser = must(av_parser_init(codec->codec_id));
    passthrough->parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
    passthrough->parsed = must(avcodec_alloc_context3(NULL));
    avcodec_parameters_to_context(passthrough->parsed, passthrough->source);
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
}

/* Those in the stream outrank those of its description, which cameras often leave stale. */
static void take_parameter_sets(struct passthrough *passthrough, const AVPacket *packet)
{
    AVCodecParameters *source = passthrough->source;
    size_t size;
    const uint8_t *sets = av_packet_get_side_data(packet, AV_PKT_DATA_NEW_EXTRADATA, &size);
    if (!sets ||
        ((int)size == source->extradata_size && memcmp(sets, source->extradata, size) == 0))
        return;
    av_free(source->extradata);
    source->extradata = must(av_mallocz(size + AV_INPUT_BUFFER_PADDING_SIZE));
    source->extradata_size = (int)size;
    memcpy(source->extradata, sets, size);
    track_format_unref(&passthrough->format);
}

/* Decoding a keyframe tells its size, shape and colours, and proves that the sets belong to it. */
static void learn_format(struct passthrough *passthrough, const AVPacket *keyframe)
{
    struct stream_decoder decoder = {0};
    AVCodecParameters *codec = copy_codec(passthrough->source);
    codec->width = codec->height = codec->video_delay = 0;
    if (stream_decoder_open(&decoder, codec, (AVRational){0, 1}, NULL) == 0 &&
        stream_decoder_send(&decoder, keyframe) && decoder.context->width > 0 &&
        avcodec_parameters_from_context(codec, decoder.context) >= 0 &&
        annexb_convert_extradata(codec, NULL) == 0) {
        if (codec->sample_aspect_ratio.num <= 0)
            codec->sample_aspect_ratio = (AVRational){1, 1};
        passthrough->format = track_format_new(codec);
        passthrough->reorder_depth = decoder.context->has_b_frames;
    }
    avcodec_parameters_free(&codec);
    stream_decoder_close(&decoder);
}

bool passthrough_study(struct passthrough *passthrough, AVPacket *packet)
{
    /* An empty packet would be taken for the end of the stream. */
    if (packet->size == 0 || av_bsf_send_packet(passthrough->filter, packet) < 0 ||
        av_bsf_receive_packet(passthrough->filter, packet) < 0)
        return false;
    take_parameter_sets(passthrough, packet);
    av_packet_free_side_data(packet);

    uint8_t *whole;
    int size;
    av_parser_parse2(passthrough->parser, passthrough->parsed, &whole, &size, packet->data,
                     packet->size, AV_NOPTS_VALUE, AV_NOPTS_VALUE, -1);
    passthrough->b_frame = passthrough->parser->pict_type == AV_PICTURE_TYPE_B;
    if (!passthrough->format && packet->flags & AV_PKT_FLAG_KEY)
        learn_format(passthrough, packet);
    return passthrough->format;
}

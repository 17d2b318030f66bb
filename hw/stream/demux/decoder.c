#include "hw/stream/demux/decoder.h"

#include "common/clock.h"
#include "common/log.h"
#include "hw/stream/demux/hardware.h"

#include <libavutil/pixdesc.h>

int stream_decoder_open(struct stream_decoder *decoder, const AVCodecParameters *codec,
                        AVRational aspect, struct error *err)
{
    const char *name = avcodec_get_name(codec->codec_id);
    const AVCodec *implementation = avcodec_find_decoder(codec->codec_id);
    if (!implementation)
        return error_set(err, -ENOTSUP, "this FFmpeg cannot decode its codec (%s)", name);

    const AVCodecDescriptor *descriptor = avcodec_descriptor_get(codec->codec_id);
    bool intra_only = descriptor && descriptor->props & AV_CODEC_PROP_INTRA_ONLY;
    decoder->aspect = aspect;
    decoder->field_order = intra_only ? codec->field_order : AV_FIELD_UNKNOWN;

    AVCodecContext *context = decoder->context = must(avcodec_alloc_context3(implementation));
    int status = avcodec_parameters_to_context(context, codec);
    context->pkt_timebase = AV_TIME_BASE_Q;
    context->max_pixels = (int64_t)PICTURE_MAX_SIDE * PICTURE_MAX_SIDE;
    if (decoder->wants_hardware)
        hardware_offer(context);
    if (status >= 0)
        status = avcodec_open2(context, implementation, NULL);
    return status < 0 ? error_av(err, status, "cannot start the %s decoder", name) : 0;
}

int stream_decoder_follow(struct stream_decoder *decoder, struct track_format *format,
                          struct error *err)
{
    if (format == decoder->format)
        return 0;
    stream_decoder_close(decoder);
    int status = stream_decoder_open(decoder, format->codec, (AVRational){0, 1}, err);
    if (status < 0)
        stream_decoder_close(decoder);
    else
        decoder->format = track_format_ref(format);
    return status;
}

void stream_decoder_close(struct stream_decoder *decoder)
{
    avcodec_free_context(&decoder->context);
    track_format_unref(&decoder->format);
}

/* The next stream_decoder_follow() then opens it again, in software. */
static void give_up_hardware(struct stream_decoder *decoder)
{
    if (!decoder->wants_hardware || !decoder->context->hw_device_ctx)
        return;
    log_warning("the graphics card fails on a camera's video, so the processor decodes it");
    decoder->wants_hardware = false;
    track_format_unref(&decoder->format);
}

bool stream_decoder_send(struct stream_decoder *decoder, const AVPacket *packet)
{
    /* An empty packet would be taken for the end of the stream. */
    return (packet && packet->size == 0) || avcodec_send_packet(decoder->context, packet) >= 0;
}

bool stream_decoder_send_stored(struct stream_decoder *decoder, const struct packet *packet)
{
    if (!packet)
        return stream_decoder_send(decoder, NULL);
    AVPacket *lent = must(av_packet_alloc());
    lent->data = (uint8_t *)packet->data;
    lent->size = (int)packet->size;
    lent->pts = packet->pts;
    lent->dts = packet->dts;
    lent->duration = packet->duration;
    bool taken = stream_decoder_send(decoder, lent);
    av_packet_free(&lent);
    if (!taken && packet->key)
        give_up_hardware(decoder);
    return taken;
}

void picture_guess_colour(AVFrame *picture)
{
    bool high_definition = picture->width >= 1280 || picture->height > 576;
    bool pal = picture->height == 576 || picture->height == 288;
    if (picture->color_range == AVCOL_RANGE_UNSPECIFIED) {
        bool rgb = av_pix_fmt_desc_get(picture->format)->flags & AV_PIX_FMT_FLAG_RGB;
        picture->color_range = rgb ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    }
    if (picture->colorspace == AVCOL_SPC_UNSPECIFIED)
        picture->colorspace = high_definition ? AVCOL_SPC_BT709
                              : pal           ? AVCOL_SPC_BT470BG
                                              : AVCOL_SPC_SMPTE170M;
    if (picture->color_primaries == AVCOL_PRI_UNSPECIFIED)
        picture->color_primaries = high_definition ? AVCOL_PRI_BT709
                                   : pal           ? AVCOL_PRI_BT470BG
                                                   : AVCOL_PRI_SMPTE170M;
    if (picture->color_trc == AVCOL_TRC_UNSPECIFIED)
        picture->color_trc = high_definition ? AVCOL_TRC_BT709 : AVCOL_TRC_SMPTE170M;
}

/* FFmpeg's JPEG pixel formats are the ordinary ones at full range. */
static void name_range_apart(AVFrame *picture)
{
    static const enum AVPixelFormat twins[][2] = {
        {AV_PIX_FMT_YUVJ420P, AV_PIX_FMT_YUV420P}, {AV_PIX_FMT_YUVJ422P, AV_PIX_FMT_YUV422P},
        {AV_PIX_FMT_YUVJ444P, AV_PIX_FMT_YUV444P}, {AV_PIX_FMT_YUVJ440P, AV_PIX_FMT_YUV440P},
        {AV_PIX_FMT_YUVJ411P, AV_PIX_FMT_YUV411P},
    };
    for (size_t i = 0; i < ARRAY_LEN(twins); i++) {
        if (picture->format == twins[i][0]) {
            picture->format = twins[i][1];
            picture->color_range = AVCOL_RANGE_JPEG;
        }
    }
}

static void tag_picture(const struct stream_decoder *decoder, AVFrame *picture)
{
    if (decoder->aspect.num > 0)
        picture->sample_aspect_ratio = decoder->aspect;
    else if (picture->sample_aspect_ratio.num <= 0)
        picture->sample_aspect_ratio = (AVRational){1, 1};

    if (!picture_is_interlaced(picture) && decoder->field_order > AV_FIELD_PROGRESSIVE) {
        picture_set_fields(picture, true,
                           decoder->field_order == AV_FIELD_TT ||
                               decoder->field_order == AV_FIELD_TB);
    }
    /* How it was compressed before is no instruction to the next encoder. */
    picture->pict_type = AV_PICTURE_TYPE_NONE;
    name_range_apart(picture);
    picture_guess_colour(picture);
}

struct rotation stream_rotation(const AVStream *stream)
{
    size_t size = 0;
#if LIBAVCODEC_VERSION_INT < AV_VERSION_INT(60, 30, 100)
    const void *matrix = av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, &size);
#else
    const AVCodecParameters *codec = stream->codecpar;
    const AVPacketSideData *found = av_packet_side_data_get(
        codec->coded_side_data, codec->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    const void *matrix = found ? found->data : NULL;
    size = found ? found->size : 0;
#endif
    return size >= DISPLAY_MATRIX_SIZE ? rotation_from_matrix(matrix) : (struct rotation){0};
}

static void turn_upright(struct stream_decoder *decoder, AVFrame **picture)
{
    const AVFrameSideData *matrix = av_frame_get_side_data(*picture, AV_FRAME_DATA_DISPLAYMATRIX);
    if (matrix && matrix->size >= DISPLAY_MATRIX_SIZE)
        decoder->rotation = rotation_from_matrix((const void *)matrix->data);
    if (!rotation_is_none(decoder->rotation))
        picture_rotate(picture, decoder->rotation);
}

int stream_decoder_check(const struct stream_decoder *decoder, struct error *err)
{
    const AVCodecContext *context = decoder->context;
    return context ? picture_check_size(context->width, context->height, err) : 0;
}

static bool is_usable(const AVFrame *frame)
{
    if (frame->width == 0)
        return frame->sample_rate > 0 && frame->nb_samples > 0;
    return picture_check_size(frame->width, frame->height, NULL) == 0;
}

AVFrame *stream_decoder_receive(struct stream_decoder *decoder)
{
    AVFrame *frame = must(av_frame_alloc());
    while (avcodec_receive_frame(decoder->context, frame) >= 0) {
        if (!hardware_fetch(frame))
            give_up_hardware(decoder);
        if (!is_usable(frame))
            continue;
        frame->pts = frame->best_effort_timestamp;
        if (frame->width > 0) {
            tag_picture(decoder, frame);
            turn_upright(decoder, &frame);
        } else {
            frame_set_duration(frame, frame->nb_samples * SECOND / frame->sample_rate);
        }
        return frame;
    }
    av_frame_free(&frame);
    return NULL;
}

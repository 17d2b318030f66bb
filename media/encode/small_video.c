#include "media/encode/small_video.h"

#include "media/encode/annexb.h"
#include "media/encode/cadence.h"
#include "media/encode/codecs.h"
#include "media/filter/nv12.h"

#include <libswscale/swscale.h>
#include <math.h>
#include <stdlib.h>

#define MOST_PIXELS    (480 * 360)
#define PICTURE_PERIOD (100 * MILLISECOND)
/* Keyframes take much of the rate, so requests share them. */
#define SHORTEST_KEYFRAME_DISTANCE (900 * MILLISECOND)
#define LONGEST_PAUSE              (2 * SECOND) /* viewers skip a longer one, if a keyframe ends it */
#define OPTIONS                                                                                    \
    "preset=veryfast tune=zerolatency forced-idr=1 sc_threshold=0 crf=27 maxrate=200k "            \
    "bufsize=200k"

struct small_video {
    struct packet_sink sink;
    struct cadence cadence;
    bool keyframe_wanted;
    struct SwsContext *scaler;
    struct picture_pool pool;
    AVCodecContext *encoder;
    struct track_format *format;
};

struct small_video *small_video_new(struct packet_sink sink)
{
    struct small_video *video = xcalloc(1, sizeof(*video));
    video->sink = sink;
    video->cadence.period = PICTURE_PERIOD;
    return video;
}

static void close_encoder(struct small_video *video)
{
    avcodec_free_context(&video->encoder);
    track_format_unref(&video->format);
}

void small_video_free(struct small_video *video)
{
    close_encoder(video);
    sws_freeContext(video->scaler);
    picture_pool_close(&video->pool);
    free(video);
}

void small_video_request_keyframe(struct small_video *video)
{
    video->keyframe_wanted = true;
}

static int even_side(double pixels)
{
    return 2 * (int)CLAMP(lround(pixels / 2), 1, PICTURE_MAX_SIDE / 2);
}

/* A new picture with square pixels, and no more of them than the source has; or NULL. */
static AVFrame *shrink(struct small_video *video, const AVFrame *picture)
{
    double width = picture->width * av_q2d(picture->sample_aspect_ratio);
    double pixels = MIN(picture->width * picture->height, MOST_PIXELS);
    double scale = sqrt(pixels / (width * picture->height));
    AVFrame *small = picture_pool_get(&video->pool, AV_PIX_FMT_YUV420P, even_side(width * scale),
                                      even_side(picture->height * scale));
    video->scaler = sws_getCachedContext(video->scaler, picture->width, picture->height,
                                         picture->format, small->width, small->height,
                                         small->format, SWS_BILINEAR, NULL, NULL, NULL);
    nv12_copy_tags(small, picture);
    picture_set_fields(small, false, false);
    small->sample_aspect_ratio = (AVRational){1, 1};
    if (!video->scaler ||
        sws_scale(video->scaler, (const uint8_t *const *)picture->data, picture->linesize, 0,
                  picture->height, small->data, small->linesize) < 0)
        av_frame_free(&small);
    return small;
}

static int open_encoder(struct small_video *video, const AVFrame *model)
{
    close_encoder(video);
    const AVCodec *codec = avcodec_find_encoder_by_name(DEFAULT_ENCODER);
    if (!codec)
        return AVERROR_ENCODER_NOT_FOUND;
    video->encoder = must(avcodec_alloc_context3(codec));
    video->encoder->pix_fmt = model->format;
    codec_describe(video->encoder, model, PICTURE_PERIOD);
    AVDictionary *options = NULL;
    av_dict_parse_string(&options, OPTIONS, "=", " ", 0);
    int status = avcodec_open2(video->encoder, codec, &options);
    av_dict_free(&options);

    AVCodecParameters *described = must(avcodec_parameters_alloc());
    if (status >= 0)
        status = avcodec_parameters_from_context(described, video->encoder);
    if (status >= 0)
        status = annexb_convert_extradata(described, NULL);
    if (status >= 0)
        video->format = track_format_new(described);
    avcodec_parameters_free(&described);
    return status;
}

static int encode(struct small_video *video, AVFrame *picture)
{
    struct cadence *cadence = &video->cadence;
    bool fresh = !video->format || picture->width != video->encoder->width ||
                 picture->height != video->encoder->height;
    bool paused = picture->pts - cadence->encoded_at > LONGEST_PAUSE;
    bool keyframe = fresh || paused || cadence_needs_keyframe(cadence) ||
                    (video->keyframe_wanted &&
                     picture->pts - cadence->keyframe_at >= SHORTEST_KEYFRAME_DISTANCE);
    video->keyframe_wanted &= !keyframe;
    cadence_note_encoded(cadence, picture->pts, keyframe);
    picture->pict_type = keyframe ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_NONE;

    int status = fresh ? open_encoder(video, picture) : 0;
    if (status >= 0)
        status = avcodec_send_frame(video->encoder, picture);
    AVPacket *encoded = must(av_packet_alloc());
    while (status >= 0 && avcodec_receive_packet(video->encoder, encoded) >= 0) {
        struct packet *packet = annexb_packet_new(video->format, encoded->data, encoded->size);
        if (!packet)
            continue;
        packet->pts = packet->dts = encoded->pts;
        packet->duration = cadence->interval;
        packet->key = encoded->flags & AV_PKT_FLAG_KEY;
        video->sink.take(video->sink.context, packet);
    }
    av_packet_free(&encoded);
    return status;
}

int small_video_encode(struct small_video *video, const AVFrame *picture, struct error *err)
{
    int64_t duration = CLAMP(frame_duration(picture), MILLISECOND, PICTURE_PERIOD - 1);
    if (!cadence_admits(&video->cadence, picture->pts, duration, false))
        return 0;
    AVFrame *small = shrink(video, picture);
    int status = small ? encode(video, small) : AVERROR(EINVAL);
    av_frame_free(&small);
    if (status >= 0)
        return 0;
    close_encoder(video);
    return error_av(err, status, "cannot make %dx%d pictures smaller", picture->width,
                    picture->height);
}

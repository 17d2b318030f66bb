#include "recorder/decoding/sampler.h"

#include "common/util.h"
#include "media/filter/nv12.h"

static void allow_gaps(AVCodecContext *context, bool allowed)
{
    context->flags = allowed ? AV_CODEC_FLAG_OUTPUT_CORRUPT : 0;
    context->flags2 = allowed ? AV_CODEC_FLAG2_SHOW_ALL : 0;
    context->export_side_data = allowed ? AV_CODEC_EXPORT_DATA_MVS : 0;
    context->error_concealment = allowed ? 0 : FF_EC_GUESS_MVS | FF_EC_DEBLOCK;
    context->skip_loop_filter = allowed ? AVDISCARD_ALL : AVDISCARD_DEFAULT;
    /* It would complain of every picture that is left out. */
    context->log_level_offset = allowed ? AV_LOG_TRACE : 0;
}

/* A picture for each packet, or none at all. The decoder forgets them. */
static bool decode(struct stream_decoder *decoder, const struct packet *const *packets, int count,
                   AVFrame **pictures)
{
    int made = 0;
    bool good = true;
    for (int i = 0; i <= count; i++) {
        good &= stream_decoder_send_stored(decoder, i < count ? packets[i] : NULL);
        for (AVFrame *picture; (picture = stream_decoder_receive(decoder));) {
            good &= !picture->decode_error_flags;
            if (made < count)
                pictures[made++] = picture;
            else
                av_frame_free(&picture);
        }
    }
    avcodec_flush_buffers(decoder->context);
    good &= made == count;
    while (!good && made > 0)
        av_frame_free(&pictures[--made]);
    return good;
}

AVFrame *sample_keyframe(struct stream_decoder *decoder, const struct packet *keyframe)
{
    if (stream_decoder_follow(decoder, keyframe->format, NULL) < 0)
        return NULL;
    allow_gaps(decoder->context, false);
    AVFrame *picture = NULL;
    if (decode(decoder, &keyframe, 1, &picture) &&
        (!is_planar(picture->format) || !rotation_is_none(decoder->rotation) ||
         MIN(picture->width, picture->height) < BLOCK_SIDE))
        av_frame_free(&picture);
    return picture;
}

bool sample_pair(struct stream_decoder *decoder, struct packet *const packets[2],
                 AVFrame *pictures[2])
{
    if (!decoder->context)
        return false;
    allow_gaps(decoder->context, true);
    return decode(decoder, (const struct packet *const *)packets, 2, pictures);
}

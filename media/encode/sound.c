#include "media/encode/sound.h"

#include "common/clock.h"

#include <libavcodec/avcodec.h>
#include <libavutil/audio_fifo.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
#include <stdlib.h>

#define LOWEST_RATE     1000
#define HIGHEST_RATE    384000
#define BITS_PER_SAMPLE 2
#define MOST_BITS       64000 /* a second */

#define LONGEST_GAP     (500 * MILLISECOND) /* is filled with silence; a longer one is left open */
#define JITTER_SECONDS  0.02                /* an error in pts that is ignored */
#define GAP_SECONDS     0.1                 /* one that is lost sound, rather than drift */
#define FASTEST_STRETCH 0.005

static const int aac_rates[] = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000};

struct sound_encoder {
    struct packet_sink sink;
    AVCodecContext *context;
    SwrContext *resampler;
    AVAudioFifo *waiting;
    struct track_format *format;
    AVChannelLayout layout; /* of the input, like the next two */
    int sample_format, rate;
    int64_t start, expected; /* the pts of the stream's first frame, and of its next */
    int64_t samples_sent;
    int64_t last_emitted;
    float *mono;
    unsigned mono_size;
};

struct sound_encoder *sound_encoder_new(struct packet_sink sink)
{
    struct sound_encoder *encoder = xcalloc(1, sizeof(*encoder));
    encoder->sink = sink;
    encoder->last_emitted = INT64_MIN;
    return encoder;
}

static void close_stream(struct sound_encoder *encoder)
{
    avcodec_free_context(&encoder->context);
    swr_free(&encoder->resampler);
    if (encoder->waiting)
        av_audio_fifo_free(encoder->waiting);
    encoder->waiting = NULL;
    track_format_unref(&encoder->format);
    av_channel_layout_uninit(&encoder->layout);
}

void sound_encoder_free(struct sound_encoder *encoder)
{
    if (!encoder)
        return;
    close_stream(encoder);
    av_free(encoder->mono);
    free(encoder);
}

static int open_codec(struct sound_encoder *encoder, int source_rate)
{
    const AVCodec *codec = avcodec_find_encoder_by_name("aac");
    if (!codec)
        return AVERROR_ENCODER_NOT_FOUND;
    size_t i = 0;
    while (i + 1 < ARRAY_LEN(aac_rates) && aac_rates[i] < source_rate)
        i++;

    AVCodecContext *context = encoder->context = must(avcodec_alloc_context3(codec));
    context->sample_fmt = AV_SAMPLE_FMT_FLTP;
    context->sample_rate = aac_rates[i];
    context->ch_layout = (AVChannelLayout)AV_CHANNEL_LAYOUT_MONO;
    context->bit_rate = MIN(BITS_PER_SAMPLE * context->sample_rate, MOST_BITS);
    context->time_base = (AVRational){1, context->sample_rate};
    context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;
    context->log_level_offset = AV_LOG_VERBOSE - AV_LOG_WARNING;
    av_opt_set(context->priv_data, "aac_coder", "fast", 0);
    int status = avcodec_open2(context, codec, NULL);
    if (status < 0)
        return status;

    AVCodecParameters *parameters = must(avcodec_parameters_alloc());
    must_av(avcodec_parameters_from_context(parameters, context));
    parameters->initial_padding = 0; /* that packet is never emitted */
    encoder->format = track_format_new(parameters);
    avcodec_parameters_free(&parameters);
    return 0;
}

static int open_resampler(struct sound_encoder *encoder)
{
    int status =
        swr_alloc_set_opts2(&encoder->resampler, &encoder->context->ch_layout, AV_SAMPLE_FMT_FLTP,
                            encoder->context->sample_rate, &encoder->layout, encoder->sample_format,
                            encoder->rate, 0, NULL);
    if (status < 0)
        return status;
    av_opt_set_double(encoder->resampler, "rematrix_maxval", 1, 0);
    av_opt_set_double(encoder->resampler, "min_comp", JITTER_SECONDS, 0);
    av_opt_set_double(encoder->resampler, "min_hard_comp", GAP_SECONDS, 0);
    av_opt_set_double(encoder->resampler, "max_soft_comp", FASTEST_STRETCH, 0);
    av_opt_set_int(encoder->resampler, "flags", SWR_FLAG_RESAMPLE, 0);
    return swr_init(encoder->resampler);
}

static int open_stream(struct sound_encoder *encoder, const AVFrame *sound)
{
    encoder->sample_format = sound->format;
    encoder->rate = sound->sample_rate;
    encoder->start = sound->pts;
    encoder->samples_sent = 0;
    encoder->waiting = must(av_audio_fifo_alloc(AV_SAMPLE_FMT_FLTP, 1, 1));
    int status = av_channel_layout_copy(&encoder->layout, &sound->ch_layout);
    if (status >= 0)
        status = open_codec(encoder, sound->sample_rate);
    return status < 0 ? status : open_resampler(encoder);
}

static void emit_packets(struct sound_encoder *encoder)
{
    AVCodecContext *context = encoder->context;
    AVPacket *encoded = must(av_packet_alloc());
    while (avcodec_receive_packet(context, encoded) >= 0) {
        int64_t pts = encoder->start + av_rescale(encoded->pts, SECOND, context->sample_rate);
        /* The first packet only primes a decoder, and would lie before the sound began. */
        if (encoded->pts < 0 || pts <= encoder->last_emitted)
            continue;
        struct packet *packet = packet_new(encoder->format, encoded->data, encoded->size);
        packet->pts = packet->dts = encoder->last_emitted = pts;
        packet->duration = av_rescale(context->frame_size, SECOND, context->sample_rate);
        packet->key = true;
        encoder->sink.take(encoder->sink.context, packet);
    }
    av_packet_free(&encoded);
}

static int send_samples(struct sound_encoder *encoder, int count)
{
    AVFrame *frame = must(av_frame_alloc());
    frame->format = AV_SAMPLE_FMT_FLTP;
    frame->ch_layout = (AVChannelLayout)AV_CHANNEL_LAYOUT_MONO;
    frame->sample_rate = encoder->context->sample_rate;
    frame->nb_samples = count;
    frame->pts = encoder->samples_sent;
    encoder->samples_sent += count;
    must_av(av_frame_get_buffer(frame, 0));
    av_audio_fifo_read(encoder->waiting, (void **)frame->data, count);
    int status = avcodec_send_frame(encoder->context, frame);
    av_frame_free(&frame);
    emit_packets(encoder);
    return status;
}

/* With no sound, drains the resampler. Returns how many samples are in mono, or an FFmpeg status.
 */
static int resample(struct sound_encoder *encoder, const AVFrame *sound)
{
    int rate = encoder->context->sample_rate, count = sound ? sound->nb_samples : 0;
    if (sound)
        swr_next_pts(encoder->resampler, av_rescale(sound->pts - encoder->start,
                                                    (int64_t)encoder->rate * rate, SECOND));
    int room = swr_get_out_samples(encoder->resampler, count);
    if (room < 0)
        return room;
    av_fast_malloc(&encoder->mono, &encoder->mono_size, (room + 1) * sizeof(float));
    uint8_t *out = must(encoder->mono);
    int made = swr_convert(encoder->resampler, &out, room,
                           sound ? (const uint8_t **)sound->extended_data : NULL, count);
    if (made > 0)
        must_av(av_audio_fifo_write(encoder->waiting, (void **)&out, made));
    return made;
}

void sound_encoder_flush(struct sound_encoder *encoder)
{
    if (!encoder->context)
        return;
    resample(encoder, NULL);
    for (int left; (left = av_audio_fifo_size(encoder->waiting)) > 0;)
        send_samples(encoder, MIN(left, encoder->context->frame_size));
    avcodec_send_frame(encoder->context, NULL);
    emit_packets(encoder);
    close_stream(encoder);
}

static bool continues_stream(const struct sound_encoder *encoder, const AVFrame *sound)
{
    return encoder->context && sound->format == encoder->sample_format &&
           sound->sample_rate == encoder->rate &&
           av_channel_layout_compare(&sound->ch_layout, &encoder->layout) == 0 &&
           llabs(sound->pts - encoder->expected) <= LONGEST_GAP;
}

static int encode(struct sound_encoder *encoder, const AVFrame *sound, struct mono_sound *mono)
{
    if (!continues_stream(encoder, sound)) {
        sound_encoder_flush(encoder);
        int status = open_stream(encoder, sound);
        if (status < 0)
            return status;
    }
    encoder->expected = sound->pts + av_rescale(sound->nb_samples, SECOND, sound->sample_rate);
    int status = resample(encoder, sound);
    *mono = (struct mono_sound){encoder->mono, MAX(status, 0), encoder->context->sample_rate};
    while (status >= 0 && av_audio_fifo_size(encoder->waiting) >= encoder->context->frame_size)
        status = send_samples(encoder, encoder->context->frame_size);
    return status;
}

int sound_encoder_encode(struct sound_encoder *encoder, const AVFrame *sound,
                         struct mono_sound *mono, struct error *err)
{
    if (sound->sample_rate < LOWEST_RATE || sound->sample_rate > HIGHEST_RATE)
        return error_set(err, -EINVAL, "sound has %d samples a second, but must have %d to %d",
                         sound->sample_rate, LOWEST_RATE, HIGHEST_RATE);
    int status = encode(encoder, sound, mono);
    if (status >= 0)
        return 0;
    close_stream(encoder);
    return error_av(err, status, "cannot encode sound as AAC");
}

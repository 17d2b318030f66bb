/* Follows an H.264 or H.265 stream closely enough to store it as it is. For one thread. */
#pragma once

#include "media/encode/parameter_sets.h"
#include "media/packet.h"

#include <libavcodec/avcodec.h>
#include <libavcodec/bsf.h>

/* What a player must be told before the first picture. Other things may change as it plays. */
struct picture_kind {
    int width, height, pixel_format, profile;
};

struct passthrough {
    AVBSFContext *filter;
    AVCodecParserContext *parser;
    AVCodecContext *parsed;
    AVCodecParameters *source;   /* with start codes, and the latest parameter sets */
    struct track_format *format; /* NULL until there has been a keyframe that decodes */
    struct picture_kind kind;    /* of the format */
    struct parameter_sets sets;
    bool sets_changed; /* since the format was learnt */
    bool sets_unsent;  /* no picture has carried them since they changed */
    bool sets_vary;    /* they have changed while the kind stayed, and may do so at any picture */
    int reorder_depth; /* as the stream declares it */
    bool b_frame;      /* the last packet */
};

bool passthrough_suits(const AVCodecParameters *codec);

/* Close it even if this fails. */
int passthrough_open(struct passthrough *passthrough, const AVCodecParameters *codec,
                     struct error *err);
/* Safe when zeroed. */
void passthrough_close(struct passthrough *passthrough);

/*
 * Studies the next packet, and leaves it with start codes and with the parameter sets that it needs
 * beside the format. Returns false if it is of no use: it is damaged, or comes before the first
 * good keyframe.
 */
bool passthrough_study(struct passthrough *passthrough, AVPacket *packet);

/* Fails if the pictures are too large to be stored. */
int passthrough_check(const struct passthrough *passthrough, struct error *err);

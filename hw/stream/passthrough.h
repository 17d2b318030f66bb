/* Follows an H.264 or H.265 stream closely enough to store it as it is. For one thread. */
#pragma once

#include "media/packet.h"

#include <libavcodec/avcodec.h>
#include <libavcodec/bsf.h>

struct passthrough {
    AVBSFContext *filter;
    AVCodecParserContext *parser;
    AVCodecContext *parsed;
    AVCodecParameters *source;   /* with start codes, and the latest parameter sets */
    struct track_format *format; /* NULL until there has been a keyframe that decodes */
    int reorder_depth;           /* as the stream declares it */
    bool b_frame;                /* the last packet */
};

bool passthrough_suits(const AVCodecParameters *codec);

/* Close it even if this fails. */
int passthrough_open(struct passthrough *passthrough, const AVCodecParameters *codec,
                     struct error *err);
/* Safe when zeroed. */
void passthrough_close(struct passthrough *passthrough);

/*
 * Studies the next packet, and leaves it with start codes. Returns false if it is of no use: it is
 * damaged, or comes before the first good keyframe.
 */
bool passthrough_study(struct passthrough *passthrough, AVPacket *packet);

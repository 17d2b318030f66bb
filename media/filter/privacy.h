/* Blacks out polygons. Every pixel that one touches is covered, in both fields and in colour. */
#pragma once

#include "media/frame.h"
#include "media/shape.h"

/* Zero it to start. */
struct privacy {
    struct polygons masks;
    int width, height; /* that spans were worked out for */
    struct masked_span *spans;
    size_t span_count;
};

void privacy_set_masks(struct privacy *privacy, const struct polygons *masks);
/* picture is NV12 of even size. */
void privacy_apply(struct privacy *privacy, AVFrame *picture);
void privacy_close(struct privacy *privacy);

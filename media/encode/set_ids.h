/*
 * Lets two streams share one MP4 track. The parameter sets of one get ids that cameras do not use,
 * so a decoder can hold the sets of both from the start, and no sample need carry any.
 */
#pragma once

#include "media/mp4/mp4.h"

#define SPARE_SET_ID 15

/*
 * Appends NAL units, each after its length, with every id of a parameter set changed from 0 to the
 * spare one. Only for what x265 makes with one slice a picture and one temporal layer: it has no
 * option for this, as x264 has.
 */
void set_ids_change_x265(struct mp4_buffer *out, const uint8_t *units, size_t size);

/* The format with more parameter sets, given as units after their lengths. NULL if they are bad. */
struct track_format *set_ids_merge(const struct track_format *format,
                                   const struct mp4_buffer *sets);

/* All that MP4 needs to know about H.264, H.265 and AAC. */
#pragma once

#include "media/mp4/mp4.h"

/* Appends the format's entry of an stsd box. sets_repeated is as in struct mp4_tracks. */
void mp4_put_sample_entry(struct mp4_buffer *out, const struct track_format *format,
                          bool sets_repeated);

/* Appends a video format's parameter sets, as NAL units that can lead a keyframe. */
void mp4_put_parameter_sets(struct mp4_buffer *out, const struct track_format *video);

/* Appends one silent AAC frame. Sound of more than two channels has none: returns false. */
bool mp4_put_silence(struct mp4_buffer *out, const struct track_format *audio);

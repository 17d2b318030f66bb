/* H.264 and H.265 with start codes, as encoders and cameras send them, in the form MP4 stores. */
#pragma once

#include "media/packet.h"

/* Replaces parameter sets in extradata with an avcC or hvcC record. One already there stays. */
int annexb_convert_extradata(AVCodecParameters *codec, struct error *err);

/* Moves *unit to the start of the next NAL unit and returns its size, or 0 if there is none. */
size_t annexb_find_unit(const uint8_t **unit, const uint8_t *end);

/* A new packet with the NAL units of data, each after its length. NULL if there are none. */
struct packet *annexb_packet_new(struct track_format *format, const uint8_t *data, size_t size);

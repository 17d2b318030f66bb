/* Decoding on a graphics card, through VAAPI or NVDEC. Any thread. */
#pragma once

#include <libavcodec/avcodec.h>
#include <stdbool.h>

/*
 * Offers the machine's card, if it has one, to a decoder that is not open yet. libavcodec decodes
 * in software whatever the card does not take.
 */
void hardware_offer(AVCodecContext *context);

/* Brings a picture into ordinary memory, if it is on the card. Returns false if that fails. */
bool hardware_fetch(AVFrame *picture);

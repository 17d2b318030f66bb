/* Keeps the captions of pictures that are not encoded, for the next one that is. */
#pragma once

#include "media/frame.h"

#define CAPTION_ENTRY_SIZE    3  /* a type, and two bytes of caption */
#define CAPTIONS_PER_PICTURE  31 /* the most entries that A/53 lets one picture carry */
#define CAPTIONS_MOST_WAITING (4 * CAPTIONS_PER_PICTURE)

/* Zero it to start. */
struct captions {
    uint8_t entries[CAPTIONS_MOST_WAITING][CAPTION_ENTRY_SIZE];
    int count;
};

/* Takes a source picture's captions, leaving out padding. */
void captions_collect(struct captions *captions, const AVFrame *source);

/* Whether a picture must be encoded now, whatever the frame rate, so that no caption is lost. */
bool captions_are_urgent(const struct captions *captions);

/* Moves as many as fit to a picture that is about to be encoded. */
void captions_attach(struct captions *captions, AVFrame *picture);

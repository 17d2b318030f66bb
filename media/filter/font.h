/* Draws a line of text with the system's fonts. One thread uses a font. */
#pragma once

#include "common/error.h"

/* Of the em square, in pixels. */
struct font_size {
    int width, height;
};

struct text_image {
    uint8_t *coverage; /* rows of width bytes, 0 to 255 */
    int width, height;
};

struct font;

/* The system's sans-serif font, with its others for missing characters. On failure *font is NULL.
 */
int font_open(struct font **font, struct error *err);
/* Takes NULL. */
void font_close(struct font *font);

/* Draws UTF-8 text from left to right, with a margin. The caller frees the coverage. */
struct text_image font_draw(struct font *font, const char *text, struct font_size size);

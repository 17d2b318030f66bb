#include "media/filter/font.h"

#include <fontconfig/fontconfig.h>
#include <ft2build.h>
#include <stdlib.h>
#include <string.h>
#include FT_FREETYPE_H

#define SUBPIXELS 64 /* FreeType's fixed point */

struct font {
    FcConfig *config;
    FcFontSet *choices; /* the best first */
    FT_Library library;
    FT_Face face; /* the last one needed, which is choices->fonts[face_index] */
    int face_index;
};

static bool use_face(struct font *font, int index)
{
    if (font->face && font->face_index == index)
        return true;
    FcChar8 *path;
    int index_in_file = 0;
    FT_Face face;
    FcPatternGetInteger(font->choices->fonts[index], FC_INDEX, 0, &index_in_file);
    if (FcPatternGetString(font->choices->fonts[index], FC_FILE, 0, &path) != FcResultMatch ||
        FT_New_Face(font->library, (const char *)path, index_in_file, &face) != 0)
        return false;
    FT_Done_Face(font->face);
    font->face = face;
    font->face_index = index;
    return true;
}

static FcFontSet *find_fonts(FcConfig *config)
{
    FcPattern *pattern = must(FcNameParse((const FcChar8 *)"sans-serif:scalable=true"));
    FcConfigSubstitute(config, pattern, FcMatchPattern);
    FcDefaultSubstitute(pattern);
    FcResult result;
    FcFontSet *fonts = FcFontSort(config, pattern, FcTrue, NULL, &result);
    FcPatternDestroy(pattern);
    return fonts;
}

int font_open(struct font **font, struct error *err)
{
    struct font *new = *font = xcalloc(1, sizeof(*new));
    new->config = FcConfigReference(NULL);
    new->choices = new->config ? find_fonts(new->config) : NULL;
    if (new->choices &&new->choices->nfont > 0 && FT_Init_FreeType(&new->library) == 0 &&
        use_face(new, 0))
        return 0;
    font_close(new);
    *font = NULL;
    return error_set(err, -ENOENT, "there is no usable font; install fonts-dejavu-core");
}

void font_close(struct font *font)
{
    if (!font)
        return;
    if (font->library)
        FT_Done_FreeType(font->library);
    if (font->choices)
        FcFontSetDestroy(font->choices);
    if (font->config)
        FcConfigDestroy(font->config);
    free(font);
}

/* The first font that has the character; if none has, the best, for its empty box. */
static int choose_face(const struct font *font, FcChar32 character)
{
    for (int i = 0; i < font->choices->nfont; i++) {
        FcCharSet *characters;
        if (FcPatternGetCharSet(font->choices->fonts[i], FC_CHARSET, 0, &characters) ==
                FcResultMatch &&
            FcCharSetHasChar(characters, character))
            return i;
    }
    return 0;
}

static FT_GlyphSlot load_glyph(struct font *font, FcChar32 character, struct font_size size)
{
    bool loaded = use_face(font, choose_face(font, character)) &&
                  FT_Set_Pixel_Sizes(font->face, size.width, size.height) == 0 &&
                  FT_Load_Char(font->face, character, FT_LOAD_RENDER | FT_LOAD_NO_BITMAP) == 0;
    return loaded ? font->face->glyph : NULL;
}

static void paint_glyph(struct text_image *image, const FT_Bitmap *glyph, int left, int top)
{
    for (int y = MAX(-top, 0); y < MIN((int)glyph->rows, image->height - top); y++) {
        uint8_t *row = image->coverage + (ptrdiff_t)(top + y) * image->width;
        for (int x = MAX(-left, 0); x < MIN((int)glyph->width, image->width - left); x++)
            row[left + x] = MAX(row[left + x], glyph->buffer[y * glyph->pitch + x]);
    }
}

/* Returns the width with margins. With no image, it only measures. */
static int lay_out(struct font *font, const char *text, struct font_size size,
                   struct text_image *image)
{
    int margin = size.width / 4, pen = margin, length;
    FcChar32 character;
    for (; (length = FcUtf8ToUcs4((const FcChar8 *)text, &character, (int)strlen(text))) > 0;
         text += length) {
        FT_GlyphSlot glyph = load_glyph(font, character, size);
        if (!glyph)
            continue;
        if (image)
            paint_glyph(image, &glyph->bitmap, pen + glyph->bitmap_left,
                        size.height - glyph->bitmap_top);
        pen += (int)(glyph->advance.x / SUBPIXELS);
    }
    return pen + margin;
}

struct text_image font_draw(struct font *font, const char *text, struct font_size size)
{
    struct text_image image = {.width = lay_out(font, text, size, NULL),
                               .height = size.height * 4 / 3};
    image.coverage = xcalloc((size_t)image.width + 1, image.height);
    lay_out(font, text, size, &image);
    return image;
}

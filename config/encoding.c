#include "config/encoding.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define NO_BREAK_SPACE  "\xC2\xA0"
#define DOS_END_OF_FILE '\x1A'

/* A config starts with a byte-order mark or with ASCII, whose zero bytes show the encoding. */
static const char *wide_encoding(const uint8_t *data, size_t size)
{
    if (size >= 4 && (data[0] || data[1]) && !data[2] && !data[3])
        return "UTF-32LE";
    if (size >= 4 && !data[0] && !data[1] && (data[2] || data[3]))
        return "UTF-32BE";
    if (size >= 2 && ((data[0] == 0xFF && data[1] == 0xFE) || (data[0] && !data[1])))
        return "UTF-16LE";
    if (size >= 2 && ((data[0] == 0xFE && data[1] == 0xFF) || (!data[0] && data[1])))
        return "UTF-16BE";
    return NULL;
}

/* Converts as much as it can, and returns whether that was all. */
static bool convert(const char *encoding, const void *data, size_t size, char *out, size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *from = (char *)data, *to = out;
    size_t room = 2 * size;
    iconv(converter, &from, &size, &to, &room);
    iconv_close(converter);
    *length = to - out;
    return size == 0;
}

/* Works in place, up to the first zero byte. Returns the number of lines. */
static int tidy(char *text)
{
    int lines = 1;
    char *to = text;
    for (const char *from = text; *from; from++) {
        if (text_starts_with(from, BYTE_ORDER_MARK)) {
            from += strlen(BYTE_ORDER_MARK) - 1;
        } else if (text_starts_with(from, NO_BREAK_SPACE)) {
            from += strlen(NO_BREAK_SPACE) - 1;
            *to++ = ' ';
        } else if (*from == '\r' || *from == '\n') {
            size_t returns = strspn(from, "\r");
            from += from[returns] == '\n' ? returns : 0;
            *to++ = '\n';
            lines++;
        } else if (*from != DOS_END_OF_FILE) {
            *to++ = *from;
        }
    }
    *to = '\0';
    return lines;
}

int encoding_normalise(const void *data, size_t size, char **text, int *line, struct error *err)
{
    const char *encoding = wide_encoding(data, size);
    char *out = xcalloc(2 * size + 1, 1);
    size_t length = size;
    bool whole = true;
    if (encoding)
        whole = convert(encoding, data, size, out, &length);
    else if (size > 0)
        memcpy(out, data, size);
    whole &= strlen(out) == length;

    int lines = tidy(out);
    if (whole) {
        *text = out;
        return 0;
    }
    free(out);
    *line = lines;
    return error_set(err, -EINVAL, "this is not text; save the file as UTF-8");
}

bool encoding_is_utf8(const char *text)
{
    for (size_t length; *text; text += length)
        if (!(length = text_utf8_length(text)))
            return false;
    return true;
}

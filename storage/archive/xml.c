/* As much XML as an S3 store's replies need. */
#include "storage/archive/s3_request.h"

#include "common/util.h"

#include <stdio.h>
#include <string.h>

static char take_character(const char **xml)
{
    static const struct {
        const char *text;
        char character;
    } escapes[] = {{"&amp;", '&'},   {"&lt;", '<'},  {"&gt;", '>'},  {"&quot;", '"'},
                   {"&apos;", '\''}, {"&#34;", '"'}, {"&#39;", '\''}};
    for (size_t i = 0; **xml == '&' && i < ARRAY_LEN(escapes); i++) {
        if (text_starts_with(*xml, escapes[i].text)) {
            *xml += strlen(escapes[i].text);
            return escapes[i].character;
        }
    }
    return *(*xml)++;
}

const char *xml_element(const char *xml, const char *name, char *text, size_t size)
{
    char tag[32];
    snprintf(tag, sizeof(tag), "<%s>", name);
    xml = strstr(xml, tag);
    if (!xml)
        return NULL;
    xml += strlen(tag);
    size_t length = 0;
    while (*xml && *xml != '<' && length + 1 < size)
        text[length++] = take_character(&xml);
    text[length] = '\0';
    return xml;
}

#include "hw/stream/client/reply.h"

#include <stdlib.h>
#include <string.h>

/* The number from 0 to `most` that follows `key` in text, or else `otherwise`. */
static int64_t number_after(const char *text, const char *key, int64_t most, int64_t otherwise)
{
    const char *found = strcasestr(text, key);
    if (!found)
        return otherwise;
    char *end;
    int64_t number = strtoll(found + strlen(key), &end, 10);
    return end > found + strlen(key) && number >= 0 && number <= most ? number : otherwise;
}

static void read_header(struct camera_reply *reply, const char *name, char *value)
{
    if (strcasecmp(name, "WWW-Authenticate") == 0) {
        challenge_choose(&reply->challenge, value);
    } else if (strcasecmp(name, "Content-Length") == 0) {
        reply->length = number_after(value, "", INT64_MAX, -1);
    } else if (strcasecmp(name, "Content-Type") == 0) {
        reply->multipart = strcasestr(value, "multipart/");
    } else if (strcasecmp(name, "Transfer-Encoding") == 0) {
        reply->chunked = strcasestr(value, "chunked");
    } else if (strcasecmp(name, "Location") == 0) {
        TEXT_COPY(reply->location, value);
    } else if (strcasecmp(name, "Content-Base") == 0) {
        TEXT_COPY(reply->base, value);
    } else if (strcasecmp(name, "Public") == 0) {
        reply->knows_get_parameter = strstr(value, "GET_PARAMETER");
    } else if (strcasecmp(name, "Session") == 0) {
        reply->timeout = (int)number_after(value, "timeout=", INT32_MAX, 0);
        TEXT_COPY(reply->session, text_trim(strsep(&value, ";")));
    } else if (strcasecmp(name, "Transport") == 0) {
        reply->channel = (int)number_after(value, "interleaved=", UINT8_MAX, -1);
        reply->server_port = (int)number_after(value, "server_port=", UINT16_MAX - 1, 0);
    }
}

/* A line that begins with white space continues the one before. */
static void unfold(char *head)
{
    for (char *end = head; (end = strpbrk(end, "\r\n")); end++) {
        const char *next = end + 1 + (end[0] == '\r' && end[1] == '\n');
        if (*next == ' ' || *next == '\t')
            *end = ' ';
    }
}

bool camera_reply_parse(struct camera_reply *reply, char *head)
{
    *reply = (struct camera_reply){.length = -1, .channel = -1};
    if (!text_starts_with(head, "RTSP/") && !text_starts_with(head, "HTTP/"))
        return false;
    unfold(head);
    reply->status = (int)number_after(strsep(&head, "\r\n"), " ", 999, 0);
    for (char *line; (line = strsep(&head, "\r\n"));) {
        char *name = strsep(&line, ":");
        if (line)
            read_header(reply, text_trim(name), text_trim(line));
    }
    return reply->status > 0;
}

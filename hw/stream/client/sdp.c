#include "hw/stream/client/sdp.h"

#include <ctype.h>
#include <libavutil/avstring.h>
#include <libavutil/bprint.h>
#include <stdlib.h>
#include <string.h>

#define LAST_FIXED_TYPE    34
#define FIRST_DYNAMIC_TYPE 96
#define LAST_TYPE          127

/* "video 0 RTP/AVP 96". Returns NULL for a track that is not wanted. */
static struct sdp_track *begin_track(struct sdp *sdp, const char *media, bool sound, AVBPrint *text)
{
    bool is_video = text_starts_with(media, "video ");
    const char *profile = strstr(media, " RTP/"),
               *types = profile ? strchr(profile + 1, ' ') : NULL;
    long type = types ? strtol(types, NULL, 10) : -1;
    int index = is_video ? SDP_VIDEO : SDP_SOUND;
    struct sdp_track *track = &sdp->tracks[index];
    if (!(is_video || (sound && text_starts_with(media, "audio "))) || track->present || type < 0 ||
        type > LAST_TYPE)
        return NULL;
    track->present = true;
    track->sent_type = (int)type;
    track->type = type <= LAST_FIXED_TYPE ? (int)type : FIRST_DYNAMIC_TYPE + index;
    av_bprintf(text, "m=%s 0 RTP/AVP %d\r\n", is_video ? "video" : "audio", track->type);
    return track;
}

/* Keeps those about the track's payload type, such as "a=rtpmap:96 H264/90000". */
static void copy_attribute(const struct sdp_track *track, const char *line, AVBPrint *text)
{
    const char *colon = strchr(line, ':');
    char *rest;
    if (colon && strtol(colon + 1, &rest, 10) == track->sent_type && rest > colon + 1 &&
        isblank((unsigned char)*rest))
        av_bprintf(text, "%.*s:%d%s\r\n", (int)(colon - line), line, track->type, rest);
}

void sdp_parse(struct sdp *sdp, char *description, bool sound)
{
    *sdp = (struct sdp){0};
    AVBPrint text;
    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_bprintf(&text, "v=0\r\n");
    struct sdp_track *track = NULL;
    char *control = sdp->control;
    for (char *line; (line = strsep(&description, "\r\n"));) {
        const char *value;
        line = text_trim(line);
        if (av_strstart(line, "m=", &value)) {
            track = begin_track(sdp, value, sound, &text);
            control = track ? track->control : NULL;
        } else if (control && av_strstart(line, "a=control:", &value)) {
            text_copy(control, URL_SIZE, value + strspn(value, " "));
        } else if (track && text_starts_with(line, "a=")) {
            copy_attribute(track, line, &text);
        }
    }
    sdp->text = xstrdup(text.str);
    av_bprint_finalize(&text, NULL);
}

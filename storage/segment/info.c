#include "storage/segment/info.h"

#include "common/timestamp.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NOTE_VERSION 1
#define LARGEST_TIME (INT64_C(253402300800) * SECOND) /* the year 10000 */
#define LARGEST_ID   (INT64_MAX - (INT64_C(1) << 56))

struct segment_path segment_path(const struct segment_info *info)
{
    struct segment_path path;
    struct timestamp start = timestamp_format(MAX(info->start, 0));
    snprintf(path.folder, sizeof(path.folder), "%s/%.10s", info->channel, start.text);
    snprintf(path.file, sizeof(path.file), "%s/%.2s%.2s%.2sZ-%016" PRIx64 ".mp4", path.folder,
             start.text + 11, start.text + 14, start.text + 17, info->id);
    return path;
}

struct segment_file segment_file_with(const char *file, const char *suffix)
{
    struct segment_file with;
    snprintf(with.name, sizeof(with.name), "%s%s", file, suffix);
    return with;
}

int64_t segment_name_parse(const char *name, const char **suffix)
{
    if (strspn(name, "0123456789") != 6 || !text_starts_with(name + 6, "Z-") ||
        strspn(name + 8, "0123456789abcdef") != 16 || !text_starts_with(name + 24, ".mp4"))
        return 0;
    *suffix = name + 28;
    uint64_t id = strtoull(name + 8, NULL, 16);
    return id > LARGEST_ID ? 0 : (int64_t)id;
}

char *segment_note_format(const struct segment_info *info, int64_t recorder)
{
    json_t *note = json_pack("{si ss sI sI sI sI sI}", "dvrd", NOTE_VERSION, "channel",
                             info->channel, "id", (json_int_t)info->id, "recording",
                             (json_int_t)info->recording, "start", (json_int_t)info->start,
                             "recorder", (json_int_t)recorder, "odometer", (json_int_t)info->stamp);
    char *text = must(json_dumps(must(note), JSON_COMPACT));
    json_decref(note);
    return text;
}

static bool unpack(json_t *note, struct segment_info *info, int64_t *recorder)
{
    const char *channel;
    json_int_t id, recording, start, owner, stamp;
    if (json_unpack(note, "{ss sI sI sI sI sI}", "channel", &channel, "id", &id, "recording",
                    &recording, "start", &start, "recorder", &owner, "odometer", &stamp) < 0)
        return false;
    *info = (struct segment_info){.id = id, .recording = recording, .start = start, .stamp = stamp};
    *recorder = owner;
    TEXT_COPY(info->channel, channel);
    return text_is_id(channel) && id > 0 && id <= LARGEST_ID && recording > 0 && start > -DAY &&
           start < LARGEST_TIME && stamp > -LARGEST_TIME && stamp < LARGEST_TIME;
}

int segment_note_parse(const char *note, struct segment_info *info, int64_t *recorder,
                       struct error *err)
{
    json_t *json = json_loads(note, 0, NULL);
    json_int_t version = json_integer_value(json_object_get(json, "dvrd"));
    int result = 0;
    if (version > NOTE_VERSION)
        result = error_set(err, -EPROTO, "it was written by a newer dvrd: upgrade dvrd");
    else if (version < 1 || !unpack(json, info, recorder))
        result = error_set(err, -EBADMSG, "its header does not describe a segment");
    json_decref(json);
    return result;
}

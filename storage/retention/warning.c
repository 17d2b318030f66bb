#include "storage/retention/warning.h"

#include "common/quantity.h"
/* A warning lasts so long after its last cause, so that it is one event and not hundreds. */
#define MEMORY          DAY
#define DOWNLOAD_MEMORY MINUTE

static int64_t now(const struct volume *volume)
{
    return retention_clock_read(&volume->volumes->storage_db->retention_clock).reading;
}

static void raise_warning(struct volume *volume, enum warning_kind kind, int64_t room,
                          const struct error *cause)
{
    struct volume_warning *warning = &volume->warning;
    if (kind < warning->kind)
        return;
    warning->room = kind == warning->kind ? MIN(warning->room, room) : room;
    warning->kind = kind;
    warning->until = now(volume) + (kind == WARNING_DOWNLOAD ? DOWNLOAD_MEMORY : MEMORY);
    error_format(&warning->cause, "%s: %s", volume->path, cause->message);
}

void warning_end(struct volume *volume)
{
    volume->warning.kind = WARNING_NONE;
    volume->warning.cause.message[0] = '\0';
}

/* By more than the figures vary while files are being written and deleted. */
static bool is_much_less(int64_t room, int64_t other)
{
    return room < other - other / 5;
}

/* Every disk has some other files. These take most of it, or have grown while we watched. */
static bool other_files_take_room(const struct volume *volume, const struct footage_size *footage,
                                  int64_t room, struct error *cause)
{
    if (footage->files != UNKNOWN_AMOUNT) {
        error_format(cause, "other files use most of the disk's inodes, so footage is deleted");
        return footage->files < volume->files / 10;
    }
    error_format(cause, "other files take %s of the disk's %s, so footage is deleted",
                 size_rounded(volume->size - room).text, size_rounded(volume->size).text);
    return room < volume->size / 2 || is_much_less(room, volume->warning.most_room);
}

static void describe_early(const struct early_deletion *early, struct error *cause)
{
    static const char *const reasons[] = {
        [LIMIT_NONE] = "older footage is being downloaded",
        [LIMIT_MAX_SIZE] = "the volume has reached its max_size",
        [LIMIT_CHANNEL_MAX_SIZE] = "the channel has reached its max_size",
        [LIMIT_DISK] = "the disk has no more room",
    };
    error_format(cause,
                 "footage of %s is deleted before its age, after %s instead of %s, because %s",
                 early->channel, duration_rounded(early->age).text,
                 duration_rounded(early->wished_age).text, reasons[early->limit]);
}

void warning_judge(struct volume *volume, const struct deletion_batch *batch,
                   const struct footage_size *footage)
{
    struct volume_warning *warning = &volume->warning;
    int64_t room = footage ? MIN(footage->bytes + volume->free, volume->size) : volume->size;
    if (warning->disk != volume->disk)
        *warning = (struct volume_warning){.disk = volume->disk};
    if (footage)
        warning->most_room = MAX(warning->most_room, room);
    if (now(volume) > warning->until || (footage && is_much_less(warning->room, room)))
        warning_end(volume);

    struct error cause;
    if (batch->download_in_way) {
        error_format(&cause, "footage that is being downloaded has to make room for new footage, "
                             "so the download may break off");
        raise_warning(volume, WARNING_DOWNLOAD, room, &cause);
    }
    if (batch->early.channel[0]) {
        describe_early(&batch->early, &cause);
        raise_warning(volume, WARNING_EARLY, room, &cause);
    }
    if (batch->for_disk && footage && other_files_take_room(volume, footage, room, &cause))
        raise_warning(volume, WARNING_OTHER_FILES, room, &cause);
}

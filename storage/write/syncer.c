/* Makes what the volume writer wrote durable, and closes the files that it has finished. */
#include "common/files.h"
#include "storage/volume/volume.h"
#include "storage/write/volume_threads.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* The day's folder, the channel's and the root: any of them may be new. */
static int sync_name(int folder)
{
    static const char *const levels[] = {".", "..", "../.."};
    int result = 0;
    for (size_t i = 0; i < ARRAY_LEN(levels) && result == 0; i++) {
        int fd = folder_open(folder, levels[i]);
        result = fd < 0 || (fsync(fd) < 0 && errno != EINVAL) ? -1 : 0;
        file_close(&fd);
    }
    return result;
}

static int sync_file(int fd, int folder)
{
    struct stat status;
    if (fdatasync(fd) < 0 || fstat(fd, &status) < 0)
        return -1;
    if (status.st_nlink == 0) {
        errno = ENOENT;
        return -1;
    }
    return folder < 0 ? 0 : sync_name(folder);
}

/* Releases the lock meanwhile. Returns the pending segment after it. */
static struct pending_segment *sync_pending(struct volume *volume, struct pending_segment *pending)
{
    struct volumes *volumes = volume->volumes;
    bool last = pending->stage == PENDING_WRITTEN;
    struct segment_info info = pending->info;
    int fd = pending->fd, folder = pending->folder;
    pending->folder = -1;
    pending->unsynced = false;
    volumes_unlock(volumes);

    struct error why;
    int result = 0;
    worker_step(&volume->syncer);
    if (sync_file(fd, folder) < 0)
        result = error_errno(&why, "cannot sync %s", segment_path(&info).file);
    file_close(&folder);
    if (last)
        file_close(&fd);

    volumes_lock(volumes);
    if (result < 0) {
        pending->suspect = true;
        pending_abandon(&volumes->backlog, pending);
        volume_fail(volume, result, &why);
    }
    struct pending_segment *next = TAILQ_NEXT(pending, link);
    if (last && pending->suspect) {
        pending_free(&volumes->backlog, pending);
        volume->scan_wanted = true;
    } else if (last) {
        pending->stage = PENDING_DURABLE;
        pending->volume = NULL;
        worker_kick(volumes->backlog.indexer);
    }
    return next;
}

/* With every file's writing under way at once, one commit of the journal serves them all. */
static void start_writing_out(struct volume *volume)
{
    struct pending_segment *pending;
    TAILQ_FOREACH (pending, &volume->volumes->backlog.segments, link) {
        if (pending->volume != volume || !pending->unsynced)
            continue;
        int fd = pending->fd;
        volumes_unlock(volume->volumes);
        worker_step(&volume->syncer);
        sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE);
        volumes_lock(volume->volumes);
    }
}

void syncer_run(void *argument)
{
    struct volume *volume = argument;
    struct volumes *volumes = volume->volumes;
    while (worker_rest(&volume->syncer, MINUTE)) {
        bool all = atomic_exchange(&volume->sync_due, false);
        volumes_lock(volumes);
        if (all)
            start_writing_out(volume);
        for (struct pending_segment *pending = TAILQ_FIRST(&volumes->backlog.segments); pending;) {
            bool due = pending->stage == PENDING_WRITTEN || (all && pending->unsynced);
            pending = due && pending->volume == volume ? sync_pending(volume, pending)
                                                       : TAILQ_NEXT(pending, link);
        }
        volumes_unlock(volumes);
    }
}

/* Makes what the scribe wrote durable, and closes the files that it has finished. */
#include "common/files.h"
#include "storage/volume/volume.h"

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

/* Lets go of the lock meanwhile. Returns the draft after it. */
static struct draft *sync_draft(struct volume *volume, struct draft *draft)
{
    struct storage *storage = volume->storage;
    bool last = draft->stage == DRAFT_WRITTEN;
    struct segment_info info = draft->info;
    int fd = draft->fd, folder = draft->folder;
    draft->folder = -1;
    draft->unsynced = false;
    storage_unlock(storage);

    struct error why;
    int result = 0;
    worker_step(&volume->syncer);
    if (sync_file(fd, folder) < 0)
        result = error_errno(&why, "cannot sync %s", segment_path(&info).file);
    file_close(&folder);
    if (last)
        file_close(&fd);

    storage_lock(storage);
    if (result < 0) {
        draft->suspect = true;
        draft_abandon(storage, draft);
        volume_fail(volume, result, &why);
    }
    struct draft *next = TAILQ_NEXT(draft, link);
    if (last && draft->suspect) {
        draft_free(storage, draft);
        volume->scan_wanted = true;
    } else if (last) {
        draft->stage = DRAFT_DURABLE;
        draft->volume = NULL;
        worker_kick(&storage->keeper);
    }
    return next;
}

/* With every file's writing under way at once, one commit of the journal serves them all. */
static void start_writing_out(struct volume *volume)
{
    struct draft *draft;
    TAILQ_FOREACH (draft, &volume->storage->drafts, link) {
        if (draft->volume != volume || !draft->unsynced)
            continue;
        int fd = draft->fd;
        storage_unlock(volume->storage);
        worker_step(&volume->syncer);
        sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE);
        storage_lock(volume->storage);
    }
}

void syncer_run(void *argument)
{
    struct volume *volume = argument;
    struct storage *storage = volume->storage;
    while (worker_rest(&volume->syncer, MINUTE)) {
        bool all = atomic_exchange(&volume->sync_due, false);
        storage_lock(storage);
        if (all)
            start_writing_out(volume);
        for (struct draft *draft = TAILQ_FIRST(&storage->drafts); draft;) {
            bool due = draft->stage == DRAFT_WRITTEN || (all && draft->unsynced);
            draft = due && draft->volume == volume ? sync_draft(volume, draft)
                                                   : TAILQ_NEXT(draft, link);
        }
        storage_unlock(storage);
    }
}

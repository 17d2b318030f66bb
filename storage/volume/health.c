#include "storage/volume/health.h"

#include "common/files.h"
#include "storage/volume/marker.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define CHECK_PERIOD        (500 * MILLISECOND)
#define LONGEST_TRIAL_DELAY (4 * SECOND)
#define RELAPSE_TIME        (30 * SECOND)
#define TRIAL_FILE          ".dvrd-trial"
#define TRIAL_SIZE          (64 << 10)

int health_measure(struct volume *volume, int root, struct error *err)
{
    struct statvfs space;
    struct stat folder;
    if (fstatvfs(root, &space) < 0 || fstat(root, &folder) < 0)
        return error_errno(err, "cannot learn its free space");
    volumes_lock(volume->volumes);
    volume->device = folder.st_dev;
    volume->files = (int64_t)MIN(space.f_files, INT32_MAX);
    volume->free_files = (int64_t)MIN(space.f_favail, INT32_MAX);
    volume->size = (int64_t)(space.f_blocks * space.f_frsize);
    volume->free = (int64_t)(space.f_bavail * space.f_frsize);
    volumes_unlock(volume->volumes);
    return 0;
}

static int try_writing(int root, struct error *err)
{
    void *zeros = xcalloc(1, TRIAL_SIZE);
    int result = 0;
    if (file_save(root, TRIAL_FILE, zeros, TRIAL_SIZE) < 0)
        result = error_errno(err, "cannot write");
    unlinkat(root, TRIAL_FILE, 0);
    free(zeros);
    return result;
}

static int inspect(struct volume *volume, struct error *err)
{
    int result = volume->root < 0 ? marker_attach(volume, true, err) : marker_verify(volume, err);
    if (result < 0) {
        marker_detach(volume);
        return result;
    }
    if (faccessat(volume->root, ".", W_OK, AT_EACCESS) < 0)
        return error_errno(err, "cannot write");
    return health_measure(volume, volume->root, err);
}

static void put_back_in_use(struct volume *volume, struct volume_health *health,
                            enum volume_state was)
{
    int64_t now = real_now();
    if (was != VOLUME_STARTING) {
        bool relapsed = health->passed_at && now - health->passed_at < RELAPSE_TIME;
        health->trial_delay =
            backoff_next(relapsed ? health->trial_delay : 0, CHECK_PERIOD, LONGEST_TRIAL_DELAY);
        health->trial_at = now + health->trial_delay;
        health->passed_at = now;
        volume->trouble_at = now;
    }
    /* It may have been repaired, and have lost files by that. */
    volume->scan_wanted |= was == VOLUME_READ_ONLY || was == VOLUME_FAILING;
    volume->condition = VOLUME_OK;
}

/* The administrator will want to unmount it. */
static bool is_broken_and_idle(const struct volume *volume)
{
    return (volume->condition == VOLUME_READ_ONLY || volume->condition == VOLUME_FAILING) &&
           !volume->scan_wanted && !volume->scanning && !volume_has_pending_segments(volume);
}

void health_check(struct volume *volume, struct volume_health *health)
{
    struct volumes *volumes = volume->volumes;
    if (!period_due(&health->check_at, CHECK_PERIOD))
        return;
    volumes_lock(volumes);
    enum volume_state was = volume->condition;
    bool had_disk = volume->disk != NO_DISK;
    volumes_unlock(volumes);

    struct error why;
    int result = inspect(volume, &why);
    bool on_trial = was != VOLUME_OK && real_now() >= health->trial_at;
    if (result == 0 && on_trial && was != VOLUME_STARTING)
        result = try_writing(volume->root, &why);

    volumes_lock(volumes);
    if (result < 0)
        volume_fail(volume, result, &why);
    else if (on_trial)
        put_back_in_use(volume, health, was);
    bool has_disk = volume->disk != NO_DISK;
    bool idle = is_broken_and_idle(volume);
    volumes_unlock(volumes);
    if (idle)
        marker_close(volume);
    if (has_disk && !had_disk)
        worker_kick(&volume->maintenance);
}

/* Scans a volume and applies retention to it, by turns, so that neither keeps the other waiting. */
#include "common/log.h"
#include "storage/repair/scan.h"
#include "storage/retention/retention.h"

#include <inttypes.h>

#define ROUND      (500 * MILLISECOND)
#define BUSY_REST  (20 * MILLISECOND)
#define SCAN_SLICE (250 * MILLISECOND)

struct volume_maintenance {
    struct volume *volume;
    struct scan scan;
    bool scanning;
    struct retention_state retention;
};

static void begin_scan_if_wanted(struct volume_maintenance *maintenance,
                                 const struct volume_handle *handle)
{
    struct volume *volume = maintenance->volume;
    storage_lock(volume->storage);
    bool wanted = volume->scan_wanted && volume->disk == handle->disk;
    volume->scanning |= wanted;
    volume->scan_wanted &= !wanted;
    storage_unlock(volume->storage);
    if (!wanted)
        return;

    scan_close(&maintenance->scan);
    maintenance->scan = (struct scan){.findings.repair = true};
    scan_begin(&maintenance->scan, handle);
    maintenance->scanning = true;
}

/* Returns whether there is more that can be done at once. */
static bool scan_for_a_while(struct volume_maintenance *maintenance,
                             const struct volume_handle *handle)
{
    struct volume *volume = maintenance->volume;
    struct scan *scan = &maintenance->scan;
    int result = 0;
    for (int64_t until = real_now() + SCAN_SLICE;
         result == 0 && !scan_is_done(scan) && real_now() < until && !volume->maintenance.stopping;)
        result = scan_step(scan, handle, maintenance->retention.short_of_room, NULL);

    maintenance->scanning = !scan_is_done(scan);
    if (!maintenance->scanning && (scan->findings.repaired || scan->findings.remaining))
        log_info("%s: checked %" PRId64 " files, made %" PRId64 " repairs, and left %" PRId64
                 " problems",
                 volume->path, scan->findings.segments, scan->findings.repaired,
                 scan->findings.remaining);
    storage_lock(volume->storage);
    volume->recovered |= scan_is_past_recent(scan);
    storage_unlock(volume->storage);
    return result == 0 && maintenance->scanning;
}

static bool run_round(struct volume_maintenance *maintenance, const struct volume_handle *handle)
{
    struct volume *volume = maintenance->volume;
    begin_scan_if_wanted(maintenance, handle);
    bool more = maintenance->scanning && scan_for_a_while(maintenance, handle);

    storage_lock(volume->storage);
    bool unscanned = volume->scan_wanted;
    storage_unlock(volume->storage);
    int64_t frontier = unscanned ? -FOREVER : maintenance->scan.frontier;
    more |= retention_apply(&maintenance->retention, handle, frontier);

    storage_lock(volume->storage);
    volume->scanning = maintenance->scanning;
    storage_unlock(volume->storage);
    return more;
}

void volume_maintenance_run(void *argument)
{
    struct volume_maintenance maintenance = {.volume = argument};
    for (bool more = false;
         worker_rest(&maintenance.volume->maintenance, more ? BUSY_REST : ROUND);) {
        struct volume_handle handle;
        more = volume_handle_open(&handle, maintenance.volume) && run_round(&maintenance, &handle);
        volume_handle_close(&handle);
    }
    scan_close(&maintenance.scan);
}

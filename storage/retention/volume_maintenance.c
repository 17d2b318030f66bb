/* Scans a volume and applies retention to it, by turns, so that neither keeps the other waiting. */
#include "common/log.h"
#include "storage/repair/scan.h"
#include "storage/retention/retention.h"

#include <inttypes.h>

#define ROUND      (500 * MILLISECOND)
#define BUSY_REST  (20 * MILLISECOND)
#define SCAN_SLICE (250 * MILLISECOND)

struct janitor {
    struct volume *volume;
    struct scan scan;
    bool scanning;
    struct retention_state retention;
};

static void begin_scan_if_wanted(struct janitor *janitor, const struct visit *visit)
{
    struct volume *volume = janitor->volume;
    storage_lock(volume->storage);
    bool wanted = volume->scan_wanted && volume->disk == visit->disk;
    volume->scanning |= wanted;
    volume->scan_wanted &= !wanted;
    storage_unlock(volume->storage);
    if (!wanted)
        return;

    scan_close(&janitor->scan);
    janitor->scan = (struct scan){.findings.repair = true};
    scan_begin(&janitor->scan, visit);
    janitor->scanning = true;
}

/* Returns whether there is more that can be done at once. */
static bool scan_for_a_while(struct janitor *janitor, const struct visit *visit)
{
    struct volume *volume = janitor->volume;
    struct scan *scan = &janitor->scan;
    int result = 0;
    for (int64_t until = real_now() + SCAN_SLICE;
         result == 0 && !scan_is_done(scan) && real_now() < until && !volume->janitor.stopping;)
        result = scan_step(scan, visit, janitor->retention.short_of_room, NULL);

    janitor->scanning = !scan_is_done(scan);
    if (!janitor->scanning && (scan->findings.repaired || scan->findings.remaining))
        log_info("%s: checked %" PRId64 " files, made %" PRId64 " repairs, and left %" PRId64
                 " problems",
                 volume->path, scan->findings.segments, scan->findings.repaired,
                 scan->findings.remaining);
    storage_lock(volume->storage);
    volume->recovered |= scan_is_past_recent(scan);
    storage_unlock(volume->storage);
    return result == 0 && janitor->scanning;
}

static bool run_round(struct janitor *janitor, const struct visit *visit)
{
    struct volume *volume = janitor->volume;
    begin_scan_if_wanted(janitor, visit);
    bool more = janitor->scanning && scan_for_a_while(janitor, visit);

    storage_lock(volume->storage);
    bool unscanned = volume->scan_wanted;
    storage_unlock(volume->storage);
    int64_t frontier = unscanned ? -FOREVER : janitor->scan.frontier;
    more |= retention_apply(&janitor->retention, visit, frontier);

    storage_lock(volume->storage);
    volume->scanning = janitor->scanning;
    storage_unlock(volume->storage);
    return more;
}

void janitor_run(void *argument)
{
    struct janitor janitor = {.volume = argument};
    for (bool more = false; worker_rest(&janitor.volume->janitor, more ? BUSY_REST : ROUND);) {
        struct visit visit;
        more = visit_begin(&visit, janitor.volume) && run_round(&janitor, &visit);
        visit_end(&visit);
    }
    scan_close(&janitor.scan);
}

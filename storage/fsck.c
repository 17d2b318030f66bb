#include "storage/fsck.h"

#include "storage/archive/archive_scan.h"
#include "storage/core.h"
#include "storage/index/catalog.h"
#include "storage/index/schema.h"
#include "storage/repair/scan.h"
#include "storage/volume/marker.h"

#include <inttypes.h>
#include <unistd.h>

static bool is_missing(const char *path)
{
    return access(path, F_OK) < 0 && errno == ENOENT;
}

static bool is_damage(int result)
{
    return result == -EBADMSG || schema_does_not_fit(result);
}

/* Returns 1 if there is now an index to compare with, or 0 if there is none. */
static int check_index(struct storage *storage, struct findings *findings, struct error *err)
{
    struct index *index = &storage->index;
    struct error why;
    bool missing = is_missing(index->path);
    int result = missing ? error_set(&why, -EBADMSG, "%s is missing", index->path)
                         : pool_attach(&index->pool, index->path, &storage->storage_db, true, &why);
    if (!is_damage(result))
        return result < 0 ? error_set(err, result, "%s", why.message) : 1;

    findings_add(findings, findings->repair ? "rebuilding it" : NULL, "%s", why.message);
    if (!findings->repair)
        return 0;
    if (!missing)
        db_set_aside(index->path);
    result = index_open(index, &storage->storage_db, err);
    return result < 0 ? result : 1;
}

/* It is no fault if there is none: dvrd 0.1 kept its events in the index. */
static int check_events(struct storage *storage, struct findings *findings, struct error *err)
{
    struct event_store *store = &storage->events;
    struct error why;
    int result = is_missing(store->path)
                     ? 0
                     : pool_attach(&store->pool, store->path, &storage->storage_db, true, &why);
    if (result < 0 && !is_damage(result))
        return error_set(err, result, "%s", why.message);
    if (result < 0)
        findings_add(findings, findings->repair ? "set aside, and its events saved" : NULL, "%s",
                     why.message);
    if (!findings->repair)
        return 0;
    if (result < 0)
        db_set_aside(store->path);
    result = event_recovery_open(&storage->events, err);
    while (result >= 0 && store->recovery.since)
        result = event_recovery_step(&storage->events, err);
    return result < 0 ? result : event_store_commit(&storage->events, err);
}

static void attach_volumes(struct storage *storage, struct findings *findings)
{
    for (int i = 0; i < storage->settings.config.volume_count; i++) {
        struct volume *volume = volume_new(&storage->volumes, &storage->settings.config.volumes[i]);
        struct error why;
        int result = marker_attach(volume, false, &why);
        if (result == -ENOENT)
            fprintf(findings->out, "%s: %s\n", volume->path, why.message);
        else if (result < 0)
            findings_add(findings, NULL, "%s: %s", volume->path, why.message);
    }
}

static int check_volume(struct storage *storage, struct volume *volume, struct findings *findings,
                        struct error *err)
{
    struct volume_handle handle;
    if (!volume_handle_open(&handle, volume, &storage->index, &storage->events))
        return 0;
    struct scan scan = {.findings = *findings, .thorough = true};
    scan_begin(&scan, &handle);
    int result = 0;
    while (result == 0 && !scan_is_done(&scan))
        result = scan_step(&scan, &handle, true, err);
    scan_close(&scan);
    volume_handle_close(&handle);
    *findings = scan.findings;
    return result;
}

static void forget_disk(struct db *db, int disk)
{
    struct segment_info info;
    while (catalog_read_first(
        db, db_query(db, "SELECT " SEGMENT_COLUMNS " FROM segments WHERE disk = ?", "i", disk),
        &info))
        catalog_remove_local(db, &info);
}

static bool is_expected(struct storage *storage, int disk)
{
    const struct storage_config *config = &storage->settings.config;
    for (int i = 0; i < config->volume_count; i++)
        if (storage_db_expects_disk(&storage->storage_db, disk, config->volumes[i].path))
            return true;
    return false;
}

/* A disk that is merely away keeps its rows. One that has been replaced or given up does not. */
static int check_former_disks(struct storage *storage, struct findings *findings, struct error *err)
{
    struct db *db = index_begin(&storage->index);
    static const char next[] = "SELECT min(disk) FROM usage WHERE disk > ? AND bytes > 0";
    for (int disk = NO_DISK; (disk = (int)db_integer(db, NO_DISK, next, "i", disk)) != NO_DISK;) {
        if (is_expected(storage, disk))
            continue;
        findings_add(findings, findings->repair ? "taken out of the index" : NULL,
                     "%" PRId64 " segments are on a disk that no volume uses any more",
                     db_integer(db, 0, "SELECT count(*) FROM segments WHERE disk = ?", "i", disk));
        if (findings->repair)
            forget_disk(db, disk);
    }
    return index_commit(&storage->index, db, err);
}

static int check_footage(struct storage *storage, struct findings *findings, struct error *err)
{
    attach_volumes(storage, findings);
    int result = 0;
    struct volume *volume;
    TAILQ_FOREACH (volume, &storage->volumes.list, link)
        if (result == 0)
            result = check_volume(storage, volume, findings, err);
    TAILQ_FOREACH (volume, &storage->volumes.list, link)
        marker_detach(volume);
    return result < 0 ? result : check_former_disks(storage, findings, err);
}

static void check_archive(struct storage *storage, struct findings *findings)
{
    const struct archive_config *config = &storage->settings.config.archive;
    struct s3 *s3 = s3_new(config, (struct s3_watch){0});
    struct archive_scan scan = {.findings = *findings};
    struct error why;
    int result = 0;
    while (result == 0 && !scan.done)
        result = archive_scan_step(&scan, &storage->archive, s3, config, &why);
    archive_scan_close(&scan);
    s3_free(s3);
    *findings = scan.findings;
    if (result < 0)
        findings_add(findings, NULL, "%s", why.message);
}

int storage_fsck(const struct storage_config *config, bool repair, FILE *out, struct error *err)
{
    struct storage *storage;
    int result = storage_create(&storage, config, &system_clock, err);
    if (result < 0)
        return result;
    struct findings findings = {.repair = repair, .out = out};
    result = storage->storage_db.unreadable
                 ? error_set(err, -EIO, "%s cannot be read", storage->storage_db.path)
                 : check_index(storage, &findings, err);
    bool indexed = result > 0;
    if (result >= 0)
        result = check_events(storage, &findings, err);
    if (indexed && result == 0)
        result = check_footage(storage, &findings, err);
    int64_t files = findings.segments;
    if (indexed && result == 0 && config->archive.endpoint[0])
        check_archive(storage, &findings);
    storage_destroy(storage);
    if (result < 0)
        return result;

    fprintf(out, "segments checked: %" PRId64 ", ", files);
    if (config->archive.endpoint[0])
        fprintf(out, "in the archive: %" PRId64 ", ", findings.segments - files);
    fprintf(out, "repairs: %" PRId64 ", problems: %" PRId64 "%s\n", findings.repaired,
            findings.remaining,
            findings.remaining && !repair ? "; --repair mends what it can" : "");
    return (int)MIN(findings.remaining, INT32_MAX);
}

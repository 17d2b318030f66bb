#include "storage/repair/repair.h"

#include "common/files.h"
#include "storage/index/catalog.h"
#include "storage/segment/examine.h"
#include "storage/volume/marker.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#define LOOK_AGAIN 1

/* One file under repair. */
struct patient {
    const struct visit *visit;
    struct findings *findings;
    const char *path;
    int fd;
    int64_t size;
    bool indexed; /* perhaps as being on another disk */
    struct segment_info row;
    struct examined_segment found;
};

bool visit_begin(struct visit *visit, struct volume *volume)
{
    storage_lock(volume->storage);
    *visit = (struct visit){volume, fcntl(volume->root, F_DUPFD_CLOEXEC, 0), volume->disk};
    storage_unlock(volume->storage);
    return visit->root >= 0;
}

void visit_end(struct visit *visit)
{
    file_close(&visit->root);
}

static void note(const struct patient *patient, const char *problem, const char *remedy)
{
    findings_add(patient->findings, remedy, "%s/%s: %s", patient->visit->volume->path,
                 patient->path, problem);
}

static bool is_draft(struct storage *storage, int64_t id)
{
    bool found = false;
    const struct draft *draft;
    storage_lock(storage);
    TAILQ_FOREACH (draft, &storage->drafts, link)
        found |= draft->info.id == id;
    storage_unlock(storage);
    return found;
}

/* Whether the file is also where the index has it. If not, this one was moved here by hand. */
static bool is_second_copy(const struct visit *visit, const struct segment_info *row)
{
    if (row->disk == visit->disk)
        return false;
    int fd = volumes_open_segment(visit->volume->storage, row, NULL);
    bool absent = fd == -ENODEV || fd == -ENOENT;
    file_close(&fd);
    return !absent;
}

static int forget(const struct visit *visit, const struct segment_info *row, struct error *err)
{
    struct index *index = &visit->volume->storage->index;
    struct db *db;
    int result = index_begin(index, &db, err);
    if (result < 0)
        return result;
    if (row->disk == visit->disk)
        catalog_remove_local(db, row);
    return index_commit(index, db, err);
}

static int set_aside(const struct patient *patient, const char *problem, struct error *err)
{
    if (!patient->findings->repair) {
        note(patient, problem, NULL);
        return 0;
    }
    int root = patient->visit->root;
    int result = patient->indexed ? forget(patient->visit, &patient->row, err) : 0;
    if (result < 0)
        return result;
    if (patient->size == 0) {
        note(patient, "it is empty", unlinkat(root, patient->path, 0) == 0 ? "removed" : NULL);
        return 0;
    }
    struct segment_file aside = segment_file_with(patient->path, SUFFIX_DAMAGED);
    bool moved = renameat(root, patient->path, root, aside.name) == 0;
    note(patient, problem, moved ? "renamed to end in " SUFFIX_DAMAGED : NULL);
    return 0;
}

/* What is cut off is kept beside the file: if the damage was in the middle, it is footage. */
static bool cut_tail(const struct patient *patient)
{
    int root = patient->visit->root, flags = O_WRONLY | O_NOFOLLOW | O_CLOEXEC;
    int file = openat(root, patient->path, flags);
    struct segment_file torn = segment_file_with(patient->path, SUFFIX_TORN);
    int copy = file < 0 ? -1 : openat(root, torn.name, flags | O_CREAT, 0640);
    off_t offset = patient->found.info.size;
    bool copying = copy >= 0 && lseek(copy, 0, SEEK_END) >= 0;
    while (copying && offset < patient->size)
        copying = sendfile(copy, patient->fd, &offset, patient->size - offset) > 0;
    bool cut = copying && fdatasync(copy) == 0 && ftruncate(file, patient->found.info.size) == 0;
    file_close(&copy);
    file_close(&file);
    return cut;
}

/* The archive's thread indexes what it finds too. */
static bool row_has_changed(const struct patient *patient, struct db *db)
{
    struct segment_info now = {0};
    return catalog_find(db, patient->found.info.id, &now) != patient->indexed ||
           now.size != patient->row.size;
}

/* Returns LOOK_AGAIN, with nothing done, if the verdict rested on a row that has changed. */
static int enter(const struct patient *patient, struct error *err)
{
    struct storage *storage = patient->visit->volume->storage;
    const struct examined_segment *found = &patient->found;
    struct catalog_entry entry = {.info = found->info,
                                  .tracks = &found->tracks,
                                  .samples = &found->log.bytes,
                                  .events_lost = found->info.id < storage->events.pool.born};
    entry.info.disk = patient->visit->disk;
    ledger_adopt(&storage->ledger, &entry.info, found->recorder);

    struct db *db;
    int result = index_begin(&storage->index, &db, err);
    if (result < 0)
        return result;
    if (row_has_changed(patient, db)) {
        result = index_commit(&storage->index, db, err);
        return result < 0 ? result : LOOK_AGAIN;
    }
    if (patient->indexed && patient->row.size == entry.info.size)
        db_run(db, "UPDATE segments SET disk = ?, stamp = ? WHERE id = ?", "ill", entry.info.disk,
               entry.info.stamp, entry.info.id);
    else
        catalog_add(storage, db, &entry);
    return index_commit(&storage->index, db, err);
}

static int treat(const struct patient *patient, bool thorough, struct error *err)
{
    const struct segment_info *row = &patient->row, *info = &patient->found.info;
    bool repair = patient->findings->repair;
    bool here = patient->indexed && row->disk == patient->visit->disk;
    bool shrunk = patient->indexed && info->size < row->size;
    if (shrunk && row->archived)
        return set_aside(patient, "it is damaged, but the archive has all of it", err);
    if (shrunk && !here)
        return 0;

    if (info->size < patient->size) {
        struct error problem;
        error_format(&problem, "it is torn or damaged from byte %" PRId64 " of %" PRId64,
                     info->size, patient->size);
        note(patient, problem.message,
             repair && cut_tail(patient) ? "the rest was moved to a file ending in " SUFFIX_TORN
                                         : NULL);
    }
    if (here && row->size == info->size)
        return 0;
    /* After a kill, it may still be only in memory. */
    if (repair && thorough)
        fdatasync(patient->fd);
    int result = repair ? enter(patient, err) : 0;
    if (result == 0)
        note(patient, here ? "its length is not the one in the index" : "it is not in the index",
             repair ? "indexed" : NULL);
    return result;
}

static int examine(struct patient *patient, bool thorough, struct error *err)
{
    struct stat status;
    patient->fd =
        openat(patient->visit->root, patient->path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (patient->fd < 0 || fstat(patient->fd, &status) < 0)
        return error_errno(err, "cannot open it");
    if (!S_ISREG(status.st_mode))
        return error_set(err, -ENOENT, "it is not a file");
    patient->size = status.st_size;

    struct examined_segment *found = &patient->found;
    int result = segment_examine(patient->fd, thorough ? MP4_CHECKSUMS : MP4_STRUCTURE, found, err);
    if (result < 0 || thorough || found->info.size == patient->size)
        return result;
    /* A crash has been at it, so what looks whole may not be. */
    examined_segment_close(found);
    return segment_examine(patient->fd, MP4_CHECKSUMS, found, err);
}

static int attempt(const struct visit *visit, const char *path, int64_t id, bool thorough,
                   struct findings *findings, struct error *err)
{
    /* Drafts first: one is in the index before it stops being a draft. */
    struct storage *storage = visit->volume->storage;
    if (is_draft(storage, id))
        return 0;
    struct patient patient = {.visit = visit, .findings = findings, .path = path, .fd = -1};
    struct db *db;
    int result = index_borrow(&storage->index, &db, err);
    if (result < 0)
        return result;
    patient.indexed = catalog_find(db, id, &patient.row);
    result = index_return(&storage->index, db, err);
    if (result < 0 || (patient.indexed && is_second_copy(visit, &patient.row)))
        return result;

    struct error why;
    int state = examine(&patient, thorough, &why);
    /* One of ours under another name is a copy that somebody made, and theirs to keep. */
    if (state == 0 && strcmp(segment_path(&patient.found.info).file, path) == 0)
        result = treat(&patient, thorough, err);
    else if (state == -EBADMSG)
        result = set_aside(&patient, why.message, err);
    else if (state < 0 && state != -ENOENT && state != -ELOOP)
        note(&patient, why.message, NULL);
    examined_segment_close(&patient.found);
    file_close(&patient.fd);
    return result;
}

int repair_file(const struct visit *visit, const char *path, int64_t id, bool thorough,
                struct findings *findings, struct error *err)
{
    int result = LOOK_AGAIN;
    while (result == LOOK_AGAIN)
        result = attempt(visit, path, id, thorough, findings, err);
    return result;
}

int repair_unnamed_file(const struct visit *visit, const char *path, int64_t id,
                        struct findings *findings, struct error *err)
{
    struct segment_file unnamed = segment_file_with(path, SUFFIX_NEW);
    if (is_draft(visit->volume->storage, id) || faccessat(visit->root, unnamed.name, F_OK, 0) < 0)
        return 0;
    bool named = findings->repair && faccessat(visit->root, path, F_OK, 0) < 0 &&
                 renameat(visit->root, unnamed.name, visit->root, path) == 0;
    findings_add(findings, named ? "renamed" : NULL, "%s/%s: it never got its name",
                 visit->volume->path, unnamed.name);
    return named ? repair_file(visit, path, id, true, findings, err) : 0;
}

int repair_missing_file(const struct visit *visit, const struct segment_info *info,
                        struct findings *findings, struct error *err)
{
    struct segment_path path = segment_path(info);
    if (faccessat(visit->root, path.file, F_OK, 0) == 0 || errno != ENOENT ||
        !marker_is_present(visit->root))
        return 0;
    int result = findings->repair ? forget(visit, info, err) : 0;
    if (result == 0)
        findings_add(findings, findings->repair ? "taken out of the index" : NULL,
                     "%s/%s: it is missing", visit->volume->path, path.file);
    return result;
}

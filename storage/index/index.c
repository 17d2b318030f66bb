#include "storage/index/index.h"

#include "common/log.h"
#include "storage/index/schema.h"

#include <stdlib.h>
#include <unistd.h>

static void prepare(struct db *db, struct storage_db *storage_db)
{
    storage_db_advance(&storage_db->last_id, db_integer(db, 0, "SELECT max(id) FROM segments", ""));
    schema_reserve_event_numbers(db, storage_db);
    if (!db_fact(db, "born", 0))
        db_set_fact(db, "born_stamp", retention_clock_read(&storage_db->retention_clock).reading);
}

void index_init(struct index *index, const char *state_dir)
{
    static const struct pool_kind kind = {"the index", &index_schema, prepare};
    pool_init(&index->pool, &kind);
    index->path = xasprintf("%s/index.db", state_dir);
    index->temporary_path = xasprintf("%s/index-temporary.db", state_dir);
}

void index_close(struct index *index)
{
    pool_detach(&index->pool);
    free(index->path);
    free(index->temporary_path);
}

/* Returns whether there was one. */
static bool remove_temporary(const struct index *index)
{
    static const char *const suffixes[] = {"-wal", "-shm", ""};
    bool removed = false;
    for (size_t i = 0; i < ARRAY_LEN(suffixes); i++) {
        char *path = xasprintf("%s%s", index->temporary_path, suffixes[i]);
        removed |= unlink(path) == 0;
        free(path);
    }
    return removed;
}

static int attach_temporary(struct index *index, struct storage_db *storage_db, struct error *err)
{
    error_format(&index->refusal,
                 "the index cannot be upgraded, so a temporary one is in use (%s): stop dvrd, and "
                 "run dvrd fsck --repair",
                 err->message);
    if (pool_attach(&index->pool, index->temporary_path, storage_db, false, err) == 0)
        return 0;
    remove_temporary(index);
    return pool_attach(&index->pool, index->temporary_path, storage_db, false, err);
}

static int attach(struct index *index, struct storage_db *storage_db, int damage, struct error *err)
{
    if (damage && index->refusal.message[0]) {
        remove_temporary(index);
        damage = 0;
    }
    index->refusal.message[0] = '\0';
    int result = damage ? damage : pool_attach(&index->pool, index->path, storage_db, false, err);
    if (result == -EBADMSG) {
        log_error("%s; setting it aside as index.db.corrupt, and rebuilding it from the footage",
                  err->message);
        db_set_aside(index->path);
        result = pool_attach(&index->pool, index->path, storage_db, false, err);
    }
    if (schema_does_not_fit(result))
        return attach_temporary(index, storage_db, err);
    return result < 0 ? result : remove_temporary(index);
}

int index_open(struct index *index, struct storage_db *storage_db, struct error *err)
{
    struct error why;
    int result = attach(index, storage_db, pool_begin_replacing(&index->pool, &why), &why);
    pool_end_replacing(&index->pool);
    return result < 0 ? error_set(err, result, "%s", why.message) : result;
}

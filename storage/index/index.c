#include "storage/index/index.h"

#include "common/log.h"
#include "common/thread.h"
#include "storage/files.h"
#include "storage/index/schema.h"
#include "storage/worker.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* A larger one would delay the start. Its faults show when they are read. */
#define LARGEST_CHECKED_AT_START (8 << 20)
#define LONGEST_REPLACEMENT      (5 * SECOND)

void index_init(struct index *index, const char *state_dir)
{
    index->path = xasprintf("%s/index.db", state_dir);
    pthread_mutex_init(&index->lock, NULL);
    thread_cond_init(&index->changed);
}

static void close_connections(struct index *index)
{
    pthread_mutex_lock(&index->lock);
    index->open = false;
    while (index->borrowed)
        pthread_cond_wait(&index->changed, &index->lock);
    while (index->idle_count)
        db_close(index->idle[--index->idle_count]);
    pthread_mutex_unlock(&index->lock);
}

void index_close(struct index *index)
{
    close_connections(index);
    free(index->path);
}

static int examine(struct index *index, struct db *db, struct ledger *ledger, bool thorough,
                   struct error *err)
{
    bool whole =
        !thorough ||
        db_integer(db, 0, "SELECT integrity_check = 'ok' FROM pragma_integrity_check(1)", "");
    index->born = db_fact(db, "born", 0);
    ledger_advance(&ledger->last_id, db_integer(db, 0, "SELECT max(id) FROM segments", ""));
    ledger_advance(&ledger->last_sequence, db_integer(db, 0, "SELECT max(id) FROM events", ""));
    ledger_advance(&ledger->last_sequence,
                   db_integer(db, 0, "SELECT max(end_sequence) FROM events", ""));
    if (!index->born) {
        index->born = ++ledger->last_id;
        db_set_fact(db, "born", index->born);
    }
    int result = db_check(db, err);
    return result == 0 && !whole ? error_set(err, -EBADMSG, "%s is corrupt", index->path) : result;
}

int index_attach(struct index *index, struct ledger *ledger, bool thorough, struct error *err)
{
    struct db *db = NULL;
    struct stat status = {0};
    int result = db_open(&db, index->path, &index_schema, err);
    if (result == 0 && stat(index->path, &status) < 0)
        result = error_errno(err, "cannot find %s", index->path);
    if (result == 0)
        result =
            examine(index, db, ledger, thorough || status.st_size < LARGEST_CHECKED_AT_START, err);
    if (result < 0) {
        db_close(db);
        return result == -ENOEXEC ? -EBADMSG : result;
    }
    pthread_mutex_lock(&index->lock);
    index->inode = status.st_ino;
    index->idle[index->idle_count++] = db;
    index->open = true;
    pthread_mutex_unlock(&index->lock);
    return 0;
}

static void set_replacing(struct index *index, bool replacing)
{
    pthread_mutex_lock(&index->lock);
    index->replacing = replacing;
    pthread_cond_broadcast(&index->changed);
    pthread_mutex_unlock(&index->lock);
}

int index_open(struct index *index, struct ledger *ledger, struct error *err)
{
    set_replacing(index, true);
    close_connections(index);
    struct error why;
    int result = atomic_exchange(&index->damaged, false)
                     ? error_set(&why, -EBADMSG, "%s is corrupt", index->path)
                     : index_attach(index, ledger, false, &why);
    if (result == -EBADMSG) {
        log_error("%s; setting it aside as index.db.corrupt, and rebuilding it from the footage",
                  why.message);
        db_set_aside(index->path);
        result = index_attach(index, ledger, false, &why);
    }
    set_replacing(index, false);
    return result < 0 ? error_set(err, result, "%s", why.message) : 0;
}

bool index_is_sound(struct index *index)
{
    struct stat status;
    int failure = stat(index->path, &status) < 0 ? errno : 0;
    pthread_mutex_lock(&index->lock);
    bool replaced = failure ? failure == ENOENT : status.st_ino != index->inode;
    bool sound = index->open && !index->damaged && !replaced;
    pthread_mutex_unlock(&index->lock);
    return sound;
}

static int give_back(struct index *index, struct db *db, int result)
{
    if (result == -EBADMSG)
        index->damaged = true;
    pthread_mutex_lock(&index->lock);
    bool keep = db && index->idle_count < INDEX_MOST_IDLE;
    if (keep)
        index->idle[index->idle_count++] = db;
    else
        db_close(db);
    index->borrowed--;
    pthread_cond_broadcast(&index->changed);
    pthread_mutex_unlock(&index->lock);
    return result;
}

int index_borrow(struct index *index, struct db **db, struct error *err)
{
    int64_t deadline = real_now() + LONGEST_REPLACEMENT;
    pthread_mutex_lock(&index->lock);
    while (index->replacing && thread_cond_wait_until(&index->changed, &index->lock, deadline))
        continue;
    bool open = index->open;
    *db = open && index->idle_count ? index->idle[--index->idle_count] : NULL;
    index->borrowed += open;
    pthread_mutex_unlock(&index->lock);
    if (*db)
        return 0;
    if (!open)
        return error_set(err, -EIO, "the index cannot be opened; the log says why");

    /* Opening must not create it: the connections would not share one file. */
    int result = index_is_sound(index) ? db_open(db, index->path, &index_schema, err)
                                       : error_set(err, -EAGAIN, "the index is being replaced");
    if (result < 0)
        give_back(index, NULL, result);
    return result;
}

int index_return(struct index *index, struct db *db, struct error *err)
{
    return give_back(index, db, db_check(db, err));
}

int index_begin(struct index *index, struct db **db, struct error *err)
{
    int result = index_borrow(index, db, err);
    if (result == 0)
        db_begin(*db);
    return result;
}

int index_commit(struct index *index, struct db *db, struct error *err)
{
    index->unsynced = true;
    return give_back(index, db, db_commit(db, err));
}

/* SQLite could sync each commit itself, but then a query would wait for the disk. */
void index_sync(struct index *index)
{
    if (!atomic_exchange(&index->unsynced, false))
        return;
    char *path = xasprintf("%s-wal", index->path);
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd >= 0)
        fdatasync(fd);
    file_close(&fd);
    free(path);
}

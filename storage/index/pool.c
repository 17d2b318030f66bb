#include "storage/index/pool.h"

#include "common/files.h"
#include "common/thread.h"
#include "common/worker.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* A larger file would delay the start. Its faults show when they are read. */
#define LARGEST_CHECKED_AT_START (8 << 20)
#define LONGEST_REPLACEMENT      (5 * SECOND)

void pool_init(struct pool *pool, const struct pool_kind *kind)
{
    pool->kind = kind;
    pthread_mutex_init(&pool->lock, NULL);
    thread_cond_init(&pool->changed);
}

static int examine(struct pool *pool, struct db *db, struct storage_db *storage_db, bool thorough,
                   struct error *err)
{
    if (thorough &&
        !db_integer(db, 1, "SELECT integrity_check = 'ok' FROM pragma_integrity_check", ""))
        return error_set(err, -EBADMSG, "%s is corrupt", pool->path);
    pool->kind->prepare(db, storage_db);
    pool->born = db_fact(db, "born", 0);
    if (!pool->born) {
        pool->born = ++storage_db->last_id;
        db_set_fact(db, "born", pool->born);
    }
    return db_check(db, err);
}

int pool_attach(struct pool *pool, const char *path, struct storage_db *storage_db, bool thorough,
                struct error *err)
{
    pthread_mutex_lock(&pool->lock);
    pool->path = path;
    pthread_mutex_unlock(&pool->lock);

    struct db *db = NULL;
    struct stat status = {0};
    int result = db_open(&db, path, pool->kind->schema, err);
    if (result == 0 && stat(path, &status) < 0)
        result = error_errno(err, "cannot find %s", path);
    if (result == 0)
        result = examine(pool, db, storage_db,
                         thorough || status.st_size < LARGEST_CHECKED_AT_START, err);
    if (result < 0) {
        db_close(db);
        return result;
    }
    pthread_mutex_lock(&pool->lock);
    pool->inode = status.st_ino;
    pool->idle[pool->idle_count++] = db;
    pool->open = true;
    pthread_mutex_unlock(&pool->lock);
    return 0;
}

void pool_detach(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->open = false;
    while (pool->borrowed)
        pthread_cond_wait(&pool->changed, &pool->lock);
    while (pool->idle_count)
        db_close(pool->idle[--pool->idle_count]);
    pthread_mutex_unlock(&pool->lock);
}

static void set_replacing(struct pool *pool, bool replacing)
{
    pthread_mutex_lock(&pool->lock);
    pool->replacing = replacing;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
}

int pool_begin_replacing(struct pool *pool, struct error *err)
{
    set_replacing(pool, true);
    pool_detach(pool);
    return atomic_exchange(&pool->damaged, false)
               ? error_set(err, -EBADMSG, "%s is corrupt", pool->path)
               : 0;
}

void pool_end_replacing(struct pool *pool)
{
    set_replacing(pool, false);
}

/* SQLite could sync each commit itself, but then a query would wait for the disk. */
int pool_sync(struct pool *pool, struct error *err)
{
    if (!atomic_exchange(&pool->unsynced, false))
        return 0;
    char *path = xasprintf("%s-wal", pool->path);
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    int result = fd < 0 || fdatasync(fd) < 0 ? error_errno(err, "cannot sync %s", path) : 0;
    file_close(&fd);
    free(path);
    return result;
}

bool pool_is_sound(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    const char *path = pool->open ? pool->path : NULL;
    ino_t inode = pool->inode;
    pthread_mutex_unlock(&pool->lock);
    struct stat status;
    return path && !pool->damaged &&
           (stat(path, &status) < 0 ? errno != ENOENT : status.st_ino == inode);
}

static int give_back(struct pool *pool, struct db *db, int result)
{
    if (result == -EBADMSG)
        pool->damaged = true;
    pthread_mutex_lock(&pool->lock);
    bool keep = db && pool->idle_count < POOL_MOST_IDLE;
    if (keep)
        pool->idle[pool->idle_count++] = db;
    else
        db_close(db);
    pool->borrowed--;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
    return result;
}

static int take(struct pool *pool, struct db **db, struct error *err)
{
    int64_t deadline = real_now() + LONGEST_REPLACEMENT;
    pthread_mutex_lock(&pool->lock);
    while (pool->replacing && thread_cond_wait_until(&pool->changed, &pool->lock, deadline))
        continue;
    bool open = pool->open;
    *db = open && pool->idle_count ? pool->idle[--pool->idle_count] : NULL;
    pool->borrowed += open;
    pthread_mutex_unlock(&pool->lock);
    if (*db)
        return 0;
    if (!open)
        return error_set(err, -EIO, "%s cannot be opened; the log says why", pool->kind->title);

    /* Opening must not create it: the connections would not share one file. */
    int result = pool_is_sound(pool)
                     ? db_open(db, pool->path, pool->kind->schema, err)
                     : error_set(err, -EAGAIN, "%s is being replaced", pool->kind->title);
    if (result < 0)
        give_back(pool, NULL, result);
    return result;
}

struct db *pool_borrow(struct pool *pool)
{
    struct db *db;
    struct error why;
    int result = take(pool, &db, &why);
    return result < 0 ? db_new_failed(result, &why) : db;
}

int pool_return(struct pool *pool, struct db *db, struct error *err)
{
    int result = db_check(db, err);
    if (db_is_connected(db))
        return give_back(pool, db, result);
    db_close(db);
    return result;
}

struct db *pool_begin(struct pool *pool)
{
    struct db *db = pool_borrow(pool);
    db_begin(db);
    return db;
}

int pool_commit(struct pool *pool, struct db *db, struct error *err)
{
    if (!db_is_connected(db))
        return pool_return(pool, db, err);
    int result = db_commit(db, err);
    pool->unsynced = true;
    return give_back(pool, db, result);
}

#include "storage/state/losses.h"

#include "storage/state/storage_db.h"

#include <stdlib.h>
#include <sys/stat.h>

static const char *const names[LOSS_COUNT] = {
    [LOSS_HOLDS] = "storage.db",
    [LOSS_USERS] = "state.db",
    [LOSS_EVENTS] = "events.db",
    [LOSS_OUTBOX] = "outbox.db",
};

/* Negative as errno if there is none. */
static int64_t size_of(const struct storage_db *storage_db, const char *name, const char *suffix)
{
    char *path = xasprintf("%s/%s%s", storage_db->folder, name, suffix);
    struct stat status;
    int64_t size = stat(path, &status) < 0   ? -errno
                   : S_ISREG(status.st_mode) ? status.st_size
                                             : -EISDIR;
    free(path);
    return size;
}

static bool existed(struct storage_db *storage_db, enum loss loss)
{
    /* storage.db is always made before the index. */
    if (loss == LOSS_HOLDS)
        return size_of(storage_db, "index.db", "") > 0;
    bool noted = db_fact(storage_db_borrow(storage_db), names[loss], 0);
    storage_db_return(storage_db, NULL);
    return noted;
}

bool losses_set_aside_if_gone(struct storage_db *storage_db, enum loss loss)
{
    int64_t size = size_of(storage_db, names[loss], "");
    /* An earlier NAME.corrupt may have more in it, and is a fault already. */
    if ((size != 0 && size != -ENOENT) || size_of(storage_db, names[loss], ".corrupt") >= 0 ||
        !existed(storage_db, loss))
        return false;
    char *path = xasprintf("%s/%s", storage_db->folder, names[loss]);
    mknod(path, S_IFREG | 0600, 0);
    db_set_aside(path);
    free(path);
    return true;
}

void losses_update(struct storage_db *storage_db)
{
    for (enum loss loss = 0; loss < LOSS_COUNT; loss++) {
        storage_db->lost[loss] = size_of(storage_db, names[loss], ".corrupt") >= 0;
        if (loss != LOSS_HOLDS && size_of(storage_db, names[loss], "") > 0 &&
            !existed(storage_db, loss)) {
            db_set_fact(storage_db_borrow(storage_db), names[loss], 1);
            storage_db_return(storage_db, NULL);
        }
    }
}

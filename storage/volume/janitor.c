/* Keeps a volume's figures up to date. */
#include "storage/volume/volume.h"

#define ROUND (500 * MILLISECOND)

void janitor_run(void *argument)
{
    struct volume *volume = argument;
    struct storage *storage = volume->storage;
    while (worker_rest(&volume->janitor, ROUND)) {
        storage_lock(storage);
        int disk = volume->disk;
        storage_unlock(storage);
        struct db *db;
        if (disk == NO_DISK || index_borrow(&storage->index, &db, NULL) < 0)
            continue;
        int64_t bytes = db_integer(db, 0, "SELECT sum(bytes) FROM usage WHERE disk = ?", "i", disk);
        index_return(&storage->index, db, NULL);
        storage_lock(storage);
        volume->indexed_bytes = bytes;
        volume->scan_wanted = false;
        volume->recovered = true;
        storage_unlock(storage);
    }
}

#include "common/thread.h"
#include "storage/db/db.h"
#include "tests/support/recording.h"

#include <sys/stat.h>
#include <unistd.h>

#define ROWS_EACH 300

static const char *const migrations[] = {"CREATE TABLE rows (bytes BLOB)"};
static const struct db_schema schema = {migrations, 1, false};

static char path[STORAGE_PATH_SIZE];
static struct {
    ino_t inode;
    sqlite3 *rival;
    int writes, unguarded;
} watch;

static void add_rows(struct db *db)
{
    struct error err;
    for (int i = 0; i < ROWS_EACH; i++) {
        db_begin(db);
        db_run(db, "INSERT INTO rows VALUES (zeroblob(8000))", "");
        assert_ok(db_commit(db, &err));
    }
}

static struct db *open_db(void)
{
    struct error err;
    struct db *db;
    assert_ok(db_open(&db, path, &schema, &err));
    return db;
}

static struct site *new_folder(void)
{
    struct site *site = site_new(NOON);
    TEXT_COPY(path, site_path(site, "test.db"));
    return site;
}

/* Only a checkpoint writes to the database's own file. */
static ssize_t write_while_a_rival_tries(int fd, const void *data, size_t size, off_t offset)
{
    struct stat status;
    if (fstat(fd, &status) == 0 && status.st_ino == watch.inode) {
        watch.writes++;
        watch.unguarded +=
            sqlite3_exec(watch.rival, "BEGIN IMMEDIATE; ROLLBACK", NULL, NULL, NULL) != SQLITE_BUSY;
    }
    return pwrite(fd, data, size, offset);
}

static void replace_writes(sqlite3_syscall_ptr function)
{
    sqlite3_vfs *vfs = sqlite3_vfs_find(NULL);
    vfs->xSetSystemCall(vfs, "pwrite", function);
    vfs->xSetSystemCall(vfs, "pwrite64", function);
}

TEST(nobody_can_write_during_a_checkpoint)
{
    struct site *site = new_folder();
    struct db *db = open_db();
    struct stat status;
    require(stat(path, &status) == 0 && sqlite3_open(path, &watch.rival) == SQLITE_OK);
    watch.inode = status.st_ino;
    replace_writes((sqlite3_syscall_ptr)write_while_a_rival_tries);
    add_rows(db);
    replace_writes(NULL);
    assert_true(watch.writes > ROWS_EACH);
    assert_int_equal(watch.unguarded, 0);
    sqlite3_close(watch.rival);
    db_close(db);
    site_free(site);
}

static void *run_writer(void *db)
{
    add_rows(db);
    return NULL;
}

TEST(two_writers_lose_nothing_and_the_log_stays_short)
{
    struct site *site = new_folder();
    struct db *first = open_db(), *second = open_db();
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, run_writer, second), 0);
    add_rows(first);
    pthread_join(thread, NULL);
    assert_int_equal(db_integer(first, 0, "SELECT count(*) FROM rows", ""), 2 * ROWS_EACH);
    assert_true(file_size(site_path(site, "test.db-wal")) < ROWS_EACH * 8000);
    db_close(first);
    db_close(second);
    site_free(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nobody_can_write_during_a_checkpoint),
        cmocka_unit_test(two_writers_lose_nothing_and_the_log_stays_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

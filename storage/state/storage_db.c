#include "storage/state/storage_db.h"

#include "common/log.h"

#include <sodium.h>
#include <stdlib.h>

/* More numbers than events could use between two saves. A crash skips them. */
#define SEQUENCE_RESERVE 100000
#define LATEST_DATED_RUN (1 << 30)

static const char *const migrations[] = {
    "CREATE TABLE facts (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE disks (number INTEGER PRIMARY KEY, label TEXT NOT NULL UNIQUE,"
    "    volume TEXT NOT NULL, path TEXT NOT NULL, latest INTEGER NOT NULL);"
    "CREATE TABLE holds (id INTEGER PRIMARY KEY AUTOINCREMENT, channel TEXT NOT NULL,"
    "    start INTEGER NOT NULL, stop INTEGER NOT NULL, created INTEGER NOT NULL,"
    "    user TEXT NOT NULL, note TEXT NOT NULL);"
    "CREATE INDEX holds_by_time ON holds (channel, start, stop);",

    "CREATE TABLE limits (kind TEXT NOT NULL, name TEXT NOT NULL, max_size INTEGER NOT NULL,"
    "    max_age INTEGER NOT NULL, event_max_age INTEGER NOT NULL, min_free INTEGER NOT NULL,"
    "    removed INTEGER NOT NULL);",

    "ALTER TABLE holds ADD COLUMN expires INTEGER;"
    "CREATE INDEX holds_by_expiry ON holds (expires) WHERE expires IS NOT NULL;",
};

static const struct db_schema schema = {migrations, ARRAY_LEN(migrations), .durable = true};

struct db *ledger_borrow(struct ledger *ledger)
{
    pthread_mutex_lock(&ledger->lock);
    return ledger->db;
}

int ledger_return(struct ledger *ledger, struct error *err)
{
    int result = db_check(ledger->db, err);
    pthread_mutex_unlock(&ledger->lock);
    return result;
}

void ledger_advance(_Atomic int64_t *counter, int64_t least)
{
    int64_t seen = *counter;
    while (seen < least && !atomic_compare_exchange_weak(counter, &seen, least))
        continue;
}

void ledger_adopt(struct ledger *ledger, struct segment_info *info, int64_t recorder)
{
    ledger_advance(&ledger->last_id, info->id);
    if (recorder == ledger->recorder)
        return;
    struct odometer_state now = odometer_read(&ledger->odometer);
    bool dated = info->start >= EARLIEST_PLAUSIBLE_UTC && info->start < now.utc;
    info->stamp = now.reading - (dated ? now.utc - info->start : 0);
}

/* Recording can do with a copy. A hold that a restart would lose is refused. */
static int open_in_memory(struct ledger *ledger)
{
#define REFUSE " ON holds BEGIN SELECT RAISE(ABORT, 'it cannot be written: see the faults'); END"
    int result = db_open_copy(&ledger->db, ledger->path, &schema, NULL);
    if (result < 0)
        return result;
    db_run(ledger->db, "CREATE TEMP TRIGGER no_new_hold BEFORE INSERT" REFUSE, "");
    db_run(ledger->db, "CREATE TEMP TRIGGER no_release BEFORE DELETE" REFUSE, "");
    ledger->in_memory = true;
    return 0;
}

static void return_to_file(struct ledger *ledger)
{
    struct db *file = NULL;
    if (db_open(&file, ledger->path, &schema, NULL) < 0 || db_copy(file, ledger->db, NULL) < 0) {
        db_close(file);
        return;
    }
    db_close(ledger->db);
    ledger->db = file;
    ledger->in_memory = false;
}

static int save(struct ledger *ledger, int64_t sequence_reserve, struct error *err)
{
    ledger_borrow(ledger);
    if (ledger->in_memory)
        return_to_file(ledger);
    struct db *db = ledger->db;
    struct odometer_state odometer = odometer_read(&ledger->odometer);
    db_begin(db);
    db_set_fact(db, "recorder", ledger->recorder);
    db_set_fact(db, "run", ledger_run_of(ledger->last_id));
    db_set_fact(db, "sequence", ledger->last_sequence + sequence_reserve);
    db_set_fact(db, "odometer", odometer.reading);
    db_set_fact(db, "odometer_owed", odometer.owed);
    db_set_fact(db, "odometer_utc", odometer.utc);
    int result = db_commit(db, err);
    ledger_return(ledger, NULL);
    return result;
}

int ledger_save(struct ledger *ledger, struct error *err)
{
    return save(ledger, SEQUENCE_RESERVE, err);
}

/*
 * An id is the number of this run of the program and a count within it, so ids rise in the order
 * of recording whatever the clock does. The date and the chance are for when this file is lost.
 */
static int64_t first_id(int64_t last_run, int64_t utc)
{
    int64_t dated_run = MIN((utc - EARLIEST_PLAUSIBLE_UTC) / SECOND, LATEST_DATED_RUN);
    return MAX(last_run + 1, dated_run) << 32 | randombytes_uniform(1 << 30);
}

static int load(struct ledger *ledger, const char *path, struct clock *clock, struct error *err)
{
    int result = db_open(&ledger->db, path, &schema, err);
    if (result < 0 && (result == -EBADMSG || open_in_memory(ledger) < 0))
        return result;
    struct db *db = ledger->db;
    int64_t chance = (int64_t)randombytes_uniform(INT32_MAX) << 32 | randombytes_random();
    ledger->recorder = db_fact(db, "recorder", chance);
    ledger->last_id = first_id(db_fact(db, "run", 0), clock_utc(clock));
    ledger->last_sequence = db_fact(db, "sequence", 0);
    odometer_init(&ledger->odometer, clock,
                  (struct odometer_state){.reading = db_fact(db, "odometer", 0),
                                          .owed = db_fact(db, "odometer_owed", 0),
                                          .utc = db_fact(db, "odometer_utc", 0)});
    result = db_check(db, err);
    if (result < 0) {
        db_close(db);
        ledger->db = NULL;
    }
    return result;
}

int ledger_open(struct ledger *ledger, const char *state_dir, struct clock *clock,
                struct error *err)
{
    pthread_mutex_init(&ledger->lock, NULL);
    if (sodium_init() < 0)
        return error_set(err, -EIO, "cannot start libsodium");
    const char *path = ledger->path = xasprintf("%s/storage.db", state_dir);
    struct error why;
    int result = load(ledger, path, clock, &why);
    if (result == -EBADMSG) {
        log_error("%s; starting a new one, so any holds must be placed again", why.message);
        db_set_aside(path);
        result = load(ledger, path, clock, &why);
    }
    return result < 0 ? error_set(err, result, "%s", why.message) : 0;
}

void ledger_close(struct ledger *ledger)
{
    if (ledger->db)
        save(ledger, 0, NULL);
    db_close(ledger->db);
    ledger->db = NULL;
    free(ledger->path);
    ledger->path = NULL;
}

static int register_disk(struct db *db, const struct disk_claim *claim)
{
    const struct volume_config *volume = claim->volume;
    int64_t number = db_integer(
        db, 0, "SELECT number FROM disks WHERE label = ? AND volume = ? AND path = ? AND latest",
        "ttt", claim->label, volume->id, volume->path);
    if (number)
        return (int)number;
    /* Numbered by chance, so that an index that outlives this file mistakes no disk for another. */
    db_run(db,
           "INSERT INTO disks VALUES (1 + abs(random() % 8000000), ?1, ?2, ?3, 1)"
           " ON CONFLICT (label) DO UPDATE SET volume = ?2, path = ?3, latest = 1",
           "ttt", claim->label, volume->id, volume->path);
    db_run(db, "UPDATE disks SET latest = 0 WHERE path = ? AND label != ?", "tt", volume->path,
           claim->label);
    return (int)db_integer(db, 0, "SELECT number FROM disks WHERE label = ?", "t", claim->label);
}

int ledger_claim_disk(struct ledger *ledger, const struct disk_claim *claim, struct error *err)
{
    const struct volume_config *volume = claim->volume;
    struct db *db = ledger_borrow(ledger);
    bool belongs =
        claim->invited ||
        !db_integer(db, 0, "SELECT 1 FROM disks WHERE path = ?", "t", volume->path) ||
        db_integer(db, 0, "SELECT 1 FROM disks WHERE label = ? AND (path = ? OR volume = ?)", "ttt",
                   claim->label, volume->path, volume->id);
    int number = belongs && claim->label ? register_disk(db, claim) : 0;
    int result = ledger_return(ledger, err);
    return result < 0 ? result : belongs ? number : -ENODEV;
}

bool ledger_expects_disk(struct ledger *ledger, int disk, const struct storage_config *config)
{
    struct db *db = ledger_borrow(ledger);
    bool expected = false;
    for (int i = 0; i < config->volume_count && !expected; i++)
        expected = db_integer(db, 0, "SELECT 1 FROM disks WHERE number = ? AND path = ? AND latest",
                              "it", disk, config->volumes[i].path);
    return ledger_return(ledger, NULL) < 0 || expected;
}

struct disk_name ledger_disk_name(struct ledger *ledger, int disk)
{
    struct disk_name name;
    struct db *db = ledger_borrow(ledger);
    sqlite3_stmt *row = db_query(db, "SELECT volume FROM disks WHERE number = ?", "i", disk);
    TEXT_COPY(name.text, db_next(db, row) ? db_text(row, 0) : "(unknown)");
    ledger_return(ledger, NULL);
    return name;
}

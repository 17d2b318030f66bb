#include "storage/state/audit_writer.h"
#include "tests/support/recording.h"

#include <event2/event.h>
#include <event2/thread.h>
#include <sqlite3.h>

#define REFUSE "CREATE TRIGGER refuse BEFORE INSERT ON audit BEGIN SELECT raise(FAIL, 'no'); END"

struct bench {
    struct site *site;
    struct event_base *loop;
    struct state *state;
    struct audit_writer *writer;
    struct audit_entry found[4];
};

static int set_up(void **context)
{
    struct bench *bench = *context = xcalloc(1, sizeof(*bench));
    bench->site = site_new(NOON);
    assert_int_equal(state_open(&bench->state, bench->site->folder, &bench->site->sim.clock, NULL),
                     0);
    bench->loop = event_base_new();
    bench->writer = audit_writer_new(bench->loop, bench->state);
    return 0;
}

static int tear_down(void **context)
{
    struct bench *bench = *context;
    assert_true(audit_writer_close(bench->writer));
    state_close(bench->state);
    event_base_free(bench->loop);
    site_free(bench->site);
    free(bench);
    return 0;
}

static void run_sql(const struct bench *bench, const char *sql)
{
    sqlite3 *db;
    assert_int_equal(sqlite3_open(site_path(bench->site, "state.db"), &db), SQLITE_OK);
    sqlite3_busy_timeout(db, 10000);
    assert_int_equal(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(db);
}

static struct audit_write *add(struct bench *bench, const char *detail)
{
    struct audit_entry entry = {.actor = "mqtt", .action = "channel.change"};
    TEXT_COPY(entry.detail, detail);
    return audit_writer_add(bench->writer, &entry);
}

static void stop_loop(void *loop)
{
    event_base_loopbreak(loop);
}

static void add_and_wait(struct bench *bench, const char *detail)
{
    audit_write_notify(add(bench, detail), stop_loop, bench->loop);
    event_base_loop(bench->loop, EVLOOP_NO_EXIT_ON_EMPTY);
}

static int list(struct bench *bench)
{
    return audit_list(bench->state, INT64_MAX, bench->found, ARRAY_LEN(bench->found), NULL);
}

static void an_entry_is_stored_before_its_caller_hears(void **context)
{
    struct bench *bench = *context;
    add_and_wait(bench, "first");
    assert_int_equal(list(bench), 1);
    assert_string_equal(bench->found[0].detail, "first");
}

static void refused_entries_are_written_later_with_their_own_time(void **context)
{
    struct bench *bench = *context;
    run_sql(bench, REFUSE);
    add_and_wait(bench, "first");
    add_and_wait(bench, "second");
    assert_int_equal(list(bench), 0);

    clock_sleep(&bench->site->sim.clock, HOUR);
    run_sql(bench, "DROP TRIGGER refuse");
    while (list(bench) < 2)
        event_base_loop(bench->loop, EVLOOP_ONCE | EVLOOP_NO_EXIT_ON_EMPTY);
    assert_string_equal(bench->found[1].detail, "first");
    assert_string_equal(bench->found[0].detail, "second");
    assert_int_equal(bench->found[0].time, NOON);
}

static void closing_writes_what_is_left(void **context)
{
    struct bench *bench = *context;
    run_sql(bench, REFUSE);
    add_and_wait(bench, "refused");
    run_sql(bench, "DROP TRIGGER refuse");
    add(bench, "waiting");
    add(bench, "waiting too");
    assert_true(audit_writer_close(bench->writer));
    bench->writer = NULL;
    assert_int_equal(list(bench), 3);
}

#define WITH_BENCH(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    evthread_use_pthreads();
    const struct CMUnitTest tests[] = {
        WITH_BENCH(an_entry_is_stored_before_its_caller_hears),
        WITH_BENCH(refused_entries_are_written_later_with_their_own_time),
        WITH_BENCH(closing_writes_what_is_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

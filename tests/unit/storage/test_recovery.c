#include "storage/fsck.h"
#include "storage/retention/holds.h"
#include "tests/support/recording.h"

#include <sys/stat.h>
#include <unistd.h>

static int count_fragments(const char *path)
{
    static char bytes[1 << 16];
    FILE *file = must(fopen(path, "re"));
    const char *end = bytes + fread(bytes, 1, sizeof(bytes), file);
    fclose(file);
    int count = 0;
    for (const char *at = bytes; (at = memmem(at, end - at, "moof", 4)); at++)
        count++;
    return count;
}

/* Three segments of ten seconds, closed. *last is the path of the third. */
static struct site *record_once(char *last)
{
    struct site *site = site_new(NOON);
    site->config.segment_duration = 10 * SECOND;
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    camera.key_interval = 5;
    for (int i = 0; i < 6; i++) {
        test_camera_run(&camera, 5 * SECOND);
        site_flush(site);
    }
    test_camera_close(&camera);
    site_close(site);
    assert_int_equal(site_count_files(site, "a", ".mp4", last), 3);
    return site;
}

/* The writing thread keeps real time, and on a busy machine it may cut a fragment in two. */
static struct site *recorded_site(char last[STORAGE_PATH_SIZE])
{
    for (;;) {
        struct site *site = record_once(last);
        if (count_fragments(last) == 2)
            return site;
        site_free(site);
    }
}

static void lose_index(struct site *site)
{
    require(unlink(site_path(site, "state/index.db")) == 0);
}

static void assert_whole(struct site *site, int seconds)
{
    assert_int_equal(site_timeline(site, "gate").count, 1);
    assert_int_equal(site_timeline(site, "gate").length, seconds * SECOND);
    assert_int_equal(site_check_footage(site, "gate"), 5 * seconds);
}

TEST(a_missing_or_corrupt_index_is_rebuilt_and_holds_stay)
{
    char last[STORAGE_PATH_SIZE];
    struct site *site = recorded_site(last);
    struct error err;
    site_open(site);
    assert_ok(holds_add(storage_holds(site->storage),
                        &(struct hold){.channel = "gate", .end = NOON}, &err));
    site_close(site);

    lose_index(site);
    site_open(site);
    assert_whole(site, 30);
    site_close(site);

    for (long offset = 0; offset <= 8192; offset += 8192) {
        file_scribble(site_path(site, "state/index.db"), offset, 20000);
        site_open(site);
        assert_whole(site, 30);
        assert_int_equal(site_count_files(site, "state", "index.db.corrupt", NULL), 1);
        site_close(site);
    }
    site_open(site);
    struct hold *holds;
    assert_int_equal(
        holds_page(storage_holds(site->storage), NULL, HOLDS_BEGINNING, HOLDS_MOST, &holds, &err),
        1);
    free(holds);
    site_free(site);
}

TEST(an_index_lost_while_recording_is_rebuilt_without_a_gap)
{
    struct site *site = site_new(NOON);
    site->config.segment_duration = 10 * SECOND;
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    test_camera_run(&camera, 25 * SECOND);
    site_flush(site);
    lose_index(site);
    test_camera_run(&camera, 10 * SECOND);
    wait_until(access(site_path(site, "state/index.db"), F_OK) == 0);
    test_camera_close(&camera);
    site_flush(site);
    wait_until(site_timeline(site, "gate").length == 35 * SECOND);
    assert_whole(site, 35);
    site_free(site);
}

TEST(a_file_torn_anywhere_keeps_its_whole_fragments)
{
    for (int percent = 0; percent < 100; percent += 19) {
        char last[STORAGE_PATH_SIZE];
        struct site *site = recorded_site(last);
        require(truncate(last, file_size(last) * percent / 100) == 0);
        if (percent % 2)
            lose_index(site);
        site_open(site);
        assert_whole(site, percent > 55 ? 25 : 20);
        site_close(site);
        assert_int_equal(site_fsck(site, false, NULL), 0);
        site_free(site);
    }
}

TEST(what_a_repair_cuts_off_is_kept)
{
    char last[STORAGE_PATH_SIZE], torn[STORAGE_PATH_SIZE];
    struct site *site = recorded_site(last);
    long size = file_size(last);
    /* As a power cut can leave it: the right length, but not the right bytes. */
    file_scribble(last, size - 50, 10);
    lose_index(site);
    site_open(site);
    assert_whole(site, 25);
    assert_int_equal(site_count_files(site, "a", ".mp4.torn", torn), 1);
    assert_int_equal(file_size(last) + file_size(torn), size);
    site_free(site);
}

TEST(a_file_that_never_got_its_name_is_adopted)
{
    char last[STORAGE_PATH_SIZE];
    struct site *site = recorded_site(last);
    char *unnamed = xasprintf("%s.new", last);
    require(rename(last, unnamed) == 0);
    free(unnamed);
    lose_index(site);
    site_open(site);
    assert_whole(site, 30);
    site_free(site);
}

TEST(files_that_were_deleted_by_hand_leave_the_timeline)
{
    char last[STORAGE_PATH_SIZE];
    struct site *site = recorded_site(last);
    require(unlink(last) == 0);
    site_open(site);
    assert_whole(site, 20);
    site_close(site);
    require(rename(site_path(site, "a/gate"), site_path(site, "a/copy")) == 0);
    site_open(site);
    assert_int_equal(site_timeline(site, "gate").count, 0);
    assert_int_equal(site_timeline(site, "copy").count, 0);
    assert_int_equal(site_count_files(site, "a/copy", ".mp4", NULL), 2);
    site_free(site);
}

TEST(a_disk_that_is_away_keeps_its_rows_and_its_mount_point_stays_empty)
{
    char last[STORAGE_PATH_SIZE];
    struct site *site = recorded_site(last);
    require(rename(site_path(site, "a"), site_path(site, "away")) == 0);
    require(mkdir(site_path(site, "a"), 0700) == 0);
    assert_int_equal(site_fsck(site, true, "the disk is missing"), 1);
    site_open(site);
    assert_int_equal(site_status(site).volumes[0].state, VOLUME_MISSING);
    assert_true(site_status(site).losing_footage);
    assert_int_equal(site_timeline(site, "gate").length, 30 * SECOND);

    /* What is recorded meanwhile waits in memory. */
    struct test_camera camera = test_camera_open(site, "yard");
    test_camera_run(&camera, 2 * SECOND);
    test_camera_close(&camera);
    wait_until(site->faults_begun == 1);
    assert_int_equal(site_count_files(site, "a", "", NULL), 0);
    require(rename(site_path(site, "away"), site_path(site, "a")) == 0);
    wait_until(site->faults_ended == 1);
    site_flush(site);
    assert_whole(site, 30);
    assert_int_equal(site_check_footage(site, "yard"), camera.pictures);
    site_free(site);
}

TEST(a_new_recorder_adopts_an_old_disk)
{
    char last[STORAGE_PATH_SIZE];
    struct site *site = recorded_site(last);
    TEXT_COPY(site->config.state_dir, site_path(site, "new-state"));
    site->config.volumes[0].retention.max_age = HOUR;
    site_open(site);
    assert_whole(site, 30);
    site_idle(site, 2 * HOUR);
    wait_until(site_timeline(site, "gate").count == 0);
    site_free(site);
}

TEST(footage_still_plays_and_ages_when_the_storage_db_is_lost)
{
    struct site *site = site_new(NOON);
    site_open(site);
    site_idle(site, DAY);
    site_record(site, "gate", 30 * SECOND);
    site_close(site);
    file_scribble(site_path(site, "state/storage.db"), 0, 100);
    site->config.volumes[0].retention.max_age = HOUR;
    site_open(site);
    assert_whole(site, 30);
    site_idle(site, 2 * HOUR);
    wait_until(site_timeline(site, "gate").count == 0);
    site_free(site);
}

TEST(fsck_changes_nothing_until_told_to_repair)
{
    char last[STORAGE_PATH_SIZE];
    struct site *site = recorded_site(last);
    assert_int_equal(site_fsck(site, false, "segments checked: 3"), 0);
    long size = file_size(last);
    file_scribble(last, size - 50, 1);
    assert_int_equal(site_fsck(site, false, "torn or damaged"), 2);
    assert_int_equal(file_size(last), size);
    assert_int_equal(site_fsck(site, true, ".torn"), 0);
    assert_int_equal(site_fsck(site, false, NULL), 0);

    lose_index(site);
    assert_int_equal(site_fsck(site, false, "index.db is missing"), 1);
    assert_int_equal(site_fsck(site, true, "indexed"), 0);
    assert_int_equal(site_fsck(site, false, NULL), 0);
    site_open(site);
    assert_whole(site, 25);
    struct error err;
    assert_int_equal(storage_fsck(&site->config, false, stdout, &err), -EBUSY);
    site_free(site);
}

TEST(fsck_forgets_a_disk_that_was_given_up)
{
    char last[STORAGE_PATH_SIZE];
    struct site *site = recorded_site(last);
    site->config.volume_count = 0;
    site_add_volume(site, "b");
    assert_int_equal(site_fsck(site, false, "3 segments are on a disk that no volume uses"), 1);
    assert_int_equal(site_fsck(site, true, NULL), 0);
    site_open(site);
    assert_int_equal(site_timeline(site, "gate").count, 0);
    site_add_volume(site, "a");
    storage_configure(site->storage, &site->config);
    wait_until(site_timeline(site, "gate").length == 30 * SECOND);
    site_free(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_missing_or_corrupt_index_is_rebuilt_and_holds_stay),
        cmocka_unit_test(an_index_lost_while_recording_is_rebuilt_without_a_gap),
        cmocka_unit_test(a_file_torn_anywhere_keeps_its_whole_fragments),
        cmocka_unit_test(what_a_repair_cuts_off_is_kept),
        cmocka_unit_test(a_file_that_never_got_its_name_is_adopted),
        cmocka_unit_test(files_that_were_deleted_by_hand_leave_the_timeline),
        cmocka_unit_test(a_disk_that_is_away_keeps_its_rows_and_its_mount_point_stays_empty),
        cmocka_unit_test(a_new_recorder_adopts_an_old_disk),
        cmocka_unit_test(footage_still_plays_and_ages_when_the_storage_db_is_lost),
        cmocka_unit_test(fsck_changes_nothing_until_told_to_repair),
        cmocka_unit_test(fsck_forgets_a_disk_that_was_given_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

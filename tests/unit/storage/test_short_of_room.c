/* Volume "a" on a small disk, which these tests play by counting its files. */
#include "storage/retention/holds.h"
#include "tests/support/recording.h"

#include <fts.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MEGABYTE (1 << 20)
#define SIZE     (4 * MEGABYTE)

static _Atomic int64_t other_bytes, inodes, other_inodes;
static atomic_bool state_dir_full;

struct path {
    char text[STORAGE_PATH_SIZE];
};

static struct path path_of(int fd)
{
    char link[32];
    struct path path = {""};
    snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
    require(readlink(link, path.text, sizeof(path.text) - 1) > 0);
    return path;
}

/* These take the place of the C library's. */

int fstatvfs(int fildes, struct statvfs *buf)
{
    struct path root = path_of(fildes);
    int64_t bytes = other_bytes, files = other_inodes;
    FTS *tree = must(fts_open((char *[]){root.text, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL));
    for (const FTSENT *entry; (entry = fts_read(tree));) {
        bytes += entry->fts_info == FTS_F ? entry->fts_statp->st_size : 0;
        files += entry->fts_info == FTS_F || entry->fts_info == FTS_D;
    }
    fts_close(tree);
    *buf = (struct statvfs){.f_frsize = 1,
                            .f_blocks = SIZE,
                            .f_bavail = MAX(SIZE - bytes, 0),
                            .f_files = inodes,
                            .f_favail = MAX(inodes - files, 0)};
    return 0;
}

/* SQLite writes with this one, and dvrd with pwrite(). */
ssize_t pwrite64(int fd, const void *buf, size_t n, off64_t offset)
{
    if (!state_dir_full || !strstr(path_of(fd).text, "/state/"))
        return syscall(SYS_pwrite64, fd, buf, n, offset);
    errno = ENOSPC;
    return -1;
}

static struct site *small_site(struct retention retention)
{
    other_bytes = inodes = other_inodes = 0;
    struct site *site = site_new(NOON);
    site->config.segment_duration = 10 * SECOND;
    site->config.volumes[0].retention = retention;
    site->config.volumes[0].min_free = MEGABYTE;
    site_open(site);
    return site;
}

/* A megabyte takes 100 s, and ten files. It does not wait for the index. */
static void record_megabyte(struct site *site)
{
    int64_t wanted = (int64_t)site_status(site).bytes_written + MEGABYTE;
    struct test_camera camera = test_camera_open(site, "gate");
    camera.size = MEGABYTE / 500;
    test_camera_run(&camera, 100 * SECOND);
    test_camera_close(&camera);
    wait_until((int64_t)site_status(site).bytes_written >= wanted);
}

static int files(struct site *site)
{
    return site_count_files(site, "a", ".mp4", NULL);
}

static bool has_first_file(struct site *site)
{
    char *folder = xasprintf("%s/a/gate/2027-01-15", site->folder);
    FTS *tree = must(fts_open((char *[]){folder, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL));
    bool found = false;
    for (const FTSENT *entry; (entry = fts_read(tree));)
        found |= text_starts_with(entry->fts_name, "120000Z");
    fts_close(tree);
    free(folder);
    return found;
}

static bool warns_of(struct site *site, const char *words)
{
    return strstr(site_status(site).volumes[0].warning, words);
}

TEST(a_slow_download_breaks_before_new_footage_goes)
{
    struct site *site = small_site((struct retention){0});
    record_megabyte(site);
    record_megabyte(site);
    site_flush(site);
    struct error err;
    struct segment_list *download;
    struct segment_query query = {"gate", NOON, NOON + 200 * SECOND, 0};
    assert_ok(segments_open(&download, storage_timeline(site->storage), &query, &err));

    record_megabyte(site);
    record_megabyte(site);
    site_flush(site);
    wait_until(site_timeline(site, "gate").length <= 350 * SECOND);
    wait_until(warns_of(site, "download"));
    struct site_timeline timeline = site_timeline(site, "gate");
    assert_true(timeline.spans[0].start > NOON);
    assert_int_equal(timeline.length, NOON + 400 * SECOND - timeline.spans[0].start);
    assert_true(timeline.length >= 300 * SECOND);
    segments_close(download);
    site_free(site);
}

TEST(a_short_download_is_spared_by_footage_of_nearly_its_age)
{
    struct site *site = small_site((struct retention){0});
    record_megabyte(site);
    site_flush(site);
    struct error err;
    struct segment_list *download;
    struct segment_query query = {"gate", NOON, NOON + 20 * SECOND, 0};
    assert_ok(segments_open(&download, storage_timeline(site->storage), &query, &err));
    site_idle(site, HOUR);
    other_bytes = SIZE - MEGABYTE;
    wait_until(files(site) <= 5);
    assert_true(has_first_file(site));
    segments_close(download);
    site_free(site);
}

TEST(the_oldest_footage_makes_room_when_inodes_run_out)
{
    struct site *site = small_site((struct retention){0});
    site->config.segment_duration = 2 * SECOND;
    storage_configure(site->storage, &site->config);
    inodes = 60;
    record_megabyte(site);
    wait_until(files(site) == 40);
    site_flush(site);
    struct site_timeline timeline = site_timeline(site, "gate");
    assert_int_equal(timeline.count, 1);
    assert_int_equal(timeline.spans[0].end, NOON + 100 * SECOND);
    assert_int_equal(site->faults_begun, 0);

    other_inodes = 1000 - 4 - 40 - 10;
    inodes = 1000;
    wait_until(warns_of(site, "inodes"));
    site_free(site);
}

TEST(a_filesystem_that_never_has_a_free_inode_loses_nothing)
{
    struct site *site = small_site((struct retention){.max_age = HOUR});
    inodes = other_inodes = 1000;
    site_record(site, "witness", SECOND);
    site_idle(site, 50 * MINUTE);
    record_megabyte(site);
    site_flush(site);
    site_idle(site, 20 * MINUTE);
    wait_until(site_timeline(site, "witness").count == 0);
    assert_int_equal(site_timeline(site, "gate").length, 100 * SECOND);
    site_free(site);
}

static int indexed_segments(struct site *site)
{
    struct error err;
    struct segment_list *list;
    struct segment_query query = {"gate", NOON, NOON + DAY, 0};
    assert_ok(segments_open(&list, storage_timeline(site->storage), &query, &err));
    int count = (int)segments_count(list);
    segments_close(list);
    return count;
}

static void loop_without_the_index(struct retention retention, int most_files)
{
    struct site *site = small_site(retention);
    record_megabyte(site);
    site_flush(site);
    struct error err;
    struct hold hold = {.channel = "gate", .start = NOON, .end = NOON + SECOND};
    assert_ok(holds_add(storage_holds(site->storage), &hold, &err));

    state_dir_full = true;
    for (int i = 0; i < 4; i++) {
        record_megabyte(site);
        wait_until(files(site) <= most_files);
    }
    assert_true(has_first_file(site));
    assert_in_range(files(site), most_files - 4, most_files);
    assert_false(site_status(site).losing_footage);
    wait_until(site_timeline(site, "gate").length <= files(site) * 11 * SECOND);

    state_dir_full = false;
    site_flush(site);
    wait_until(indexed_segments(site) == files(site));
    assert_in_range(files(site), most_files - 4, most_files);
    assert_true(site_check_footage(site, "gate") > (most_files - 5) * 50);
    site_free(site);
}

TEST(recording_loops_while_state_dir_is_full)
{
    loop_without_the_index((struct retention){0}, 30);
    loop_without_the_index((struct retention){.max_size = 2 * MEGABYTE}, 20);
}

TEST(other_files_that_squeeze_the_disk_are_a_warning_until_they_go)
{
    struct site *site = small_site((struct retention){0});
    for (int i = 0; i < 3; i++)
        record_megabyte(site);
    wait_until(files(site) < 30);
    assert_int_equal(site->faults_begun, 0);

    other_bytes = MEGABYTE + MEGABYTE / 4;
    wait_until(warns_of(site, "other files take 1.3M of the disk's 4M"));
    assert_false(site_status(site).losing_footage);
    other_bytes = 0;
    wait_until(site->faults_begun && site->faults_ended == site->faults_begun);
    site_free(site);
}

TEST(a_warning_of_early_deletion_is_one_event_and_lasts_a_day)
{
    struct site *site = small_site((struct retention){.max_age = 30 * DAY});
    for (int i = 0; i < 3; i++)
        record_megabyte(site);
    wait_until(site->faults_begun == 1);
    assert_true(warns_of(site, "instead of 30 days, because the disk has no more room"));
    site_idle(site, 23 * HOUR);
    site_record(site, "gate", 2 * MINUTE);
    wait_until(warns_of(site, "after 23 hours"));
    assert_int_equal(site->faults_ended, 0);
    site_idle(site, 25 * HOUR);
    wait_until(site->faults_ended == 1);
    site_free(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_download_breaks_before_new_footage_goes),
        cmocka_unit_test(a_short_download_is_spared_by_footage_of_nearly_its_age),
        cmocka_unit_test(the_oldest_footage_makes_room_when_inodes_run_out),
        cmocka_unit_test(a_filesystem_that_never_has_a_free_inode_loses_nothing),
        cmocka_unit_test(recording_loops_while_state_dir_is_full),
        cmocka_unit_test(other_files_that_squeeze_the_disk_are_a_warning_until_they_go),
        cmocka_unit_test(a_warning_of_early_deletion_is_one_event_and_lasts_a_day),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

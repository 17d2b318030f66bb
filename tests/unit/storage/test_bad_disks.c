/* Faults at exact moments. tests/vm/test_disks.py has a real kernel cause them. */
#include "tests/support/recording.h"

#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define STALL (-1)

/* What becomes of operations on the files of volume "a": an errno, STALL, or 0. */
static atomic_int write_fault, sync_fault, delete_fault;
static atomic_int stalled;

static bool fails(int fd, const atomic_int *fault)
{
    char link[32], path[STORAGE_PATH_SIZE] = "";
    snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
    if (!*fault || readlink(link, path, sizeof(path) - 2) < 0)
        return false;
    path[strlen(path)] = '/';
    if (!strstr(path, "/a/"))
        return false;
    stalled += *fault == STALL;
    while (*fault == STALL)
        clock_sleep(&system_clock, 5 * MILLISECOND);
    errno = *fault;
    return errno;
}

/* These take the place of the C library's. A write that fails gets half way first. */

ssize_t pwrite(int fd, const void *buf, size_t n, off_t offset)
{
    bool failing = fails(fd, &write_fault);
    ssize_t written = syscall(SYS_pwrite64, fd, buf, failing ? n / 2 : n, offset);
    return failing ? -1 : written;
}

int fdatasync(int fildes)
{
    return fails(fildes, &sync_fault) ? -1 : (int)syscall(SYS_fdatasync, fildes);
}

int unlinkat(int fd, const char *name, int flag)
{
    return fails(fd, &delete_fault) ? -1 : (int)syscall(SYS_unlinkat, fd, name, flag);
}

static enum volume_state state_of_a(struct site *site)
{
    return site_status(site).volumes[0].state;
}

/* Records to "a" while that works. */
static struct test_camera begin_recording(struct site *site)
{
    site->config.channels[site->config.channel_count++] =
        (struct channel_storage_config){.id = "gate", .volume = "a"};
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    test_camera_run(&camera, 2 * SECOND);
    site_flush(site);
    return camera;
}

/* What is not on the timeline has been counted as dropped, and the files need no repair. */
static void finish(struct site *site, struct test_camera *camera, int most_lost)
{
    wait_until(state_of_a(site) == VOLUME_OK && site->faults_ended == site->faults_begun);
    test_camera_run(camera, 2 * SECOND);
    int lost = (int)site_status(site).packets_dropped;
    test_camera_close(camera);
    site_flush(site);
    wait_until(!site_status(site).volumes[0].scanning);
    assert_in_range(lost, 0, most_lost);
    assert_int_equal(site_check_footage(site, "gate"), camera->pictures - lost);
    assert_int_equal(site->faults_begun, 1);
    site_close(site);
    assert_int_equal(site_fsck(site, false, NULL), 0);
    site_free(site);
}

TEST(a_lone_disk_that_fails_is_reported_and_comes_back)
{
    static const struct {
        int error;
        enum volume_state state;
    } cases[] = {{ENOSPC, VOLUME_FULL}, {EROFS, VOLUME_READ_ONLY}, {EIO, VOLUME_FAILING}};
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct site *site = site_new(NOON);
        struct test_camera camera = begin_recording(site);
        write_fault = cases[i].error;
        test_camera_run(&camera, camera.interval);
        wait_until(site->faults_begun == 1);
        assert_int_equal(state_of_a(site), cases[i].state);
        assert_true(site_status(site).losing_footage);
        assert_contains(site_status(site).fault, strerror(cases[i].error));
        test_camera_run(&camera, 2 * SECOND);
        write_fault = 0;
        finish(site, &camera, 2);
    }
}

TEST(recording_moves_to_another_volume_and_back)
{
    struct site *site = site_new(NOON);
    site_add_volume(site, "b");
    struct test_camera camera = begin_recording(site);
    write_fault = EIO;
    test_camera_run(&camera, camera.interval);
    wait_until(site->faults_begun == 1);
    test_camera_run(&camera, 2 * SECOND);
    site_flush(site);
    assert_int_equal(site_count_files(site, "b", ".mp4", NULL), 1);
    wait_until(!site_status(site).losing_footage);

    write_fault = 0;
    wait_until(state_of_a(site) == VOLUME_OK);
    test_camera_run(&camera, MINUTE);
    site_flush(site);
    assert_int_equal(site_count_files(site, "a", ".mp4", NULL), 2);
    finish(site, &camera, 2);
}

TEST(a_keyframe_is_asked_for_even_if_the_last_one_was_not_needed)
{
    struct site *site = site_new(NOON);
    site_add_volume(site, "b");
    struct test_camera camera = begin_recording(site);

    /* Sound calls for a new segment, but has stopped by the time that the keyframe comes. */
    camera.key_interval = 1000;
    camera.sound_lag = MILLISECOND;
    test_camera_run(&camera, SECOND);
    camera.sound_lag = 0;
    test_camera_run(&camera, 3 * SECOND);
    camera.key_interval = 0;
    camera.key_wanted = true;
    test_camera_run(&camera, SECOND);
    site_flush(site);
    assert_int_equal(site_count_files(site, "a", ".mp4", NULL), 1);

    write_fault = ENOSPC;
    test_camera_run(&camera, camera.interval);
    wait_until(site->faults_begun == 1);
    write_fault = 0;
    finish(site, &camera, 2);
}

TEST(a_file_whose_sync_failed_is_read_back_before_it_is_trusted)
{
    struct site *site = site_new(NOON);
    site->config.sync_interval = SYNC_INTERVAL_SHORTEST;
    struct test_camera camera = begin_recording(site);
    sync_fault = EIO;
    test_camera_run(&camera, camera.interval);
    wait_until(site->faults_begun == 1);
    sync_fault = 0;
    finish(site, &camera, 2);
}

TEST(a_stalled_disk_costs_bounded_memory_and_does_not_delay_closing)
{
    struct site *site = site_new(NOON);
    struct test_camera camera = begin_recording(site);
    write_fault = STALL;
    test_camera_run(&camera, camera.interval);
    wait_until(stalled);
    camera.size = 1 << 20;
    test_camera_run(&camera, 30 * SECOND);
    assert_in_range(site_status(site).bytes_queued, 100 << 20, 128 << 20);
    assert_true(site_status(site).packets_dropped > 0);
    wait_until(site->faults_begun == 1);
    assert_int_equal(state_of_a(site), VOLUME_STALLED);
    assert_true(site_status(site).losing_footage);
    assert_int_equal(site_timeline(site, "gate").length, 2 * SECOND);

    /* This returns, although the thread never will. So this test is the last. */
    test_camera_close(&camera);
    storage_close(site->storage);
    site->storage = NULL;
    site_free(site);
}

TEST(a_swapped_disk_is_left_alone_until_it_is_invited)
{
    struct site *site = site_new(NOON);
    struct test_camera camera = begin_recording(site);
    require(rename(site_path(site, "a"), site_path(site, "old")) == 0);
    require(mkdir(site_path(site, "a"), 0700) == 0);
    wait_until(site->faults_begun == 1);
    test_camera_run(&camera, 2 * SECOND);
    test_camera_close(&camera);
    assert_int_equal(state_of_a(site), VOLUME_MISSING);
    assert_int_equal(site_count_files(site, "a", "", NULL), 0);

    fclose(must(fopen(site_path(site, "a/.dvrd-accept"), "w")));
    wait_until(site->faults_ended == 1);
    site_flush(site);
    assert_int_equal(site_count_files(site, "a", ".mp4", NULL), 1);
    assert_int_equal(site_timeline(site, "gate").length, 4 * SECOND);
    site_free(site);
}

TEST(a_file_that_cannot_be_deleted_stays_on_the_timeline)
{
    struct site *site = site_new(NOON);
    site_open(site);
    site_record(site, "gate", 3 * MINUTE);
    delete_fault = EPERM;
    site->config.volumes[0].retention.max_size = 100 << 10;
    site_idle(site, HOUR);
    storage_configure(site->storage, &site->config);
    wait_until(site->faults_begun == 1);
    assert_contains(site_status(site).volumes[0].fault, "cannot be deleted");
    assert_int_equal(site_check_footage(site, "gate"), 900);
    delete_fault = 0;
    site_free(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lone_disk_that_fails_is_reported_and_comes_back),
        cmocka_unit_test(recording_moves_to_another_volume_and_back),
        cmocka_unit_test(a_keyframe_is_asked_for_even_if_the_last_one_was_not_needed),
        cmocka_unit_test(a_file_whose_sync_failed_is_read_back_before_it_is_trusted),
        cmocka_unit_test(a_swapped_disk_is_left_alone_until_it_is_invited),
        cmocka_unit_test(a_file_that_cannot_be_deleted_stays_on_the_timeline),
        cmocka_unit_test(a_stalled_disk_costs_bounded_memory_and_does_not_delay_closing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

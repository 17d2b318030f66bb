/* A storage in a temporary folder, on a simulated clock, and cameras that feed it. */
#pragma once

#include "common/sim_clock.h"
#include "common/wallclock.h"
#include "storage/storage.h"
#include "storage/timeline/recordings.h"
#include "storage/timeline/segments.h"
#include "storage/write/writer.h"
#include "tests/support/unit.h"

#define NOON (INT64_C(1800014400) * SECOND) /* 2027-01-15T12:00:00Z */

struct site {
    char folder[64];
    struct sim_clock sim;
    struct wallclock wall;
    struct storage_config config;
    struct storage *storage;
    atomic_int faults_begun, faults_ended;
};

/* Has one volume, "a", and is not yet open. */
struct site *site_new(int64_t utc);
struct volume_config *site_add_volume(struct site *site, const char *id);
/* Waits until the volumes have been scanned. */
void site_open(struct site *site);
void site_close(struct site *site);
void site_free(struct site *site);
void site_flush(struct site *site);
/* Lets time pass with nothing recorded. */
void site_idle(struct site *site, int64_t duration);
struct storage_status site_status(struct site *site);
/* A path under its folder; valid until the next call but one. */
const char *site_path(const struct site *site, const char *name);
/* How many files under a folder of its have names that end so. *last gets the greatest path. */
int site_count_files(const struct site *site, const char *name, const char *ending, char *last);

/* Returns how many problems remain. What it prints must contain expected, unless that is NULL. */
int site_fsck(const struct site *site, bool repair, const char *expected);

long file_size(const char *path);
/* Changes each of count bytes. */
void file_scribble(const char *path, long offset, int count);

struct site_timeline {
    int count;
    struct recording spans[16];
    int64_t length;
};

struct site_timeline site_timeline(struct site *site, const char *channel);
/* Reads back every picture that is listed, checks it, and returns how many there are. */
int site_check_footage(struct site *site, const char *channel);

/* Its pictures hold their own date, by which site_check_footage() knows them. */
struct test_camera {
    struct site *site;
    struct writer *writer;
    struct track_format *video, *audio;
    int64_t interval;  /* between pictures */
    size_t size;       /* of each */
    int key_interval;  /* in pictures; 0 gives keyframes when they are asked for */
    int64_t sound_lag; /* how late sound comes; 0 is no sound */
    int64_t sound_pts;
    int pictures, sounds;
    bool key_wanted;
};

struct test_camera test_camera_open(struct site *site, const char *channel);
void test_camera_set_width(struct test_camera *camera, int width);
/* Moves the clock on. Does not flush. */
void test_camera_run(struct test_camera *camera, int64_t duration);
void test_camera_close(struct test_camera *camera);
/* Opens a camera, runs it, closes it and flushes. Returns the number of pictures. */
int site_record(struct site *site, const char *channel, int64_t duration);

/* Storage's threads keep real time. */
#define wait_until(condition)                                                                      \
    for (int tries = 0; !(condition); tries++) {                                                   \
        if (tries == 6000)                                                                         \
            fail_msg("gave up waiting for %s", #condition);                                        \
        clock_sleep(&system_clock, 10 * MILLISECOND);                                              \
    }

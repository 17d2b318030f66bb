/*
 * Compares a volume's files with the index, a step at a time so that retention can go on. The
 * newest come first, since that is where a crash does damage. Without the lock.
 */
#pragma once

#include "storage/repair/folders.h"

/* Zero it to start, and set findings and thorough. */
struct scan {
    struct findings findings;
    bool thorough; /* read every byte of every file */

    struct day_folder *folders;
    int first, end;      /* those still to do */
    int64_t recent_from; /* the first day on which a crash is likely to have left something */
    /* The scan has found all footage from before this time. */
    int64_t scanned_until;

    /* The current folder, which is the first or the last of those. */
    bool in_folder, from_oldest;
    struct listed_file *files;
    struct segment_info *rows;
    int file_count, row_count, next_file;
};

void scan_begin(struct scan *scan, const struct volume_handle *handle);
/* Deals with one file or folder. After a failure, which is the index's, it can be tried again. */
int scan_step(struct scan *scan, const struct volume_handle *handle, bool oldest_first,
              struct error *err);
bool scan_is_done(const struct scan *scan);
bool scan_is_past_recent(const struct scan *scan);
/* Keeps the findings. */
void scan_close(struct scan *scan);

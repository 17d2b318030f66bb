/* What a volume holds, by the names alone. Names that dvrd does not use are skipped. */
#pragma once

#include "storage/repair/repair.h"

/* CHANNEL/DAY */
struct day_folder {
    char channel[ID_SIZE];
    int64_t day; /* its first moment */
};

/* Each returns a count, and the caller frees the list. What cannot be read is a finding. */

/* Oldest first. */
int folders_list(const struct volume_handle *handle, struct findings *findings,
                 struct day_folder **folders);
/* Days that the index has footage for, perhaps elsewhere, and the disk has no folder for. */
int folders_list_vanished(const struct volume_handle *handle, struct day_folder **folders,
                          struct error *err);

struct listed_file {
    int64_t id;
    struct segment_file path; /* without SUFFIX_NEW */
    bool unnamed;             /* it ends in that */
};

/* In order of id. */
int folders_list_files(const struct volume_handle *handle, const struct day_folder *folder,
                       struct findings *findings, struct listed_file **files);

/* For qsort(): by id. */
int folders_compare_files(const void *left, const void *right);

/*
 * A segment on its way from a writer to the index. The writer queues packets on it; a volume's
 * scribe takes it on and writes them; its syncer makes them durable; the keeper indexes it and
 * frees it. Queries see whatever has been written.
 *
 * Everything here is under the storage's lock.
 */
#pragma once

#include "storage/segment/sample_log.h"
#include "storage/write/write_rate.h"

#include <sys/queue.h>

enum draft_stage {
    DRAFT_WAITING, /* for a volume */
    DRAFT_WRITING,
    DRAFT_WRITTEN,
    DRAFT_DURABLE,
};

/* A writer's side. Its drafts can be taken from it at any time. */
struct draft_owner {
    LIST_ENTRY(draft_owner) link;
    char channel[ID_SIZE];
    struct draft *current;
    struct draft *previous; /* cut, but sound from before the cut may still come */
    _Atomic uint64_t dropped;
    bool refused; /* the last attempt to store its footage failed */
    struct write_rate rate;
};

struct packet_batch {
    struct packet **packets;
    size_t count, capacity;
};

struct draft {
    TAILQ_ENTRY(draft) link;
    enum draft_stage stage;
    struct segment_info info; /* as far as it is written */
    struct mp4_tracks tracks; /* fixed once it is no longer waiting */
    struct sample_log log;

    struct draft_owner *owner; /* NULL once no more packets will come */
    struct packet_batch queue;
    bool in_hand; /* the scribe is writing packets that it took from queue */
    size_t pictures_unwritten;
    int64_t begun_at, queued_at; /* real time; of the first packet, and of the oldest in queue */
    int64_t fed_at;              /* the storage's clock */
    int64_t cut_by;              /* likewise: an event wants it in the archive soon; or 0 */
    int64_t first_pts, origin;   /* the first picture's pts and dts */
    int64_t step_pts;            /* dates from here on are after a step of the clock; or 0 */
    bool continued;              /* the next draft runs on from it, at: */
    int64_t next_start, next_pts;

    struct volume *volume; /* while writing or written */
    int fd, folder;        /* the folder is open until the file's name is durable */
    uint32_t fragments;
    bool unsynced;
    bool suspect; /* a sync has failed, so only a scan can tell what the file holds */
};

TAILQ_HEAD(draft_list, draft);

/* Begins with a keyframe, which is still to be queued. */
struct draft *draft_new(struct storage *storage, const char *channel, const struct packet *key);
void draft_free(struct storage *storage, struct draft *draft);

/* Takes its own reference. Returns false if too much is queued already. */
bool draft_queue(struct storage *storage, struct draft *draft, struct packet *packet);
/* Frees packets that were taken from a queue. */
void draft_batch_free(struct storage *storage, struct packet_batch *batch);

/* Takes it from its writer. What is queued will still be written. Takes NULL. */
void draft_release(struct draft *draft);
/* Takes it from its writer, and drops what is queued. */
void draft_abandon(struct storage *storage, struct draft *draft);
/* Counts lost packets. owner may be NULL. */
void draft_count_loss(struct storage *storage, struct draft_owner *owner, size_t packets);

/* Counts bytes that have reached a disk. */
void draft_count_written(struct storage *storage, struct draft *draft, int64_t bytes);
/* Whether the writer has footage to store, and a disk takes it. */
bool draft_owner_is_storing(const struct storage *storage, const struct draft_owner *owner);

/* Brings the end and the duration up to date. */
void draft_measure(struct draft *draft);
/* Whether it has footage of the channel that can be read. */
bool draft_shows(const struct draft *draft, const char *channel);
/* Bytes on a disk that are surely not yet in the index: of one channel, or of all (NULL). */
int64_t drafts_size(const struct storage *storage, int disk, const char *channel);
/* Whether more may yet be written to it. */
bool draft_is_growing(const struct draft *draft);

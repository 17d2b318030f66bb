/*
 * Events. Every start and every end takes the next number of one sequence, which never repeats,
 * even after a crash or a damaged database (it may skip). An event's id is the number of its start.
 */
#pragma once

#include "storage/storage.h"

enum event_type {
    EVENT_MOTION,
    EVENT_VIDEO_LOSS,
    EVENT_TAMPER,
    EVENT_AUDIO,
    EVENT_STANDARD_CHANGE,
    EVENT_DEVICE_FAULT,
    EVENT_STORAGE_FAULT,
    EVENT_CLOCK_STEP,
    EVENT_EXTERNAL,
    EVENT_DOWNTIME,
    EVENT_TYPE_COUNT, /* the values are stored: add new ones just above */
};

const char *event_type_name(enum event_type type);
/* Returns the type, or -EINVAL. */
int event_type_parse(const char *name);

#define EVENT_DETAILS_SIZE   2048
#define EVENT_THUMBNAIL_MOST (256 * 1024)
#define EVENTS_PAGE_MOST     1000

struct event_record {
    int64_t id;
    int64_t end_sequence;  /* 0 while it lasts */
    char channel[ID_SIZE]; /* empty for an event of the whole system */
    enum event_type type;
    int64_t start, end;               /* UTC; end counts only once end_sequence is set */
    bool has_thumbnail;               /* filled in by queries */
    char details[EVENT_DETAILS_SIZE]; /* a JSON object, or empty */
};

/* Free items with free(). */
struct event_list {
    struct event_record *items;
    size_t count;
};

/* These three never block. */

int64_t events_draw_sequence(struct storage *storage);

/*
 * Stores a new event, or its new state. Everything is copied. With a NULL jpeg any earlier
 * thumbnail stays. A query that starts after this call sees the result.
 */
void events_save(struct storage *storage, const struct event_record *event, const void *jpeg,
                 size_t size);

/* The rest may block. */

struct event_cursor {
    char text[48]; /* safe in a URL; empty after the last page */
};

struct event_filter {
    const char *const *channels; /* NULL is all; "" in it selects the system's events */
    size_t channel_count;
    uint32_t types;     /* a bit for each enum event_type; 0 is all */
    int64_t start, end; /* events that touch this range; INT64_MIN and INT64_MAX are open */
    const char *cursor; /* from the page before; NULL or empty for the first */
    int limit;          /* 1 to EVENTS_PAGE_MOST */
};

/* Latest start first. -EINVAL for a malformed cursor. */
int events_query(struct storage *storage, const struct event_filter *filter,
                 struct event_list *list, struct event_cursor *next, struct error *err);

/* -ENOENT if there is none. */
int events_get(struct storage *storage, int64_t id, struct event_record *event, struct error *err);
/* The caller frees *jpeg. -ENOENT if there is none. */
int events_thumbnail(struct storage *storage, int64_t id, void **jpeg, size_t *size,
                     struct error *err);

/*
 * The first `limit` starts and ends numbered above after, in order. A start comes as the event
 * with end_sequence 0, so each item's number is end_sequence if that is set, or else id.
 */
int events_replay(struct storage *storage, int64_t after, int limit, struct event_list *list,
                  struct error *err);

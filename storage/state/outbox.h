/*
 * outbox.db: webhook messages that are waiting or set aside, and the last few that are done.
 * Changes are written in the background and kept in memory while the disk refuses them, so a full
 * disk does not stop the message that reports it. One thread makes every call; only opening and
 * closing wait.
 */
#pragma once

#include "common/error.h"

#include <sys/queue.h>

#define OUTBOX_DONE_KEPT     100 /* for each webhook */
#define MESSAGE_PROBLEM_SIZE 160

/* The values are stored. */
enum message_state {
    MESSAGE_PENDING,
    MESSAGE_DELIVERED,
    MESSAGE_DROPPED,   /* to make room */
    MESSAGE_SET_ASIDE, /* the receiver refuses it; kept until it is sent again or dropped */
};

struct message {
    int64_t number; /* rising, within one webhook */
    char webhook[ID_SIZE];
    char id[40];
    char type[40];
    enum message_state state;
    int attempts;
    int64_t created, attempted;         /* UTC; attempted is 0 before the first try */
    int status;                         /* the last reply's; 0 if none came */
    char problem[MESSAGE_PROBLEM_SIZE]; /* why the last try failed, or empty */
    TAILQ_ENTRY(message) link;          /* its holder's */
    char body[];
};

TAILQ_HEAD(message_list, message);

/* Zeroed but for a copy of body. Free it with free(). */
struct message *message_new(const char *body);

/* What was stored. */
struct outbox_reader {
    void *context;
    /* Every event up to that number has been considered for the webhook. */
    void (*webhook)(void *context, const char *id, int64_t sequence);
    /* After its webhook, oldest first. The callee owns it. */
    void (*message)(void *context, struct message *message);
};

struct outbox;

/* Sets a corrupt file aside. Fails only for a file that a newer dvrd wrote. */
int outbox_open(struct outbox **opened, const char *state_dir, const struct outbox_reader *reader,
                struct error *err);
/* Writes what is left, unless the disk has stalled. Takes NULL. */
void outbox_close(struct outbox *outbox);

/* Stores a copy of the message, new or changed. */
void outbox_save(struct outbox *outbox, const struct message *message);
/* Says that every event up to that number has been considered for the webhook. */
void outbox_mark(struct outbox *outbox, const char *webhook, int64_t sequence);
/* Removes the webhook and its messages. */
void outbox_forget(struct outbox *outbox, const char *webhook);

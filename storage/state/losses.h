/*
 * The databases whose contents cannot be rebuilt from the footage. When one was damaged, emptied or
 * deleted, NAME.corrupt stays in state_dir, and it is a fault until a person deletes that file.
 */
#pragma once

#include <stdbool.h>

struct storage_db;

enum loss {
    LOSS_HOLDS,
    LOSS_USERS,
    LOSS_EVENTS,
    LOSS_OUTBOX,
    LOSS_COUNT,
};

/* Call it before opening one. Returns true if it was there before, and has now been set aside. */
bool losses_set_aside_if_gone(struct storage_db *storage_db, enum loss loss);
/* Updates storage_db's `lost`, and notes in it which databases exist. Call it often. */
void losses_update(struct storage_db *storage_db);

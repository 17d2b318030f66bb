/*
 * Sets api->link_key, which signs links and is kept in state.db. While that cannot be read, a
 * random key stands in, and the real one is asked for again in the background.
 */
#pragma once

struct api;
struct link_key;

/* Waits for the first try. */
struct link_key *link_key_load(struct api *api);
/* After the workers have closed. */
void link_key_free(struct link_key *key);

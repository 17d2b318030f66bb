/*
 * Closes the streams and downloads of callers who have lost their rights. It asks state.db every
 * second, because the command line changes that from another process. Main thread only.
 */
#pragma once

struct api;
struct revocation;

struct revocation *revocation_new(struct api *api);
/* After http_close() has succeeded. */
void revocation_free(struct revocation *revocation);

/* Does not wait for the next second. */
void revocation_check_now(struct revocation *revocation);

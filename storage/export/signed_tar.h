/*
 * A signed tar archive, made as it is read. After the caller's files come the public key, the
 * SHA-256 of all so far, and a signature of that list, whose time is that of every file.
 */
#pragma once

#include "storage/export/minisign.h"

#include <sys/types.h>

#define SIGNED_TAR_KEY       "minisign.pub"
#define SIGNED_TAR_SUMS      "SHA256SUMS"
#define SIGNED_TAR_SIGNATURE "SHA256SUMS.minisig"
#define SIGNED_TAR_MAX_FILES 4096

/* Gives 1 to size bytes from offset. Calls come in order, from offset 0 to the end. */
typedef ssize_t signed_tar_read_fn(void *context, int64_t offset, void *buffer, size_t size,
                                   struct error *err);

struct signed_tar;

/* Copies key. */
struct signed_tar *signed_tar_new(const struct signing_key *key, int64_t utc);
void signed_tar_free(struct signed_tar *tar);

/* context must outlive the archive. */
void signed_tar_add(struct signed_tar *tar, const char *name, int64_t size,
                    signed_tar_read_fn *read, void *context);
/* Takes text, and frees it. */
void signed_tar_add_text(struct signed_tar *tar, const char *name, char *text);

/* Call it once, between the last file and the first read. Returns the size of the archive. */
int64_t signed_tar_finish(struct signed_tar *tar);

/* Gives the next bytes, or 0 at the end. */
ssize_t signed_tar_read(struct signed_tar *tar, void *buffer, size_t size, struct error *err);

/* The length of a line of SHA256SUMS; and the line, with a terminator after it. */
size_t signed_tar_sum_length(const char *name);
void signed_tar_format_sum(char *line, const char *name, crypto_hash_sha256_state *hash);

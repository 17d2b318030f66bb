/* `dvrd verify`. */
#pragma once

#include "common/error.h"

#include <stdio.h>

/*
 * Checks that every byte of an evidence archive is as its recorder made it, and if so prints to out
 * what it holds and who signed it. key is the recorder's public key, or the path of a file that
 * holds it. With NULL the key in the archive is used, and the report says that this does not prove
 * who made it. Returns -EBADMSG for an archive that fails the check.
 */
int evidence_verify(const char *path, const char *key, FILE *out, struct error *err);

#include "storage/export/signed_tar.h"

#include "common/array.h"
#include "common/clock.h"
#include "storage/export/tar.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEX_DIGITS (2 * crypto_hash_sha256_BYTES)

struct file {
    struct tar_entry entry;
    signed_tar_read_fn *read;
    void *context;
    char *text; /* owned, if the file is text */
};

struct signed_tar {
    struct signing_key key;
    int64_t time;
    struct file *files;
    size_t count, hashed_count;
    char *sums, *signature; /* the last two files' texts, filled in as the others are read */
    size_t sums_length;

    size_t current; /* count, during the zeros that end the archive */
    int64_t offset; /* from the current file's header */
    crypto_hash_sha256_state hash;
};

struct signed_tar *signed_tar_new(const struct signing_key *key, int64_t utc)
{
    struct signed_tar *tar = xcalloc(1, sizeof(*tar));
    tar->key = *key;
    tar->time = MAX(utc, 0) / SECOND;
    crypto_hash_sha256_init(&tar->hash);
    return tar;
}

void signed_tar_free(struct signed_tar *tar)
{
    for (size_t i = 0; i < tar->count; i++)
        free(tar->files[i].text);
    free(tar->files);
    signing_key_wipe(&tar->key);
    free(tar);
}

void signed_tar_add(struct signed_tar *tar, const char *name, int64_t size,
                    signed_tar_read_fn *read, void *context)
{
    struct file file = {
        .entry = {.size = size, .time = tar->time}, .read = read, .context = context};
    TEXT_COPY(file.entry.name, name);
    ARRAY_APPEND(tar->files, tar->count, file);
}

static ssize_t read_text(void *text, int64_t offset, void *buffer, size_t size,
                         struct error *err UNUSED)
{
    memcpy(buffer, (const char *)text + offset, size);
    return size;
}

static char *add_owned(struct signed_tar *tar, const char *name, char *text, size_t size)
{
    signed_tar_add(tar, name, size, read_text, text);
    return tar->files[tar->count - 1].text = text;
}

void signed_tar_add_text(struct signed_tar *tar, const char *name, char *text)
{
    add_owned(tar, name, text, strlen(text));
}

size_t signed_tar_sum_length(const char *name)
{
    return HEX_DIGITS + strlen("  \n") + strlen(name);
}

void signed_tar_format_sum(char *line, const char *name, crypto_hash_sha256_state *hash)
{
    uint8_t sum[crypto_hash_sha256_BYTES];
    char hex[HEX_DIGITS + 1];
    crypto_hash_sha256_final(hash, sum);
    sodium_bin2hex(hex, sizeof(hex), sum, sizeof(sum));
    snprintf(line, signed_tar_sum_length(name) + 1, "%s  %s\n", hex, name);
}

int64_t signed_tar_finish(struct signed_tar *tar)
{
    signed_tar_add_text(tar, SIGNED_TAR_KEY, xstrdup(minisign_key_file(&tar->key.public).text));
    tar->hashed_count = tar->count;

    size_t length = 0;
    for (size_t i = 0; i < tar->count; i++)
        length += signed_tar_sum_length(tar->files[i].entry.name);
    tar->sums = add_owned(tar, SIGNED_TAR_SUMS, xcalloc(length + 1, 1), length);
    length = strlen(minisign_sign(&tar->key, "", tar->time).text);
    tar->signature = add_owned(tar, SIGNED_TAR_SIGNATURE, xcalloc(length + 1, 1), length);

    int64_t size = TAR_END_SIZE;
    for (size_t i = 0; i < tar->count; i++)
        size += TAR_BLOCK + tar->files[i].entry.size + tar_padding(tar->files[i].entry.size);
    return size;
}

static void end_file(struct signed_tar *tar, const struct file *file)
{
    if (tar->current < tar->hashed_count) {
        signed_tar_format_sum(tar->sums + tar->sums_length, file->entry.name, &tar->hash);
        tar->sums_length += signed_tar_sum_length(file->entry.name);
        crypto_hash_sha256_init(&tar->hash);
    }
    tar->offset = 0;
    if (++tar->current == tar->hashed_count) {
        struct minisign_text signature = minisign_sign(&tar->key, tar->sums, tar->time);
        memcpy(tar->signature, signature.text, strlen(signature.text) + 1);
    }
}

ssize_t signed_tar_read(struct signed_tar *tar, void *buffer, size_t size, struct error *err)
{
    if (tar->current == tar->count) {
        size = MIN((int64_t)size, TAR_END_SIZE - tar->offset);
        memset(buffer, 0, size);
        tar->offset += size;
        return size;
    }

    const struct file *file = &tar->files[tar->current];
    int64_t data_end = TAR_BLOCK + file->entry.size;
    int64_t end = data_end + tar_padding(file->entry.size);
    ssize_t given;
    if (tar->offset < TAR_BLOCK) {
        uint8_t header[TAR_BLOCK];
        tar_write_header(header, &file->entry);
        given = MIN((int64_t)size, TAR_BLOCK - tar->offset);
        memcpy(buffer, header + tar->offset, given);
    } else if (tar->offset < data_end) {
        given = file->read(file->context, tar->offset - TAR_BLOCK, buffer,
                           MIN((int64_t)size, data_end - tar->offset), err);
        if (given < 0)
            return given;
        crypto_hash_sha256_update(&tar->hash, buffer, given);
    } else {
        given = MIN((int64_t)size, end - tar->offset);
        memset(buffer, 0, given);
    }
    tar->offset += given;
    if (tar->offset == end)
        end_file(tar, file);
    return given;
}

#include "storage/archive/s3_request.h"

#include "common/files.h"
#include "common/worker.h"

#include <libavutil/md5.h>
#include <libavutil/mem.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define CONNECT_SECONDS       10L
#define SILENCE_SECONDS       30L
#define RANGE_SILENCE_SECONDS 10L /* somebody is waiting to watch it */
#define READ_TRIES            6
#define FIRST_RETRY           (100 * MILLISECOND) /* doubled each time */
#define PACE                  (100 * MILLISECOND) /* under a cap, so much is sent at a time */
#define LARGEST_ERROR         (64 << 10)

struct transfer {
    struct s3 *s3;
    const struct s3_request *request;
    int64_t sent;
    int file_error;
    struct curl_slist *headers;
};

static int read_body(const struct s3_body *body, void *buffer, size_t size, int64_t offset)
{
    if (!body->data)
        return file_read(body->fd, buffer, size, offset);
    memcpy(buffer, (const char *)body->data + offset, size);
    return 0;
}

static void add_header(struct transfer *transfer, const char *name, const char *value)
{
    char *line = xasprintf("%s: %s", name, value);
    transfer->headers = must(curl_slist_append(transfer->headers, line));
    free(line);
}

/* libcurl signs the SHA-256 that it is given. Some stores check only the MD5. */
static int add_checksums(struct transfer *transfer, struct error *err)
{
    const struct s3_body *body = transfer->request->body;
    crypto_hash_sha256_state sha;
    crypto_hash_sha256_init(&sha);
    struct AVMD5 *md5 = must(av_md5_alloc());
    av_md5_init(md5);
    int result = 0;
    uint8_t block[32768];
    for (int64_t done = 0, size; body && done < body->size && result == 0; done += size) {
        size = MIN(body->size - done, (int64_t)sizeof(block));
        if (read_body(body, block, size, done) < 0)
            result = error_errno(err, "cannot read it");
        crypto_hash_sha256_update(&sha, block, size);
        av_md5_update(md5, block, size);
    }

    uint8_t digest[crypto_hash_sha256_BYTES];
    char text[2 * sizeof(digest) + 1];
    crypto_hash_sha256_final(&sha, digest);
    add_header(transfer, "x-amz-content-sha256",
               sodium_bin2hex(text, sizeof(text), digest, sizeof(digest)));
    av_md5_final(md5, digest);
    av_free(md5);
    if (body)
        add_header(
            transfer, "Content-MD5",
            sodium_bin2base64(text, sizeof(text), digest, 16, sodium_base64_VARIANT_ORIGINAL));
    return result;
}

/* libcurl's own limit restarts with each request, so it does not slow small objects. */
static size_t pace(struct s3 *s3, size_t size)
{
    int64_t bandwidth = s3->config.bandwidth, now = real_now();
    if (!bandwidth)
        return size;
    size = MIN(size, (size_t)(bandwidth / (SECOND / PACE)));
    clock_sleep(&system_clock, s3->send_at - now);
    s3->send_at = MAX(s3->send_at, now - PACE) + (int64_t)size * SECOND / bandwidth;
    return size;
}

static size_t on_send(char *buffer, size_t one UNUSED, size_t size, void *context)
{
    struct transfer *transfer = context;
    const struct s3_body *body = transfer->request->body;
    size = pace(transfer->s3, MIN(size, (size_t)(body->size - transfer->sent)));
    if (read_body(body, buffer, size, transfer->sent) < 0) {
        transfer->file_error = errno;
        return CURL_READFUNC_ABORT;
    }
    transfer->sent += (int64_t)size;
    return size;
}

/* A connection that was kept open may turn out to be dead. */
static int on_rewind(void *context, curl_off_t offset, int origin UNUSED)
{
    ((struct transfer *)context)->sent = offset;
    return CURL_SEEKFUNC_OK;
}

static size_t on_receive(char *data, size_t one UNUSED, size_t size, void *context)
{
    const struct s3_request *request = ((struct transfer *)context)->request;
    if (request->reply->size + size > MAX(request->largest_reply, LARGEST_ERROR))
        return 0;
    mp4_put(request->reply, data, size);
    return size;
}

static int on_progress(void *context, curl_off_t to_receive UNUSED, curl_off_t received UNUSED,
                       curl_off_t to_send, curl_off_t sent)
{
    const struct s3_watch *watch = &((struct transfer *)context)->s3->watch;
    return watch->gives_up && watch->gives_up(watch->context, to_send - sent);
}

static void address(struct transfer *transfer)
{
    const struct archive_config *config = &transfer->s3->config;
    CURL *curl = transfer->s3->curl;
    char *scheme = xasprintf("aws:amz:%s:s3", config->region[0] ? config->region : "us-east-1");
    curl_easy_setopt(curl, CURLOPT_URL, transfer->request->url);
    curl_easy_setopt(curl, CURLOPT_AWS_SIGV4, scheme);
    curl_easy_setopt(curl, CURLOPT_USERNAME, config->access_key);
    curl_easy_setopt(curl, CURLOPT_PASSWORD, config->secret_key);
    if (config->ca_file[0])
        curl_easy_setopt(curl, CURLOPT_CAINFO, config->ca_file);
    free(scheme);
}

static CURLcode perform(struct transfer *transfer)
{
    const struct s3_request *request = transfer->request;
    CURL *curl = transfer->s3->curl;
    curl_easy_reset(curl);
    address(transfer);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, transfer->headers);
    curl_easy_setopt(curl, CURLOPT_RANGE, request->range);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "dvrd/" DVRD_VERSION);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME,
                     request->range ? RANGE_SILENCE_SECONDS : SILENCE_SECONDS);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_receive);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, transfer);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    if (request->body) {
        curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
        curl_easy_setopt(curl, CURLOPT_INFILESIZE_LARGE, (curl_off_t)request->body->size);
        curl_easy_setopt(curl, CURLOPT_READFUNCTION, on_send);
        curl_easy_setopt(curl, CURLOPT_READDATA, transfer);
        curl_easy_setopt(curl, CURLOPT_SEEKFUNCTION, on_rewind);
        curl_easy_setopt(curl, CURLOPT_SEEKDATA, transfer);
    }
    return curl_easy_perform(curl);
}

static const char *advice(const char *code)
{
    static const char *const table[][2] = {
        {"AccessDenied", ": the key needs the right to put, get, list and delete"},
        {"AuthorizationHeaderMalformed", ": check region"},
        {"InvalidAccessKeyId", ": check access_key"},
        {"NoSuchBucket", ": create the bucket"},
        {"PermanentRedirect", ": use the endpoint of the bucket's region"},
        {"RequestTimeTooSkewed", ": set this machine's clock"},
        {"SignatureDoesNotMatch", ": check access_key and secret_key"},
    };
    for (size_t i = 0; i < ARRAY_LEN(table); i++)
        if (strcmp(code, table[i][0]) == 0)
            return table[i][1];
    return "";
}

static int judge(const struct transfer *transfer, CURLcode outcome, struct error *err)
{
    const struct s3 *s3 = transfer->s3;
    if (transfer->file_error) {
        errno = transfer->file_error;
        return error_errno(err, "cannot read it");
    }
    if (outcome == CURLE_ABORTED_BY_CALLBACK)
        return error_set(err, -ECANCELED, "the request to the archive was cancelled");
    long status = 0;
    curl_easy_getinfo(s3->curl, CURLINFO_RESPONSE_CODE, &status);
    if (outcome == CURLE_WRITE_ERROR && status < 300)
        return error_set(err, -EREMOTEIO, "the archive at %s sent more than was asked for",
                         s3->config.endpoint);
    if (outcome != CURLE_OK && status < 300)
        return error_set(err, -EHOSTDOWN, "cannot reach the archive at %s: %s", s3->config.endpoint,
                         curl_easy_strerror(outcome));
    if (status / 100 == 2)
        return 0;
    /* The rest of the reply can quote the request's credentials. */
    char code[64] = "";
    xml_element((const char *)transfer->request->reply->data, "Code", code, sizeof(code));
    bool passing = status >= 500 || status == 429 || status == 408;
    return error_set(err,
                     strcmp(code, "NoSuchKey") == 0 ? -ENOENT
                     : passing                      ? -EHOSTDOWN
                                                    : -EREMOTEIO,
                     "the archive at %s answered a %s with %ld%s%s%s", s3->config.endpoint,
                     transfer->request->method, status, code[0] ? " " : "", code, advice(code));
}

static int send_once(struct transfer *transfer, CURLcode *outcome, struct error *err)
{
    struct mp4_buffer *reply = transfer->request->reply;
    reply->size = 0;
    *outcome = perform(transfer);
    mp4_put8(reply, 0);
    reply->size--;
    return judge(transfer, *outcome, err);
}

/* Returns false if the request is cancelled meanwhile. */
static bool wait_to_retry(struct transfer *transfer, int64_t delay)
{
    for (; delay > 0 && !on_progress(transfer, 0, 0, 0, 0); delay -= PACE)
        clock_sleep(&system_clock, PACE);
    return delay <= 0;
}

/* The archiver repeats what it writes by itself, and a timeout has taken long enough already. */
static int send_with_retries(struct transfer *transfer, struct error *err)
{
    int tries = strcmp(transfer->request->method, "GET") == 0 ? READ_TRIES : 1;
    for (int64_t delay = FIRST_RETRY;; delay *= 2) {
        CURLcode outcome;
        int result = send_once(transfer, &outcome, err);
        if (result != -EHOSTDOWN || outcome == CURLE_OPERATION_TIMEDOUT || --tries == 0)
            return result;
        if (!wait_to_retry(transfer, delay))
            return error_set(err, -ECANCELED, "the request to the archive was cancelled");
    }
}

int s3_send(struct s3 *s3, const struct s3_request *request, struct error *err)
{
    struct transfer transfer = {.s3 = s3, .request = request};
    int result = add_checksums(&transfer, err);
    if (result == 0)
        result = send_with_retries(&transfer, err);
    curl_slist_free_all(transfer.headers);
    return result;
}

#include "common/log.h"
#include "storage/archive/s3_request.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct s3 *s3_new(const struct archive_config *config, struct s3_watch watch)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    struct s3 *s3 = xcalloc(1, sizeof(*s3));
    *s3 = (struct s3){.config = *config, .watch = watch, .curl = must(curl_easy_init())};
    return s3;
}

void s3_free(struct s3 *s3)
{
    if (!s3)
        return;
    curl_easy_cleanup(s3->curl);
    curl_global_cleanup();
    free(s3->bucket_url);
    free(s3->folder);
    free(s3);
}

/* Neither a prefix nor a segment's path has any character that a URL must escape. */
static int send_for_key(struct s3 *s3, const char *key, struct s3_request request,
                        struct error *err)
{
    int result = s3_locate(s3, err);
    if (result < 0)
        return result;
    struct mp4_buffer unwanted = {0};
    bool has_slash = s3->bucket_url[strlen(s3->bucket_url) - 1] == '/';
    char *url = xasprintf("%s%s%s/%s", s3->bucket_url, has_slash ? "" : "/", s3->folder, key);
    request.url = url;
    if (!request.reply)
        request.reply = &unwanted;
    result = s3_send(s3, &request, err);
    mp4_buffer_close(&unwanted);
    free(url);
    return result;
}

int s3_put(struct s3 *s3, const char *key, const struct s3_body *body, struct error *err)
{
    return send_for_key(s3, key, (struct s3_request){.method = "PUT", .body = body}, err);
}

int s3_get_range(struct s3 *s3, const char *key, int64_t offset, int64_t size,
                 struct mp4_buffer *out, struct error *err)
{
    char range[48];
    snprintf(range, sizeof(range), "%" PRId64 "-%" PRId64, offset, offset + size - 1);
    struct s3_request request = {
        .method = "GET", .range = range, .reply = out, .largest_reply = size};
    int result = send_for_key(s3, key, request, err);
    if (result == 0 && (int64_t)out->size != size)
        return error_set(err, -EREMOTEIO, "the archive's copy of %s has the wrong length", key);
    return result;
}

int s3_get(struct s3 *s3, const char *key, struct mp4_buffer *out, struct error *err)
{
    struct s3_request request = {
        .method = "GET", .reply = out, .largest_reply = S3_LARGEST_DOCUMENT};
    return send_for_key(s3, key, request, err);
}

static void warn_of_versions(struct s3 *s3)
{
    struct curl_header *marker;
    if (s3->told_of_versions ||
        curl_easy_header(s3->curl, "x-amz-delete-marker", 0, CURLH_HEADER, -1, &marker) ||
        strcasecmp(marker->value, "true") != 0)
        return;
    s3->told_of_versions = true;
    log_warning("the bucket %s has versioning on, so it keeps the footage that max_age deletes: "
                "give it a lifecycle rule with NoncurrentVersionExpiration and "
                "ExpiredObjectDeleteMarker",
                s3->config.bucket);
}

int s3_delete(struct s3 *s3, const char *key, struct error *err)
{
    int result = send_for_key(s3, key, (struct s3_request){.method = "DELETE"}, err);
    if (result == 0)
        warn_of_versions(s3);
    return result == -ENOENT ? 0 : result;
}

#include "storage/archive/s3_request.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_DOCUMENT (16 << 20)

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
    free(s3);
}

/* Neither a prefix nor a segment's path has any character that a URL must escape. */
static int send_for_key(struct s3 *s3, const char *key, struct s3_request request,
                        struct error *err)
{
    struct mp4_buffer unwanted = {0};
    char *target = xasprintf("/%s/%s", s3->config.prefix, key);
    request.target = target;
    if (!request.reply)
        request.reply = &unwanted;
    int result = s3_send(s3, &request, err);
    mp4_buffer_close(&unwanted);
    free(target);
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
    struct s3_request request = {.method = "GET", .reply = out, .largest_reply = LARGEST_DOCUMENT};
    return send_for_key(s3, key, request, err);
}

int s3_delete(struct s3 *s3, const char *key, struct error *err)
{
    int result = send_for_key(s3, key, (struct s3_request){.method = "DELETE"}, err);
    return result == -ENOENT ? 0 : result;
}

/* libcurl 7 signs the query as it stands, so it is escaped and in alphabetical order. */
static int fetch_page(struct s3 *s3, struct s3_listing *listing, struct error *err)
{
    char *prefix = must(curl_easy_escape(s3->curl, s3->config.prefix, 0));
    char *after = must(curl_easy_escape(s3->curl, listing->object.key, 0));
    char *target =
        xasprintf("?list-type=2&prefix=%s%%2F&start-after=%s%%2F%s", prefix, prefix, after);
    struct s3_request request = {.method = "GET",
                                 .target = target,
                                 .reply = &listing->page,
                                 .largest_reply = LARGEST_DOCUMENT};
    int result = s3_send(s3, &request, err);
    curl_free(prefix);
    curl_free(after);
    free(target);

    char truncated[8] = "";
    const char *xml = (const char *)listing->page.data;
    /* Taking a web page for an empty bucket would clear the timeline. */
    if (result == 0 && (!xml_element(xml, "IsTruncated", truncated, sizeof(truncated)) ||
                        !strstr(xml, "</ListBucketResult>")))
        result = error_set(err, -EREMOTEIO, "%s does not answer like an S3 store: check endpoint",
                           s3->config.endpoint);
    listing->position = 0;
    listing->last_page = result == 0 && strcmp(truncated, "false") == 0;
    if (result < 0)
        listing->page.size = 0;
    return result;
}

static bool take_object(const struct s3 *s3, struct s3_listing *listing)
{
    const char *xml = (const char *)listing->page.data;
    const char *entry = listing->page.size ? strstr(xml + listing->position, "<Contents>") : NULL;
    char key[S3_KEY_SIZE], size[24];
    const char *end = entry ? xml_element(entry, "Key", key, sizeof(key)) : NULL;
    if (!end || !xml_element(entry, "Size", size, sizeof(size)))
        return false;
    listing->position = end - xml;
    TEXT_COPY(listing->object.key, key + MIN(strlen(s3->config.prefix) + 1, strlen(key)));
    listing->object.size = strtoll(size, NULL, 10);
    return true;
}

int s3_list_next(struct s3 *s3, struct s3_listing *listing, struct error *err)
{
    if (take_object(s3, listing))
        return 1;
    if (listing->last_page)
        return 0;
    struct s3_object before = listing->object;
    int result = fetch_page(s3, listing, err);
    if (result < 0)
        return result;
    bool found = take_object(s3, listing);
    if (listing->last_page || (found && strcmp(listing->object.key, before.key) >= 0))
        return found;
    listing->object = before;
    listing->page.size = 0;
    return error_set(err, -EREMOTEIO, "%s does not list its objects in order", s3->config.endpoint);
}

void s3_listing_close(struct s3_listing *listing)
{
    mp4_buffer_close(&listing->page);
    *listing = (struct s3_listing){0};
}

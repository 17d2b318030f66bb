/* Lists the bucket, a page at a time. */
#include "storage/archive/s3_request.h"

#include <stdlib.h>
#include <string.h>

/* Each can stand for a thousand deleted objects, in a bucket that keeps versions. */
#define MOST_EMPTY_PAGES 10000

/* libcurl 7 signs the query as it stands, so it is escaped and in alphabetical order. */
static char *page_url(struct s3 *s3, const char *bucket_url, const char *folder,
                      struct s3_page page)
{
    const char *from = page.token ? page.token : page.after_key ? page.after_key : "";
    char *prefix = must(curl_easy_escape(s3->curl, folder, 0));
    char *start = must(curl_easy_escape(s3->curl, from, 0));
    char *url = page.token ? xasprintf("%s?continuation-token=%s&list-type=2&prefix=%s%%2F",
                                       bucket_url, start, prefix)
                           : xasprintf("%s?list-type=2&prefix=%s%%2F&start-after=%s%%2F%s",
                                       bucket_url, prefix, prefix, start);
    curl_free(prefix);
    curl_free(start);
    return url;
}

int s3_fetch_page(struct s3 *s3, const char *bucket_url, const char *folder, struct s3_page page,
                  struct mp4_buffer *reply, struct error *err)
{
    char *url = page_url(s3, bucket_url, folder, page);
    struct s3_request request = {
        .method = "GET", .url = url, .reply = reply, .largest_reply = S3_LARGEST_DOCUMENT};
    int result = s3_send(s3, &request, err);
    free(url);
    const char *xml = (const char *)reply->data;
    /* Taking a web page for an empty bucket would clear the timeline. */
    if (result == 0 && !(strstr(xml, "<IsTruncated>") && strstr(xml, "</ListBucketResult>")))
        return error_set(err, -EREMOTEIO, "%s does not answer like an S3 store: check endpoint",
                         s3->config.endpoint);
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
    TEXT_COPY(listing->object.key, key + MIN(strlen(s3->folder) + 1, strlen(key)));
    listing->object.size = strtoll(size, NULL, 10);
    return true;
}

/* Returns as s3_list_next(). */
static int turn_page(struct s3 *s3, struct s3_listing *listing, struct error *err)
{
    struct s3_object before = listing->object;
    struct s3_page page = {listing->token[0] ? listing->token : NULL, before.key};
    int result = s3_locate(s3, err);
    if (result == 0)
        result = s3_fetch_page(s3, s3->bucket_url, s3->folder, page, &listing->page, err);
    if (result < 0)
        return result;

    const char *xml = (const char *)listing->page.data;
    listing->position = 0;
    listing->last_page = strstr(xml, "<IsTruncated>false<");
    listing->token[0] = '\0';
    xml_element(xml, "NextContinuationToken", listing->token, sizeof(listing->token));
    bool found = take_object(s3, listing);
    listing->empty_pages = found ? 0 : listing->empty_pages + 1;
    if (listing->last_page || (found && strcmp(listing->object.key, before.key) >= 0))
        return found;
    listing->object = before;
    if (found)
        return error_set(err, -EREMOTEIO, "%s does not list its objects in order",
                         s3->config.endpoint);
    if (!listing->token[0] || listing->empty_pages > MOST_EMPTY_PAGES)
        return error_set(err, -EREMOTEIO, "%s says that it has more objects, but lists none",
                         s3->config.endpoint);
    return -EAGAIN;
}

int s3_list_next(struct s3 *s3, struct s3_listing *listing, struct error *err)
{
    if (take_object(s3, listing))
        return 1;
    if (listing->last_page)
        return 0;
    int result = turn_page(s3, listing, err);
    if (result < 0 && result != -EAGAIN) {
        /* A token can expire, so the next try goes on from the latest key. */
        listing->token[0] = '\0';
        listing->page.size = 0;
        listing->empty_pages = 0;
    }
    return result;
}

/*
 * Finds the bucket. Its name usually follows the endpoint, but some providers give out an endpoint
 * that has it already: https://BUCKET.HOST or https://HOST/BUCKET. A store's own host may have such
 * a name too, so only its answers can tell.
 */
#include "storage/archive/s3_request.h"

#include <stdlib.h>
#include <string.h>

static void set_place(struct s3 *s3, const char *bucket_url, const char *folder)
{
    free(s3->bucket_url);
    free(s3->folder);
    s3->bucket_url = xstrdup(bucket_url);
    s3->folder = xstrdup(folder);
}

/* Earlier versions added the bucket's name regardless, so their uploads lie in BUCKET/PREFIX. */
static int locate_within_endpoint(struct s3 *s3, const char *endpoint, struct mp4_buffer *page,
                                  struct error *err)
{
    char *url = xasprintf("%s/", endpoint);
    char *old_folder = xasprintf("%s/%s", s3->config.bucket, s3->config.prefix);
    int result = s3_fetch_page(s3, url, old_folder, (struct s3_page){0}, page, err);
    if (result == 0) {
        const char *xml = (const char *)page->data;
        bool in_use = strstr(xml, "<Contents>") || strstr(xml, "<IsTruncated>true");
        set_place(s3, url, in_use ? old_folder : s3->config.prefix);
        s3->located = true;
    }
    free(old_folder);
    free(url);
    return result;
}

int s3_locate(struct s3 *s3, struct error *err)
{
    if (s3->located)
        return 0;
    const char *endpoint = s3->config.endpoint; /* settings_adopt() has cut off any last slash */
    char *url = xasprintf("%s/%s", endpoint, s3->config.bucket);
    char *mention = xasprintf("/%s", s3->config.bucket);
    struct mp4_buffer page = {0};
    int result = strcasestr(endpoint, mention)
                     ? s3_fetch_page(s3, url, s3->config.prefix, (struct s3_page){0}, &page, err)
                     : 0;
    if (result == -ENOENT) { /* it took the bucket's name for a key */
        result = locate_within_endpoint(s3, endpoint, &page, err);
    } else if (result == 0 || result == -EREMOTEIO) { /* a key that may not list can still put */
        set_place(s3, url, s3->config.prefix);
        s3->located = result == 0;
        result = 0;
    }
    mp4_buffer_close(&page);
    free(mention);
    free(url);
    return result;
}

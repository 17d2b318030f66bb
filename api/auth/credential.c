#include "api/auth/credential.h"

#include "api/cookie.h"
#include "api/handler/private.h"
#include "api/http/request.h"
#include "api/http/server.h"
#include "common/timestamp.h"
#include "storage/state/shares.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define MOST_USES_WAITING 64

bool credential_matches(const char *secret, const char *given)
{
    return secret[0] && strlen(given) == strlen(secret) &&
           sodium_memcmp(secret, given, strlen(secret)) == 0;
}

static int read_link(struct request *request, struct error *err)
{
    struct credential *credential = &request->credential;
    const char *query = strchr(request->target, '?');
    if (!query || !text_starts_with(request->path, API_PREFIX) ||
        !link_verify(request->api->link_key, request->path + strlen(API_PREFIX), query + 1,
                     &credential->link))
        return error_set(err, -EACCES, "the link has been changed or cut short");
    if (request_now(request) >= credential->link.expires)
        return error_set(err, -EACCES, "the link expired at %s",
                         timestamp_format(credential->link.expires).text);
    credential->kind = CREDENTIAL_LINK;
    return 0;
}

/* For players that take only a URL: http://any:TOKEN@host/. */
static bool read_basic_password(struct request *request)
{
    char *password = NULL;
    char *name = MHD_basic_auth_get_username_password(request->connection->handle, &password);
    bool found = password && TEXT_COPY(request->credential.secret, password);
    MHD_free(name);
    MHD_free(password);
    return found;
}

int credential_read(struct request *request, struct error *err)
{
    const char *cookie = cookie_read(request);
    if (query_text(request, "signature"))
        return read_link(request, err);

    static const char bearer[] = "Bearer ";
    struct credential *credential = &request->credential;
    const char *header = request_header(request, "Authorization");
    if (header && strncasecmp(header, bearer, strlen(bearer)) == 0) {
        credential->kind = CREDENTIAL_TOKEN;
        header += strlen(bearer);
        TEXT_COPY(credential->secret, header + strspn(header, " "));
    } else if (cookie) { /* before Basic, which may be meant for a proxy */
        credential->kind = CREDENTIAL_SESSION;
        TEXT_COPY(credential->secret, cookie);
    } else if (read_basic_password(request)) {
        credential->kind = CREDENTIAL_TOKEN;
    }
    return 0;
}

static int check_link(struct state *state, struct link link, struct account *account,
                      struct error *err)
{
    *account = (struct account){.name = "dvrd"};
    int result = link.signer ? account_find_id(state, link.signer, account, err) : 0;
    if (result == -ENOENT)
        return error_set(err, -EACCES, "the account that made this link has been removed");
    account->grant.role = ROLE_VIEWER;
    return result == 0 && link.id ? share_check(state, link.id, link.expires, err) : result;
}

struct use {
    struct job job;
    struct api *api;
    int64_t account;
    struct credential credential;
};

static void write_use(void *context)
{
    const struct use *use = context;
    bool session = use->credential.kind == CREDENTIAL_SESSION;
    account_note_use(use->api->services.state, use->account,
                     session ? use->credential.secret : NULL);
}

static void free_use(void *context)
{
    struct use *use = context;
    use->api->uses_waiting--;
    free(use);
}

/* If too many are waiting, it is left to the caller's next request. */
static void note_use_later(struct api *api, const struct credential *credential, int64_t account)
{
    struct use *use = xcalloc(1, sizeof(*use));
    *use = (struct use){
        {.context = use, .run = write_use, .done = free_use}, api, account, *credential};
    if (++api->uses_waiting > MOST_USES_WAITING || !jobs_submit(api->jobs, LANE_AUDIT, &use->job))
        free_use(use);
}

int credential_check(struct api *api, const struct credential *credential, struct account *account,
                     struct error *err)
{
    struct state *state = api->services.state;
    if (credential->kind == CREDENTIAL_LINK)
        return check_link(state, credential->link, account, err);
    bool session = credential->kind == CREDENTIAL_SESSION;
    if (!session && credential_matches(api->demo_secret, credential->secret) &&
        account_find(state, ACCOUNT_USER, DEMO_USER, account, NULL) == 0)
        return 0;
    int result = session ? session_check(state, credential->secret, account, err)
                         : token_check(state, credential->secret, account, err);
    if (result == 0 && account->use_is_due)
        note_use_later(api, credential, account->id);
    return result;
}

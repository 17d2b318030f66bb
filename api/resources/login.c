/* Getting in and out. Whatever takes a password runs on one thread, which has the throttle. */
#include "api/access/throttle.h"
#include "api/http/request.h"
#include "api/private.h"
#include "api/resources/accounts.h"
#include "api/resources/resources.h"

#include <inttypes.h>

/* As long as browsers allow: it is the session that expires, once it has lain unused. */
#define COOKIE_LIFETIME (400 * DAY)

static void set_cookie(struct request *request, const char *secret, int64_t lifetime)
{
    reply_header(request, "Set-Cookie",
                 SESSION_COOKIE "=%s; Path=%s; Max-Age=%" PRId64 "; HttpOnly; SameSite=Strict%s",
                 secret, request->site.root, lifetime / SECOND,
                 request->site.secure ? "; Secure" : "");
}

/* Makes the named user the caller, and gives the cookie. Or replies, and returns false. */
static bool start_session(struct request *request, const char *name)
{
    struct error err;
    char secret[CREDENTIAL_SIZE];
    struct state *state = request_services(request)->state;
    int result = account_find(state, ACCOUNT_USER, name, &request->account, &err);
    if (result == 0)
        result = session_start(state, &request->account, secret, &err);
    if (result < 0) {
        reply_error(request, result, &err);
        return false;
    }
    request->identified = true;
    set_cookie(request, secret, COOKIE_LIFETIME);
    return true;
}

/* Replies, with that status if the password is wrong, unless it returns true. */
static bool check_password(struct request *request, const char *name, const char *password,
                           int status)
{
    struct throttle *throttle = request->api->throttle;
    int64_t now = clock_now(&system_clock);
    int64_t wait = throttle_attempt(throttle, &request->site.client, name, now);
    if (wait) {
        int64_t seconds = (wait + SECOND - 1) / SECOND;
        reply_header(request, "Retry-After", "%" PRId64, seconds);
        reply_problem(request, 429, "too many wrong passwords: try again in %" PRId64 " s",
                      seconds);
        return false;
    }

    struct error err;
    struct account user = {0};
    int result = user_check_password(request_services(request)->state, name, password, &user, &err);
    if (result == -EACCES) {
        /* A name that does not exist may be a password, typed into the wrong box. */
        request_audit(request, "login.fail", "%s", user.id ? user.name : "an unknown name");
        request->audit_failure = true;
        reply_problem(request, status, "%s", err.message);
    } else if (result < 0) {
        reply_error(request, result, &err);
    } else {
        throttle_forgive(throttle, &request->site.client, name, now);
    }
    return result == 0;
}

static bool read_name_and_password(struct request *request, const char **name,
                                   const char **password)
{
    return body_require(request, NAMES("name", "password")) &&
           body_text(request, "name", ACCOUNT_NAME_SIZE - 1, name) &&
           body_text(request, "password", PASSWORD_MAX_LENGTH, password);
}

void handle_login(struct request *request)
{
    const char *name = "", *password = "";
    if (!body_allow(request, NAMES("name", "password")) ||
        !read_name_and_password(request, &name, &password) ||
        !check_password(request, name, password, 401) || !start_session(request, name))
        return;
    request_audit(request, "login", "with a password");
    handle_me(request);
}

void handle_setup(struct request *request)
{
    const char *secret = "", *name = "", *password = "";
    struct state *state = request_services(request)->state;
    if (!body_text(request, "secret", PASSWORD_MAX_LENGTH, &secret))
        return;
    if (!credential_matches(request->api->setup_secret, secret) ||
        account_count(state, ACCOUNT_USER, NULL) != 0) {
        reply_problem(request, 403,
                      "this set-up link is wrong or has been used; until there is a user, the "
                      "recorder prints a new one each time it starts");
        return;
    }
    if (!body_allow(request, NAMES("secret", "name", "password")) ||
        !read_name_and_password(request, &name, &password))
        return;

    struct error err;
    int result = user_add(state, name, password, &(struct grant){.role = ROLE_ADMIN}, &err);
    if (result < 0) {
        reply_error(request, result, &err);
    } else if (start_session(request, name)) {
        request_audit(request, "setup", "%s: admin", name);
        reply_json(request, 201, account_json(&request->account));
    }
}

void handle_demo_login(struct request *request)
{
    const char *token = query_text(request, "token");
    if (!token || !credential_matches(request->api->demo_secret, token)) {
        reply_problem(request, 403, "this is not the link that the running demo printed");
    } else if (start_session(request, DEMO_USER)) {
        request_audit(request, "login", "with the demo's link");
        reply_header(request, "Location", "../../");
        reply_bytes(request, "text/plain", "", 0);
        request->reply.status = 303;
    }
}

void handle_logout(struct request *request)
{
    struct error err;
    if (request->credential.kind == CREDENTIAL_SESSION) {
        int result =
            session_end(request_services(request)->state, request->credential.secret, &err);
        if (result < 0) {
            reply_error(request, result, &err);
            return;
        }
        request_audit(request, "logout", "%s", request_caller(request));
        request_revoke(request);
    }
    set_cookie(request, "", 0);
    reply_empty(request);
}

void handle_me(struct request *request)
{
    reply_json(request, 200, account_json(&request->account));
}

void handle_own_password(struct request *request)
{
    if (request->account.kind != ACCOUNT_USER) {
        reply_problem(request, 409, "a token has no password");
        return;
    }
    struct account user = request->account;
    const char *current = "", *password = "";
    const char *const *members = NAMES("current_password", "password");
    if (!body_allow(request, members) || !body_require(request, members) ||
        !body_text(request, "current_password", PASSWORD_MAX_LENGTH, &current) ||
        !body_text(request, "password", PASSWORD_MAX_LENGTH, &password) ||
        !check_password(request, user.name, current, 403))
        return;

    struct error err;
    int result = user_set_password(request_services(request)->state, user.name, password, &err);
    if (result < 0) {
        reply_error(request, result, &err);
    } else if (start_session(request, user.name)) {
        request_audit(request, "user.change", "%s: new password", user.name);
        reply_empty(request);
    }
    request_revoke(request);
}

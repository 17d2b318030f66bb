/*
 * Logging in and out. A login is throttled before it joins a queue. Logins from addresses that are
 * new to the name have a queue of their own, so that strangers cannot delay the owner.
 */
#include "api/handler/call.h"
#include "api/handler/limits.h"
#include "api/resources/resources.h"

#include <inttypes.h>
#include <stdlib.h>

struct login {
    struct guesser guesser;
    const char *password;
};

/* Makes the named user the caller, and gives the cookie. Or replies, and returns false. */
static bool start_session(struct request *request, const char *name)
{
    struct error err;
    char secret[CREDENTIAL_SIZE];
    struct state *state = request_services(request)->state;
    int result = account_find(state, ACCOUNT_USER, name, &call_of(request)->account, &err);
    if (result == 0)
        result = session_start(state, &call_of(request)->account,
                               address_format_network(&request->site.client).text, secret, &err);
    if (!request_check_result(request, result, &err))
        return false;
    call_of(request)->identified = true;
    cookie_set(request, secret);
    return true;
}

static void locate_guesser(struct request *request, struct guesser *guesser)
{
    guesser->network = address_format_network(&request->site.client);
    guesser->familiar = user_has_logged_in_from(request_services(request)->state, guesser->name,
                                                guesser->network.text);
}

/* Replies, and returns true, if there is a wait. */
static bool refuse_for(struct request *request, int64_t wait)
{
    if (!wait)
        return false;
    int64_t seconds = (wait + SECOND - 1) / SECOND;
    reply_header(request, "Retry-After", "%" PRId64, seconds);
    reply_problem(request, 429, "too many wrong passwords: try again in %" PRId64 " s", seconds);
    return true;
}

/* Replies, with that status if the password is wrong, unless it returns true. */
static bool check_password(struct request *request, const struct login *login, int status)
{
    struct throttle *throttle = auth_throttle(api_of(request)->auth);
    int64_t now = real_now();
    if (refuse_for(request, throttle_attempt(throttle, &login->guesser, now)))
        return false;

    struct error err;
    struct account user = {0};
    int result = user_check_password(request_services(request)->state, login->guesser.name,
                                     login->password, &user, &err);
    if (result == -EACCES) {
        /* A name that does not exist may be a password, typed into the wrong box. */
        request_audit(request, "login.fail", "%s", user.id ? user.name : "an unknown name");
        request_audit_failure_too(request);
        reply_problem(request, status, "%s", err.message);
    } else if (result < 0) {
        reply_error(request, result, &err);
    } else {
        throttle_forgive(throttle, &login->guesser, now);
    }
    return result == 0;
}

/* A phone's keyboard adds a space after a word, and no name has one at either end. */
static bool read_login(struct request *request, struct login *login)
{
    const char *typed = "";
    if (!body_require(request, NAMES("name", "password")) ||
        !body_text(request, "name", LIMIT_BODY, &typed) ||
        !body_text(request, "password", PASSWORD_MAX_LENGTH, &login->password))
        return false;
    char *name = xstrdup(typed);
    bool fits = TEXT_COPY(login->guesser.name, text_trim(name));
    free(name);
    if (!fits)
        reply_problem(request, 400, "name must be text of at most %d bytes", ACCOUNT_NAME_SIZE - 1);
    return fits;
}

static void log_in(struct request *request)
{
    const struct login *login = request_scratch(request, sizeof(*login), NULL);
    if (!check_password(request, login, 401) || !start_session(request, login->guesser.name))
        return;
    request_audit(request, "login", "with a password");
    reply_json(request, 200, account_json(request_account(request)));
}

void handle_login(struct request *request)
{
    struct login *login = request_scratch(request, sizeof(*login), NULL);
    if (!body_allow(request, NAMES("name", "password")) || !read_login(request, login))
        return;
    locate_guesser(request, &login->guesser);
    int64_t wait = throttle_wait(auth_throttle(api_of(request)->auth), &login->guesser, real_now());
    if (!refuse_for(request, wait))
        request_continue(request, login->guesser.familiar ? LANE_PASSWORD : LANE_STRANGER, log_in);
}

void handle_setup(struct request *request)
{
    struct login login = {.password = ""};
    const char *secret = "", *name = login.guesser.name;
    struct state *state = request_services(request)->state;
    if (!body_text(request, "secret", PASSWORD_MAX_LENGTH, &secret))
        return;
    if (!auth_is_setup_secret(api_of(request)->auth, secret)) {
        reply_problem(request, 403,
                      "this set-up link is wrong or has been used; until there is a user, the "
                      "recorder prints a new one each time it starts");
        return;
    }
    if (!body_allow(request, NAMES("secret", "name", "password")) || !read_login(request, &login))
        return;

    struct error err;
    int result = user_add(state, name, login.password, &(struct grant){.role = ROLE_ADMIN}, &err);
    if (request_check_result(request, result, &err) && start_session(request, name)) {
        request_audit(request, "setup", "%s: admin", name);
        reply_json(request, 201, account_json(request_account(request)));
    }
}

void handle_demo_login(struct request *request)
{
    const char *token = query_text(request, "token");
    if (!token || !auth_is_demo_secret(api_of(request)->auth, token)) {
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
    if (call_of(request)->credential.kind == CREDENTIAL_SESSION) {
        int result = session_end(request_services(request)->state,
                                 call_of(request)->credential.secret, &err);
        if (!request_check_result(request, result, &err))
            return;
        request_audit(request, "logout", "%s", request_caller(request));
        request_revoke(request);
    }
    cookie_clear(request);
    reply_empty(request);
}

void handle_me(struct request *request)
{
    cookie_upgrade(request);
    reply_json(request, 200, account_json(request_account(request)));
}

void handle_own_password(struct request *request)
{
    if (request_account(request)->kind != ACCOUNT_USER) {
        reply_problem(request, 409, "a token has no password");
        return;
    }
    struct account user = *request_account(request);
    struct login login = {.password = ""};
    TEXT_COPY(login.guesser.name, user.name);
    locate_guesser(request, &login.guesser);
    const char *password = "";
    const char *const *members = NAMES("current_password", "password");
    if (!body_allow(request, members) || !body_require(request, members) ||
        !body_text(request, "current_password", PASSWORD_MAX_LENGTH, &login.password) ||
        !body_text(request, "password", PASSWORD_MAX_LENGTH, &password) ||
        !check_password(request, &login, 403))
        return;

    struct error err;
    int result = user_set_password(request_services(request)->state, user.name, password, &err);
    if (request_check_result(request, result, &err) && start_session(request, user.name)) {
        request_audit(request, "user.change", "%s: new password", user.name);
        reply_empty(request);
    }
    request_revoke(request);
}

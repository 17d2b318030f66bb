/*
 * What a route's handler can ask about its request. api/http/ has the input and the replies.
 *
 * A handler is called once the request is complete and permitted: the caller is known, has the
 * route's role, and may see the channel that the path names, which exists. It runs on the lane that
 * its row in api/routes.c names, and before it returns it either replies, once, or passes the
 * request on with request_continue(). One thread at a time has the request. Nothing is sent, and
 * the next step does not start, until the handler has returned.
 *
 *     void handle_example(struct request *request)
 *     {
 *         int64_t start, end;
 *         if (!query_range(request, DAY, &start, &end))
 *             return;
 *         ...
 *         reply_json(request, 200, json_pack("{s:o}", "start", json_time(start)));
 *     }
 */
#pragma once

#include "api/handler/services.h"
#include "api/http/request.h"
#include "storage/state/accounts.h"

/* What was asked. Everything returned lives as long as the request. */

const struct api_services *request_services(const struct request *request);
/* The date, on the scale of the footage. */
int64_t request_now(const struct request *request);
/* The part of the path that stands for {name} in the route. */
const char *request_parameter(const struct request *request, const char *name);
/* The {id} of a route under /channels/. */
const char *request_channel(const struct request *request);
/* The {id} of a route whose things are numbered. Replies 404 if it is no number. */
bool request_number(struct request *request, int64_t *id);

/* The user or token that is calling. */
const struct account *request_account(const struct request *request);
/* Its name. */
const char *request_caller(const struct request *request);
/* For a channel that is named elsewhere than in the path. It says nothing of whether it exists. */
bool request_may_see(const struct request *request, const char *channel);
bool request_is_admin(const struct request *request);
/* Whether the caller is a viewer of only some channels. */
bool request_is_limited(const struct request *request);
/* Replies 403 and returns false unless the caller may see the channel. */
bool request_check_channel(struct request *request, const char *channel);
/* On LANE_MAIN: the channel, if the caller may see it and it exists. Else it replies: NULL. */
struct channel *request_find_channel(struct request *request, const char *id);
/* For one that has left the config: replies 404 unless it has footage. May block. */
bool request_check_former_channel(struct request *request, const char *id);
/* In a route's first step on LANE_MAIN: the channel that the path names, which exists. */
struct channel *request_path_channel(struct request *request);

/*
 * For a playlist: target, which is relative to the request's own path ("part.m4s?n=3", with no
 * ".."), signed if the request itself came by a signed link. The caller frees it.
 */
char *request_sublink(const struct request *request, const char *target);
bool request_came_by_link(const struct request *request);

/* Adds an entry to the audit log if the reply is a success. action is a literal: "export.clip". */
void request_audit(struct request *request, const char *action, const char *format, ...)
    PRINTF_LIKE(3, 4);
/* Has that entry added whatever the reply is. */
void request_audit_failure_too(struct request *request);

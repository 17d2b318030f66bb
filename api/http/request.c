#include "api/http/request.h"

#include "api/admission.h"
#include "api/handler/private.h"
#include "api/http/server.h"
#include "common/log.h"

#include <stdlib.h>
#include <string.h>

void fields_add(struct fields *fields, const char *name, const char *value)
{
    fields->items = xreallocarray(fields->items, fields->count + 1, sizeof(*fields->items));
    fields->items[fields->count++] = (struct field){xstrdup(name), xstrdup(value)};
}

const char *fields_find(const struct fields *fields, const char *name)
{
    for (size_t i = 0; i < fields->count; i++)
        if (strcasecmp(fields->items[i].name, name) == 0)
            return fields->items[i].value;
    return NULL;
}

void fields_free(struct fields *fields)
{
    for (size_t i = 0; i < fields->count; i++) {
        free(fields->items[i].name);
        free(fields->items[i].value);
    }
    free(fields->items);
}

struct request *request_new(struct api *api, struct connection *connection, const char *target)
{
    struct request *request = xcalloc(1, sizeof(*request));
    request->api = api;
    request->serial = ++api->requests_begun;
    request->references = 1;
    request->connection = connection;
    request->target = xstrdup(target);
    LIST_INSERT_HEAD(&api->requests, request, link);
    return request;
}

void request_retain(struct request *request)
{
    request->references++;
}

void request_release(struct request *request)
{
    if (--request->references)
        return;
    if (request->release)
        request->release(request->scratch);
    if (request->reply.response)
        MHD_destroy_response(request->reply.response);
    if (request->transfer)
        request->transfer->free(request->transfer);
    json_decref(request->reply.json);
    json_decref(request->body);
    fields_free(&request->reply.headers);
    fields_free(&request->headers);
    fields_free(&request->query);
    fields_free(&request->parameters);
    free(request->scratch);
    free(request->audit);
    free(request->upload);
    free(request->method);
    free(request->path);
    free(request->target);
    free(request);
}

void request_detach(struct request *request)
{
    LIST_REMOVE(request, link);
    request->connection = NULL;
    request_release(request);
}

void request_continue(struct request *request, enum lane lane, handler_fn *next)
{
    request->lane = lane;
    request->next = next;
}

static void take_step(void *context)
{
    struct request *request = context;
    request->step = request->next;
    request->next = NULL;
    request->step(request);
}

static void advance(struct request *request);
static bool hand_to_audit(struct request *request);

static void step_done(void *context)
{
    struct request *request = context;
    /* What was done belongs in the audit log, even if the client did not wait to hear of it. */
    if (request->connection)
        advance(request);
    else if (request->reply.status)
        hand_to_audit(request);
    request_release(request);
}

static bool hand_to_worker(struct request *request)
{
    request->job = (struct job){.context = request, .run = take_step, .done = step_done};
    if (!jobs_submit(request->api->jobs, request->lane, &request->job))
        return false;
    request_retain(request);
    return true;
}

static bool hand_to_audit(struct request *request)
{
    if (!request_audit_is_due(request))
        return false;
    request_continue(request, LANE_AUDIT, request_audit_write);
    if (hand_to_worker(request))
        return true;
    log_warning("too busy to add %s to the audit log", request->audit->action);
    return false;
}

static void advance(struct request *request)
{
    while (request->next && request->lane == LANE_MAIN)
        take_step(request);
    if (request->parked || (request->next && hand_to_worker(request)))
        return;
    if (request->next)
        reply_problem(request, 503, "the recorder has too many requests to work on: try again");

    /* Before the reply goes, so that whoever has the reply can find the entry. */
    if (hand_to_audit(request))
        return;
    request->answered = true;
    connection_resume(request->connection);
}

void request_start(struct request *request)
{
    if (!request->reply.status)
        request_continue(request, LANE_MAIN, admission_check);
    advance(request);
}

void request_park(struct request *request)
{
    request->parked = true;
    request_retain(request);
}

void request_wake(struct request *request, enum lane lane, handler_fn *next)
{
    request->parked = false;
    request_continue(request, lane, next);
    step_done(request);
}

void *request_scratch(struct request *request, size_t size, void (*release)(void *scratch))
{
    if (!request->scratch) {
        request->scratch = xcalloc(1, size);
        request->release = release;
    }
    return request->scratch;
}

const struct api_services *request_services(const struct request *request)
{
    return &request->api->services;
}

int64_t request_now(const struct request *request)
{
    return wallclock_now(request->api->services.wall);
}

const char *request_header(const struct request *request, const char *name)
{
    return fields_find(&request->headers, name);
}

const char *request_parameter(const struct request *request, const char *name)
{
    return fields_find(&request->parameters, name);
}

const char *request_channel(const struct request *request)
{
    return request_parameter(request, "id");
}

json_t *request_body(const struct request *request)
{
    return request->body;
}

const char *request_caller(const struct request *request)
{
    return request->account.name;
}

#include "api/handler/route.h"

#include "api/handler/call.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Adds what stands for each {name} to parameters, unless that is NULL. */
static bool matches(const struct route *route, const char *path, struct fields *parameters)
{
    const char *pattern = route->path;
    if (pattern[0] != '/') {
        if (!text_starts_with(path, API_PREFIX))
            return false;
        path += strlen(API_PREFIX);
    }
    while (*pattern) {
        if (*pattern != '{') {
            if (*pattern++ != *path++)
                return false;
            continue;
        }
        size_t name_length = strcspn(++pattern, "}"), length = strcspn(path, "/");
        if (!length)
            return false;
        if (parameters) {
            char *name = must(strndup(pattern, name_length)), *value = must(strndup(path, length));
            fields_add(parameters, name, value);
            free(name);
            free(value);
        }
        pattern += name_length + 1;
        path += length;
    }
    return !*path;
}

static const struct route *find(const struct route *routes, const char *method, const char *path)
{
    if (strcmp(method, "HEAD") == 0)
        method = "GET";
    for (const struct route *route = routes; route->method; route++)
        if (strcmp(route->method, method) == 0 && matches(route, path, NULL))
            return route;
    return NULL;
}

static void refuse(struct request *request)
{
    char allowed[64] = "";
    size_t used = 0;
    const char *const *methods = NAMES("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE");
    for (; *methods; methods++)
        if (find(api_of(request)->routes, *methods, request->path))
            used += snprintf(allowed + used, sizeof(allowed) - used, "%s%s", used ? ", " : "",
                             *methods);
    if (!used) {
        reply_problem(request, 404,
                      "there is no route %.200s; " API_PREFIX "openapi.yaml lists them all",
                      request->path);
        return;
    }
    reply_header(request, "Allow", "%s", allowed);
    reply_problem(request, 405, "%.200s takes only %s", request->path, allowed);
}

bool route_request(struct request *request)
{
    struct call *call = call_of(request);
    call->route = find(call->api->routes, request->method, request->path);
    if (!call->route) {
        refuse(request);
        return false;
    }
    return matches(call->route, request->path, &call->parameters);
}

const struct route *route_find(const struct route *routes, const char *path, char channel[ID_SIZE])
{
    const struct route *route = find(routes, "GET", path);
    struct fields parameters = {0};
    if (route && route_names_channel(route) && matches(route, path, &parameters))
        text_copy(channel, ID_SIZE, fields_find(&parameters, "id"));
    fields_free(&parameters);
    return route;
}

bool route_names_channel(const struct route *route)
{
    return strstr(route->path, "channels/{id}") != NULL;
}

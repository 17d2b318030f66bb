#include "api/http/request_reader.h"

#include "api/http/limits.h"
#include "api/http/server.h"

#include <stdlib.h>
#include <string.h>

/* A chunked body can be refused only at its end. After this many bytes, the client is dropped. */
#define MOST_DISCARDED (256 * LIMIT_BODY)

static enum MHD_Result copy_field(void *context, enum MHD_ValueKind kind UNUSED, const char *name,
                                  const char *value)
{
    struct fields *fields = context;
    fields_add(fields, name, value ? value : "");
    return fields->count > LIMIT_FIELDS ? MHD_NO : MHD_YES;
}

static void refuse_body(struct request *request)
{
    reply_problem(request, 413, "the body is longer than %d bytes", LIMIT_BODY);
}

bool request_read_headers(struct request *request, const char *method, const char *path)
{
    struct MHD_Connection *handle = request->connection->handle;
    request->method = xstrdup(method);
    request->path = xstrdup(path);
    MHD_get_connection_values(handle, MHD_HEADER_KIND, copy_field, &request->headers);
    MHD_get_connection_values(handle, MHD_GET_ARGUMENT_KIND, copy_field, &request->query);

    const char *length = request_header(request, "Content-Length");
    if (strlen(request->target) > LIMIT_TARGET)
        reply_problem(request, 414, "the URL is longer than %d bytes", LIMIT_TARGET);
    else if (strstr(request->target, "%00"))
        reply_problem(request, 400, "the URL contains a null character");
    else if (request->query.count > LIMIT_FIELDS)
        reply_problem(request, 414, "there are more than %d query parameters", LIMIT_FIELDS);
    else if (request->headers.count > LIMIT_FIELDS)
        reply_problem(request, 431, "there are more than %d headers", LIMIT_FIELDS);
    else if (length && strtoull(length, NULL, 10) > LIMIT_BODY)
        refuse_body(request);
    return !request->reply.status;
}

bool request_read_body(struct request *request, const char *data, size_t size)
{
    size_t before = request->upload_size;
    request->upload_size += size;
    if (request->upload_size <= LIMIT_BODY) {
        request->upload = xreallocarray(request->upload, request->upload_size, 1);
        memcpy(request->upload + before, data, size);
    } else if (!request->reply.status) {
        refuse_body(request);
    }
    return request->upload_size <= MOST_DISCARDED;
}

/* Checked on the text, so that the parser never sees such a body. */
static bool is_too_deep(const char *text, size_t size)
{
    int depth = 0;
    bool quoted = false;
    for (size_t i = 0; i < size && depth <= LIMIT_JSON_DEPTH; i++) {
        if (text[i] == '\\')
            i++;
        else if (text[i] == '"')
            quoted = !quoted;
        else if (!quoted)
            depth += (text[i] == '[' || text[i] == '{') - (text[i] == ']' || text[i] == '}');
    }
    return depth > LIMIT_JSON_DEPTH;
}

/* Jansson's own text quotes the client's, which might be a password. */
static const char *explain(const json_error_t *error)
{
    switch (json_error_code(error)) {
    case json_error_invalid_utf8:
        return "the text is not UTF-8";
    case json_error_premature_end_of_input:
        return "it ends too early";
    case json_error_end_of_input_expected:
        return "there is more after its end";
    case json_error_null_character:
    case json_error_null_byte_in_key:
        return "there is a null character";
    case json_error_duplicate_key:
        return "there is a duplicate name";
    case json_error_numeric_overflow:
        return "a number is too large";
    default:
        return "there is a mistake";
    }
}

bool request_read_json(struct request *request)
{
    if (is_too_deep(request->upload, request->upload_size)) {
        reply_problem(request, 400, "the body is nested more than %d deep", LIMIT_JSON_DEPTH);
        return false;
    }
    json_error_t error = {0};
    request->body = request->upload ? json_loadb(request->upload, request->upload_size,
                                                 JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error)
                                    : json_object();
    if (!request->body) {
        reply_problem(request, 400, "the body is not JSON: %s at line %d, column %d",
                      explain(&error), error.line, error.column);
    } else if (!json_is_object(request->body)) {
        reply_problem(request, 400, "the body must be a JSON object");
    }
    return json_is_object(request->body);
}

/* The OpenAPI description: api.json, with the paths under /v1 written from the routes. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/embedded.h"
#include "server/request.h"

extern const lm_embedded_file lm_api_base[];

static json_t *reference(const char *section, const char *name)
{
    return json_pack("{ss+++}", "$ref", "#/components/", section, "/", name);
}

static json_t *schema_of(const lm_parameter *parameter)
{
    switch (parameter->kind) {
    case LM_NUMBER:
        return json_pack("{ss si}", "type", "integer", "minimum", 1);
    case LM_FLAG:
        return json_pack("{ss}", "type", "boolean");
    case LM_DATE:
        return json_pack("{ss ss}", "type", "string", "format", "date");
    case LM_IDS:
        return json_pack("{ss s{ss}}", "type", "array", "items", "type", "string");
    case LM_VALUES:
        return json_pack("{ss s{ss}}", "type", "object", "additionalProperties", "type", "string");
    default:
        return json_pack("{ss}", "type", "string");
    }
}

static bool is_offered(const lm_route *route, const lm_parameter *parameter)
{
    bool is_path = parameter->kind == LM_PATH || parameter->kind == LM_PATHS;
    json_t *fixed = json_loads(route->fixed ? route->fixed : "{}", 0, NULL);
    bool is_fixed = json_object_get(fixed, parameter->name) != NULL;
    json_decref(fixed);
    bool is_paging = strcmp(parameter->name, "limit") == 0 || strcmp(parameter->name, "after") == 0;
    return !is_fixed && !is_paging && parameter != lm_route_parameter(route) &&
           (!is_path || (parameter->flags & LM_TEMPLATE));
}

static void add_parameter(json_t *list, const char *place, const char *name, const char *help,
                          bool required, json_t *schema)
{
    json_array_append_new(list,
                          json_pack("{ss ss ss sb so}", "name", name, "in", place, "description",
                                    help, "required", required, "schema", schema));
}

static bool has_body(const lm_route *route)
{
    return strcmp(route->method, "POST") == 0 || strcmp(route->method, "PUT") == 0;
}

static bool takes_upload(const lm_route *route)
{
    return has_body(route) &&
           (!route->operation || lm_parameter_flagged(route->operation, LM_UPLOAD));
}

static void add_references(json_t *list, const char *first, const char *second)
{
    json_array_append_new(list, reference("parameters", first));
    json_array_append_new(list, reference("parameters", second));
}

static json_t *path_parameters(const lm_route *route)
{
    json_t *list = json_array();
    const char *start = strchr(route->path, '{');
    const lm_parameter *parameter = lm_route_parameter(route);
    if (start) {
        char *name = strndup(start + 1, strcspn(start + 1, "}"));
        add_parameter(list, "path", name,
                      parameter ? parameter->help : "its name, with . for a space", true,
                      json_pack("{ss}", "type", "string"));
        free(name);
    }
    if (route->shape == LM_PAGED) {
        add_references(list, "limit", "after");
    }
    if (!route->operation) {
        add_references(list, "arguments", "download");
    }
    if (takes_upload(route)) {
        add_references(list, "filename", "encoding");
    }
    if (route->shape == LM_FILE && !lm_parameter_named(route->operation, "format")) {
        json_array_append_new(list, reference("parameters", "format"));
    }
    if (!route->operation || (route->operation->needs & (LM_WRITES | LM_OWN_TRANSACTIONS) &&
                              strcmp(route->method, "GET") != 0)) {
        add_references(list, "key", "station");
    }
    return list;
}

static void add_property(json_t *object, const lm_parameter *parameter)
{
    json_t *schema = schema_of(parameter);
    json_object_set_new(schema, "description", json_string(parameter->help));
    json_object_set_new(json_object_get(object, "properties"), parameter->name, schema);
    if (parameter->flags & LM_REQUIRED) {
        json_array_append_new(json_object_get(object, "required"), json_string(parameter->name));
    }
}

/* With GET, or beside an upload, the arguments go in the query. Otherwise they are the body. */
static void describe_input(json_t *entry, const lm_route *route)
{
    json_t *list = path_parameters(route);
    json_object_set_new(entry, "parameters", list);
    const lm_operation *operation = route->operation;
    const lm_parameter *upload = operation ? lm_parameter_flagged(operation, LM_UPLOAD) : NULL;
    bool takes_json = has_body(route) && !(upload && (upload->flags & LM_REQUIRED));

    json_t *object = json_pack("{ss s{} s[] sb}", "type", "object", "properties", "required",
                               "additionalProperties", operation == NULL);
    for (const lm_parameter *one = operation ? operation->parameters : NULL; one && one->name;
         one++) {
        if (is_offered(route, one) && takes_json) {
            add_property(object, one);
        }
        if (is_offered(route, one) && (!takes_json || upload)) {
            add_parameter(list, "query", one->name, one->help,
                          !takes_json && (one->flags & LM_REQUIRED), schema_of(one));
        }
    }
    json_t *content =
        takes_json ? json_pack("{s{sO}}", "application/json", "schema", object) : json_object();
    if (takes_upload(route)) {
        json_object_set_new(content, "application/octet-stream", json_object());
    }
    if (has_body(route)) {
        bool required = !takes_json || json_array_size(json_object_get(object, "required")) > 0;
        json_object_set_new(entry, "requestBody",
                            json_pack("{sb sO}", "required", required, "content", content));
    }
    json_decref(content);
    json_decref(object);
}

/* GET /v1/items/{id}/label is getItemsByIdLabel. It is unique, and lasts as long as the route. */
static json_t *operation_id(const char *method, const char *path)
{
    lm_buffer name = {0};
    lm_buffer_add_text(&name, method);
    for (const char *at = path + strlen("/v1"); *at; at++) {
        unsigned char character = *at;
        if (character == '{') {
            lm_buffer_add_text(&name, "By");
        } else if (isalnum(character)) {
            bool starts_word = !isalnum((unsigned char)at[-1]);
            lm_buffer_add_char(&name, (char)(starts_word ? toupper(character) : character));
        }
    }
    json_t *id = json_string(lm_buffer_text(&name));
    lm_buffer_free(&name);
    return id;
}

static json_t *describe_answer(const lm_route *route)
{
    if (route->shape == LM_FILE) {
        return json_pack("{s{}}", "*/*");
    }
    if (route->shape == LM_COMMAND) {
        return json_pack("{s{}}", "application/x-ndjson");
    }
    json_t *schema = reference("schemas", route->schema);
    if (route->shape == LM_MANY || route->shape == LM_PAGED) {
        schema = json_pack("{s[o] s{s{so}}}", "allOf",
                           reference("schemas", route->shape == LM_MANY ? "Many" : "Page"),
                           "properties", "items", "items", schema);
    }
    return json_pack("{s{so}}", "application/json", "schema", schema);
}

static void add_route(json_t *paths, const lm_route *route)
{
    const lm_operation *operation = route->operation;
    json_t *entry =
        json_pack("{ss s{s{ss so} so}}", "summary",
                  operation ? operation->summary
                            : "Run any command, as the lotmark program does with --server",
                  "responses", route->shape == LM_CREATED ? "201" : "200", "description", "Done.",
                  "content", describe_answer(route), "default", reference("responses", "Problem"));
    if (operation) {
        json_object_set_new(entry, "x-command", json_string(operation->name));
        json_object_set_new(entry, "x-role", json_string(lm_role_name(operation->role)));
    }
    describe_input(entry, route);

    char method[sizeof "delete"] = "";
    for (size_t i = 0; route->method[i]; i++) {
        method[i] = (char)tolower((unsigned char)route->method[i]);
    }
    json_object_set_new(entry, "operationId", operation_id(method, route->path));
    if (!json_object_get(paths, route->path)) {
        json_object_set_new(paths, route->path, json_object());
    }
    json_object_set_new(json_object_get(paths, route->path), method, entry);
}

lm_status lm_openapi_write(lm_buffer *out, lm_error *error)
{
    json_t *document;
    lm_status status =
        lm_json_parse(&document, lm_api_base->name, lm_api_base->data, lm_api_base->size, error);
    if (status != LM_OK) {
        return status;
    }
    json_object_set_new(json_object_get(document, "info"), "version", json_string(LM_VERSION_TEXT));
    for (const lm_route *route = lm_routes; route->path; route++) {
        add_route(json_object_get(document, "paths"), route);
    }
    char *text = json_dumps(document, JSON_INDENT(1));
    lm_buffer_add_text(out, text ? text : "");
    status = text ? LM_OK : lm_fail_memory(error);
    free(text);
    json_decref(document);
    return status;
}

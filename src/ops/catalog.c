/* `catalog` and `catalog check`. */
#include "serial/catalog.h"

#include "base/suggest.h"
#include "ops/call.h"
#include "ops/table.h"

static json_t *field_json(const lm_model *model, const lm_field *field, const char *label)
{
    json_t *table = lm_model_table(model, field);
    json_t *codes = table ? json_object() : json_null();
    const char *code;
    json_t *entry;
    json_object_foreach (table, code, entry) {
        json_object_set_new(codes, code, json_string(lm_table_name(table, code)));
    }
    const char *fixed = json_object_size(table) == 1 && !field->optional
                            ? json_object_iter_key(json_object_iter(table))
                            : field->default_code;
    lm_buffer choices = {0};
    lm_field_describe_choices(&choices, field, table);
    json_t *result =
        json_pack("{ss sI ss so ss? ss? sb}", "label", label, "width", (json_int_t)field->width,
                  "choices", lm_buffer_text(&choices), "codes", codes, "default", fixed,
                  "default_from", field->default_from, "optional", field->optional);
    lm_buffer_free(&choices);
    return result;
}

static void add_fields(json_t *fields, const lm_model *model, const lm_scheme *scheme)
{
    for (size_t i = 0; scheme && i < scheme->field_count; i++) {
        const lm_field *field = &scheme->fields[i];
        const char *name = lm_model_field_name(model, field);
        if (!json_object_get(fields, name)) {
            lm_buffer label = {0};
            lm_scheme_add_label(&label, scheme, field, name);
            json_object_set_new(fields, name, field_json(model, field, lm_buffer_text(&label)));
            lm_buffer_free(&label);
        }
    }
}

static json_t *scheme_json(const lm_catalog *catalog, const lm_scheme *scheme)
{
    json_t *definition =
        json_object_get(json_object_get(catalog->document, "schemes"), scheme->name);
    json_t *fields = json_object();
    add_fields(fields, NULL, scheme);
    return json_pack("{ss ss ss ss? sI sO so}", "kind", "scheme", "name", scheme->name, "title",
                     scheme->title, "written", scheme->written, "length",
                     (json_int_t)scheme->length, "layout", json_object_get(definition, "layout"),
                     "fields", fields);
}

static json_t *model_json(const lm_catalog *catalog, const lm_model *model)
{
    json_t *fields = json_object();
    add_fields(fields, model, model->scheme);
    add_fields(fields, model, model->customer_scheme);
    json_t *factories = json_object();
    const char *id;
    json_t *factory;
    json_object_foreach (catalog->factories, id, factory) {
        const char *allowed;
        if (lm_catalog_factory(&allowed, catalog, model, id, NULL) == LM_OK) {
            json_object_set_new(factories, id, json_deep_copy(factory));
        }
    }
    json_t *result = json_pack("{ss ss so so}", "kind", "model", "name", model->name, "fields",
                               fields, "factories", factories);
    json_object_update_missing(result, model->facts);
    return result;
}

static lm_status show_catalog(lm_call *call, lm_error *error)
{
    const lm_catalog *catalog = call->catalog;
    const char *wanted = lm_call_text(call, "name");
    lm_suggestion suggestion = {.typed = wanted ? wanted : ""};
    bool found = false;
    lm_status status = LM_OK;
    for (size_t i = 0; i < catalog->model_count + catalog->scheme_count && !status; i++) {
        const lm_model *model = i < catalog->model_count ? &catalog->models[i] : NULL;
        const lm_scheme *scheme = model ? NULL : &catalog->schemes[i - catalog->model_count];
        const char *name = model ? model->name : scheme->name;
        lm_suggestion_offer(&suggestion, name);
        if (!wanted || lm_same_folded(wanted, name)) {
            found = true;
            json_t *entry = model ? model_json(catalog, model) : scheme_json(catalog, scheme);
            status = lm_call_emit_json(call, entry, error);
        }
    }
    if (wanted && !found) {
        status = lm_fail(error, LM_NOT_FOUND, "the catalog has no model or scheme '%s'", wanted);
        lm_suggestion_hint(&suggestion, error);
    }
    return status;
}

const lm_operation lm_op_catalog = {
    .name = "catalog",
    .summary = "List the models and schemes, or show one",
    .example = "catalog M230HGE-L20",
    .parameters =
        (const lm_parameter[]){
            {"name", LM_TEXT, LM_POSITIONAL, "NAME", "a model or a scheme", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_CATALOG,
    .run = show_catalog,
};

static json_t *overlap_warnings(const lm_catalog *catalog)
{
    json_t *warnings = json_array();
    const lm_scheme *end = catalog->schemes + catalog->scheme_count;
    for (const lm_scheme *a = catalog->schemes; a < end; a++) {
        for (const lm_scheme *b = a + 1; b < end; b++) {
            if (lm_schemes_overlap(a, b)) {
                json_array_append_new(
                    warnings, json_sprintf("a text can fit both %s and %s; decoding it will need "
                                           "--scheme or --model",
                                           a->name, b->name));
            }
        }
    }
    return warnings;
}

static lm_status check_catalog(lm_call *call, lm_error *error)
{
    lm_catalog *catalog;
    lm_session_name_encoding(call->session, lm_call_text(call, "file"));
    lm_status status = lm_catalog_open(&catalog, lm_call_text(call, "file"),
                                       call->session->options.encoding, error);
    if (status != LM_OK) {
        return status;
    }
    json_t *models = json_array();
    json_t *schemes = json_array();
    for (size_t i = 0; i < catalog->model_count; i++) {
        json_array_append_new(models, json_string(catalog->models[i].name));
    }
    for (size_t i = 0; i < catalog->scheme_count; i++) {
        json_array_append_new(schemes, json_string(catalog->schemes[i].name));
    }
    json_t *result = json_pack("{so so so}", "models", models, "schemes", schemes, "warnings",
                               overlap_warnings(catalog));
    lm_catalog_free(catalog);
    return lm_call_emit_json(call, result, error);
}

const lm_operation lm_op_catalog_check = {
    .name = "catalog check",
    .summary = "Check a site's catalog file",
    .example = "catalog check site.json",
    .parameters =
        (const lm_parameter[]){
            {"file", LM_PATH, LM_POSITIONAL | LM_REQUIRED, "FILE", "the JSON file", 0},
            {0},
        },
    .role = LM_LOCAL,
    .run = check_catalog,
};

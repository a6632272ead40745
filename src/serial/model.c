#include "serial/model.h"

#include <stdio.h>
#include <string.h>

#include "base/date.h"
#include "base/json_file.h"
#include "serial/catalog.h"

enum {
    CAPACITY_LIMIT = 10000
};

static const lm_json_key model_keys[] = {
    {"mark", LM_JSON_TEXT},
    {"scheme", LM_JSON_TEXT | LM_JSON_REQUIRED},
    {"customer_scheme", LM_JSON_TEXT},
    {"also_reads", LM_JSON_LIST},
    {"first_year", LM_JSON_INTEGER},
    {"last_year", LM_JSON_INTEGER},
    {"codes", LM_JSON_OBJECT},
    {"factories", LM_JSON_LIST},
    {"box", LM_JSON_OBJECT | LM_JSON_REQUIRED},
    {"pallet", LM_JSON_OBJECT},
    {"module_weight_g", LM_JSON_NUMBER},
    {"panel", LM_JSON_OBJECT},
    {"storage", LM_JSON_TEXT},
    {0},
};
static const lm_json_key packing_keys[] = {
    {"capacity", LM_JSON_INTEGER | LM_JSON_REQUIRED},
    {"size_mm", LM_JSON_LIST},
    {"weight_kg", LM_JSON_NUMBER},
    {0},
};
static const lm_json_key panel_keys[] = {
    {"inches", LM_JSON_NUMBER},  {"resolution", LM_JSON_TEXT}, {"refresh_hz", LM_JSON_NUMBER},
    {"interface", LM_JSON_TEXT}, {"backlight", LM_JSON_TEXT},  {0},
};

void lm_model_clear(lm_model *model)
{
    json_decref(model->tables);
}

bool lm_model_reads(const lm_model *model, const lm_scheme *scheme)
{
    for (size_t i = 0; i < model->read_count; i++) {
        if (model->reads[i] == scheme) {
            return true;
        }
    }
    return false;
}

static bool belongs_to(const lm_field *field, const lm_scheme *scheme)
{
    return scheme && lm_scheme_field(scheme, field->name) == field;
}

const lm_field *lm_model_namesake(const lm_model *model, const lm_field *field)
{
    if (!model || !model->customer_scheme) {
        return NULL;
    }
    if (belongs_to(field, model->scheme)) {
        return lm_scheme_field(model->customer_scheme, field->name);
    }
    return belongs_to(field, model->customer_scheme) ? lm_scheme_field(model->scheme, field->name)
                                                     : NULL;
}

const char *lm_model_field_name(const lm_model *model, const lm_field *field)
{
    const lm_field *namesake = lm_model_namesake(model, field);
    bool is_apart =
        namesake && namesake->width != field->width && belongs_to(namesake, model->scheme);
    return is_apart ? field->full_name : field->name;
}

json_t *lm_stored_field(const json_t *fields, const lm_scheme *scheme, const lm_field *field)
{
    json_t *entry = json_object_get(fields, field->full_name);
    entry = entry ? entry : json_object_get(fields, field->name);
    return strcmp(lm_json_text(entry, "scheme", scheme->name), scheme->name) == 0 ? entry : NULL;
}

static json_t *own_table(const lm_model *model, const lm_field *field)
{
    json_t *table = json_object_get(model->tables, field->full_name);
    return table ? table : json_object_get(model->tables, lm_model_field_name(model, field));
}

json_t *lm_model_table(const lm_model *model, const lm_field *field)
{
    json_t *own = model ? own_table(model, field) : NULL;
    return own ? own : field->codes;
}

/* From here on, an error names its key from the model down; lm_model_load() adds the rest. */

static lm_status add_scheme(lm_model *model, const lm_scheme **out, const json_t *name,
                            const char *key, const lm_catalog *catalog, lm_error *error)
{
    if (!json_is_string(name)) {
        return lm_fail(error, LM_INVALID, "%s: must be names of schemes", key);
    }
    if (lm_catalog_scheme(out, catalog, json_string_value(name), error) != LM_OK) {
        lm_error_prefix(error, "%s", key);
        return LM_INVALID;
    }
    if (lm_model_reads(model, *out)) {
        return LM_OK;
    }
    if (model->read_count == LM_MODEL_SCHEMES_LIMIT) {
        return lm_fail(error, LM_INVALID, "%s: a model reads at most %d schemes", key,
                       LM_MODEL_SCHEMES_LIMIT);
    }
    model->reads[model->read_count++] = *out;
    return LM_OK;
}

static lm_status load_schemes(lm_model *model, const lm_catalog *catalog, lm_error *error)
{
    lm_status status = add_scheme(model, &model->scheme, json_object_get(model->facts, "scheme"),
                                  "scheme", catalog, error);
    const json_t *customer = json_object_get(model->facts, "customer_scheme");
    if (status == LM_OK && customer) {
        status =
            add_scheme(model, &model->customer_scheme, customer, "customer_scheme", catalog, error);
    }
    if (status == LM_OK && model->customer_scheme == model->scheme) {
        return lm_fail(error, LM_INVALID, "customer_scheme: must differ from scheme");
    }
    const json_t *others = json_object_get(model->facts, "also_reads");
    for (size_t i = 0; i < json_array_size(others) && status == LM_OK; i++) {
        const lm_scheme *other;
        status = add_scheme(model, &other, json_array_get(others, i), "also_reads", catalog, error);
    }
    return status;
}

/* Puts `code` in the model's `table`, under the name that the scheme has for it. */
static lm_status adopt_code(json_t *table, const lm_model *model, const lm_field *field,
                            const char *code, const char *where, lm_error *error)
{
    json_t *entry = json_incref(json_object_get(field->codes, code));
    if (field->identifies_model || !field->codes) {
        json_decref(entry);
        entry = json_string(field->identifies_model ? model->name : code);
    } else if (!entry) {
        return lm_fail_hint(
            error, LM_INVALID,
            "add it to that table, or give the model its own as {\"CODE\": \"name\"}",
            "%s: '%s' is not in the scheme's table", where, code);
    }
    return json_object_set_new(table, code, entry) == 0 ? LM_OK : lm_fail_memory(error);
}

/* `choice` is a list of codes, a range of one-character codes, or a whole table. */
static lm_status fill_table(json_t *table, const lm_model *model, const lm_field *field,
                            json_t *choice, const char *where, lm_error *error)
{
    lm_status status = LM_OK;
    lm_charset set = json_is_string(choice) ? lm_charset_parse(json_string_value(choice)) : 0;
    for (const char *at = LM_SERIAL_CHARACTERS; *at && status == LM_OK; at++) {
        if (field->width == 1 && lm_charset_has(set, *at)) {
            status = adopt_code(table, model, field, (char[]){*at, '\0'}, where, error);
        }
    }
    if (field->width > 1 && json_is_string(choice)) {
        status = adopt_code(table, model, field, json_string_value(choice), where, error);
    }
    for (size_t i = 0; i < json_array_size(choice) && status == LM_OK; i++) {
        const char *code = json_string_value(json_array_get(choice, i));
        status = code ? adopt_code(table, model, field, code, where, error)
                      : lm_fail(error, LM_INVALID, "%s: each code must be text in quotes", where);
    }
    if (json_is_object(choice) && json_object_update(table, choice) != 0) {
        return lm_fail_memory(error);
    }
    if (status == LM_OK && json_object_size(table) == 0) {
        return lm_fail(error, LM_INVALID,
                       "%s: must be a list of codes, a range such as \"1-M\", or a table", where);
    }
    return status;
}

static lm_status load_table(lm_model *model, const char *name, json_t *choice, lm_error *error)
{
    char where[LM_KEY_PATH_SIZE];
    snprintf(where, sizeof where, "codes.%s", name);
    const lm_field *field = NULL;
    for (size_t i = 0; i < model->read_count && !field; i++) {
        field = lm_scheme_field(model->reads[i], name);
    }
    if (!field) {
        return lm_fail(error, LM_INVALID, "%s: the model's schemes have no such field", where);
    }
    json_t *table = json_object();
    const char *key = strcmp(name, field->name) == 0 ? name : field->full_name;
    if (json_object_set_new(model->tables, key, table) != 0) {
        return lm_fail_memory(error);
    }
    lm_status status = fill_table(table, model, field, choice, where, error);
    return status == LM_OK ? lm_field_check_table(field, table, where, error) : status;
}

/* Enters the model's code in the scheme's table, from which a serial tells its model. */
static lm_status claim_model_codes(const lm_model *model, const lm_field *field, lm_error *error)
{
    json_t *own = own_table(model, field);
    if (!own) {
        return lm_fail(error, LM_INVALID, "codes.%s: is missing; it tells the model in a serial",
                       field->name);
    }
    const char *code;
    json_t *entry;
    json_object_foreach (own, code, entry) {
        const char *owner = lm_table_name(field->codes, code);
        if (owner && strcmp(owner, model->name) != 0) {
            return lm_fail(error, LM_INVALID, "codes.%s: %s is the code of %s", field->name, code,
                           owner);
        }
        if (json_object_set_new(field->codes, code, json_string(model->name)) != 0) {
            return lm_fail_memory(error);
        }
    }
    return LM_OK;
}

static lm_status load_tables(lm_model *model, lm_error *error)
{
    model->tables = json_object();
    lm_status status = model->tables ? LM_OK : lm_fail_memory(error);
    json_t *codes = json_object_get(model->facts, "codes");
    const char *name;
    json_t *choice;
    json_object_foreach (codes, name, choice) {
        if (status == LM_OK && strcmp(name, "comment") != 0) {
            status = load_table(model, name, choice, error);
        }
    }
    for (size_t i = 0; i < model->read_count; i++) {
        const lm_scheme *scheme = model->reads[i];
        for (size_t j = 0; j < scheme->field_count && status == LM_OK; j++) {
            if (scheme->fields[j].identifies_model) {
                status = claim_model_codes(model, &scheme->fields[j], error);
            }
        }
    }
    return status;
}

static lm_status load_packing(int *capacity, const lm_model *model, const char *key,
                              lm_error *error)
{
    json_t *packing = json_object_get(model->facts, key);
    if (!packing) {
        return LM_OK;
    }
    lm_status status = lm_json_check(packing, key, packing_keys, error);
    if (status != LM_OK) {
        return status;
    }
    long long count = lm_json_integer(packing, "capacity", 0);
    if (count < 1 || count > CAPACITY_LIMIT) {
        return lm_fail(error, LM_INVALID, "%s.capacity: must be from 1 to %d", key, CAPACITY_LIMIT);
    }
    *capacity = (int)count;
    json_t *size = json_object_get(packing, "size_mm");
    double sides[3];
    if (size && json_unpack(size, "[FFF!]", &sides[0], &sides[1], &sides[2]) != 0) {
        return lm_fail(error, LM_INVALID, "%s.size_mm: must be [length, width, height]", key);
    }
    return LM_OK;
}

static lm_status load_facts(lm_model *model, const lm_catalog *catalog, lm_error *error)
{
    long long first = lm_json_integer(model->facts, "first_year", LM_DEFAULT_FIRST_YEAR);
    long long last = lm_json_integer(model->facts, "last_year", LM_LAST_YEAR);
    if (first < LM_FIRST_YEAR || first > LM_LAST_YEAR) {
        return lm_fail(error, LM_INVALID, "first_year: must be from %d to %d", LM_FIRST_YEAR,
                       LM_LAST_YEAR);
    }
    if (last < first || last > LM_LAST_YEAR) {
        return lm_fail(error, LM_INVALID, "last_year: must be from %lld to %d", first,
                       LM_LAST_YEAR);
    }
    model->first_year = (int)first;
    model->last_year = (int)last;

    const json_t *factories = json_object_get(model->facts, "factories");
    for (size_t i = 0; i < json_array_size(factories); i++) {
        const char *id = json_string_value(json_array_get(factories, i));
        if (!id || !json_object_get(catalog->factories, id)) {
            return lm_fail(error, LM_INVALID, "factories[%zu]: is not a key of \"factories\"", i);
        }
    }
    json_t *panel = json_object_get(model->facts, "panel");
    lm_status status = panel ? lm_json_check(panel, "panel", panel_keys, error) : LM_OK;
    if (status == LM_OK) {
        status = load_packing(&model->box_capacity, model, "box", error);
    }
    return status == LM_OK ? load_packing(&model->pallet_capacity, model, "pallet", error) : status;
}

lm_status lm_model_load(lm_model *model, const char *name, json_t *definition,
                        const lm_catalog *catalog, lm_error *error)
{
    char where[LM_KEY_PATH_SIZE];
    snprintf(where, sizeof where, "models.%s", name);
    model->name = name;
    model->facts = definition;
    lm_status status = lm_json_check(definition, where, model_keys, error);
    if (status != LM_OK) {
        return status;
    }
    status = load_schemes(model, catalog, error);
    if (status == LM_OK) {
        status = load_tables(model, error);
    }
    if (status == LM_OK) {
        status = load_facts(model, catalog, error);
    }
    if (status != LM_OK && error) {
        lm_error inner = *error;
        lm_error_set(error, status, "%s.%s", where, inner.message);
        lm_error_hint(error, "%s", inner.hint);
    }
    return status;
}

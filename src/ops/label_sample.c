/* Made-up facts for `label --preview` and `template check`. */
#include <stdio.h>
#include <string.h>

#include "base/date.h"
#include "base/json_file.h"
#include "ops/label_values.h"
#include "serial/encode.h"

enum {
    CONTAINER_ID_LENGTH = sizeof "BX26122000042" - 1,
    USUAL_PALLET_CAPACITY = 12,
    MOST_SAMPLE_SERIALS = 10000,
};

/* No serial holds a full stop, and no clean-up of scanned text removes one. */
#define SAMPLE_PREFIX "SAMPLE."

static const char *sample_id(char out[LM_SERIAL_SIZE], size_t length, int number)
{
    int digits = (int)length - (int)strlen(SAMPLE_PREFIX);
    snprintf(out, LM_SERIAL_SIZE, SAMPLE_PREFIX "%0*d", digits > 1 ? digits : 1, number);
    return out;
}

static json_t *sample_ids(size_t length, int count)
{
    json_t *ids = json_array();
    char id[LM_SERIAL_SIZE];
    for (int number = 1; number <= count && number <= MOST_SAMPLE_SERIALS; number++) {
        json_array_append_new(ids, json_string(sample_id(id, length, number)));
    }
    return ids;
}

/* The field's chosen code; or else the first of its table, or as many X as it is wide. */
static lm_status add_field(json_t *batch, const lm_recipe *recipe, size_t index,
                           const lm_field *field, lm_error *error)
{
    char code[LM_CODE_SIZE] = "";
    lm_status status = lm_recipe_code(code, recipe, index, field, error);
    if (status != LM_OK) {
        return status;
    }
    if (lm_charset_has(field->zbd, *code)) {
        json_object_set_new(batch, "zbd", json_true());
    }
    json_t *table = lm_model_table(recipe->model, field);
    if (!*code && json_object_size(table)) {
        snprintf(code, sizeof code, "%s", json_object_iter_key(json_object_iter(table)));
    } else if (!*code) {
        memset(code, 'X', field->width);
    }
    json_object_set_new(json_object_get(batch, "fields"), lm_model_field_name(recipe->model, field),
                        json_pack("{ss ss?}", "code", code, "value", lm_table_name(table, code)));
    return LM_OK;
}

/* With nothing chosen it is the model's first. Among chosen fields, none stays none as in a lot. */
static lm_status add_factory(json_t *batch, const lm_recipe *recipe, lm_error *error)
{
    const lm_catalog *catalog = recipe->catalog;
    const char *chosen = lm_json_text(recipe->values, "factory", "");
    const char *id = NULL;
    lm_status status =
        *chosen ? lm_catalog_factory(&id, catalog, recipe->model, chosen, error) : LM_OK;
    void *next = json_object_size(recipe->values) ? NULL : json_object_iter(catalog->factories);
    for (; next && !id; next = json_object_iter_next(catalog->factories, next)) {
        if (lm_catalog_factory(&id, catalog, recipe->model, json_object_iter_key(next), NULL)) {
            id = NULL;
        }
    }
    if (status == LM_OK && id) {
        const json_t *factory = json_object_get(catalog->factories, id);
        json_object_set_new(json_object_get(batch, "fields"), "factory",
                            json_pack("{ss ss ss? ss?}", "code", id, "value",
                                      lm_json_text(factory, "region", id), "country",
                                      lm_json_text(factory, "country", NULL), "origin",
                                      lm_json_text(factory, "origin", NULL)));
    }
    return status;
}

static lm_status add_fields(json_t *batch, const lm_recipe *recipe, lm_error *error)
{
    lm_status status = lm_recipe_check_names(recipe, error);
    /* The internal scheme comes last, so that a field of both is its own. */
    for (size_t index = LM_COUNT(recipe->schemes); index-- > 0;) {
        const lm_scheme *scheme = recipe->schemes[index];
        for (size_t i = 0; scheme && i < scheme->field_count && status == LM_OK; i++) {
            status = add_field(batch, recipe, index, &scheme->fields[i], error);
        }
    }
    return status == LM_OK ? add_factory(batch, recipe, error) : status;
}

static void add_contents(json_t *facts, const lm_model *model, bool is_pallet)
{
    int boxes = 1;
    if (is_pallet) {
        boxes = model->pallet_capacity ? model->pallet_capacity : USUAL_PALLET_CAPACITY;
        json_object_set_new(facts, "boxes", sample_ids(CONTAINER_ID_LENGTH, boxes));
    }
    int modules = boxes * model->box_capacity;
    json_object_set_new(facts, "serials", sample_ids(model->scheme->length, modules));
    if (model->customer_scheme) {
        json_object_set_new(facts, "customer_serials",
                            sample_ids(model->customer_scheme->length, modules));
    }
}

lm_status lm_label_values_sample(lm_label_values **out, const char *kind, const lm_model *model,
                                 json_t *chosen, const lm_catalog *catalog, lm_error *error)
{
    *out = NULL;
    char id[LM_SERIAL_SIZE];
    char today[LM_DATE_SIZE];
    sample_id(id, CONTAINER_ID_LENGTH, 0);
    lm_date_format(lm_date_today(), today);
    json_t *facts = json_pack("{ss sb ss ss s[{ss ss sb ss s{}}]}", "kind", kind, "sample", true,
                              "id", id, "date", today, "batches", "lot", id, "model", model->name,
                              "zbd", false, "date", today, "fields");
    if (!facts) {
        return lm_fail_memory(error);
    }
    bool is_module = strcmp(kind, "module") == 0;
    if (!is_module) {
        add_contents(facts, model, strcmp(kind, "pallet") == 0);
    }
    lm_recipe recipe = {catalog,
                        model,
                        {model->scheme, model->customer_scheme},
                        .values = chosen,
                        .other_field = "factory"};
    lm_status status =
        add_fields(json_array_get(json_object_get(facts, "batches"), 0), &recipe, error);
    if (status == LM_OK) {
        status = lm_label_values_from_facts(out, facts, catalog, error);
    }
    json_decref(facts);
    if (status == LM_OK && is_module) {
        char customer_id[LM_SERIAL_SIZE];
        const lm_scheme *second = model->customer_scheme;
        lm_label_values_set_module(*out, sample_id(id, model->scheme->length, 1),
                                   second ? sample_id(customer_id, second->length, 1) : NULL);
    }
    return status;
}

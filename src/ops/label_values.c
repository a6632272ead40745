#include "ops/label_values.h"

#include <stdio.h>
#include <string.h>

#include "base/json_file.h"
#include "label/values.h"
#include "serial/carton.h"

enum {
    PATH_STEPS = 3,
    VALUE_SIZE = 128,
    GRAMS_PER_KILOGRAM = 1000,
};

/* Values that come straight from a batch. "catalog" is its model's entry. */
static const struct {
    const char *name;
    const char *path[PATH_STEPS];
} batch_values[] = {
    {"model", {"model"}},
    {"maker", {"catalog", "mark"}},
    {"revision", {"fields", "revision", "code"}},
    {"lot", {"lot"}},
    {"made_on", {"date"}},
    {"grade", {"grade"}},
    {"factory", {"fields", "factory", "code"}},
    {"made_in", {"fields", "factory", "origin"}},
    {"country", {"fields", "factory", "country"}},
    {"storage", {"catalog", "storage"}},
    {"resolution", {"catalog", "panel", "resolution"}},
    {"interface", {"catalog", "panel", "interface"}},
    {"backlight", {"catalog", "panel", "backlight"}},
};

typedef struct gathering {
    lm_label_values *values;
    const json_t *facts;
    json_t *batches;       /* with "catalog" and "grade" added */
    json_t *found;         /* from a value's name to an object whose keys are its distinct texts */
    const lm_model *model; /* NULL on a pallet of several, or an empty one */
} gathering;

static const char *text_at(const json_t *batch, const char *const path[PATH_STEPS])
{
    for (size_t i = 0; i < PATH_STEPS && path[i]; i++) {
        batch = json_object_get(batch, path[i]);
    }
    return json_string_value(batch);
}

/* Lists the distinct texts. When a batch has none, the label claims nothing for the others. */
static void gather(gathering *work, const char *name, const char *const path[PATH_STEPS])
{
    json_t *distinct = json_object();
    bool is_lacking = false;
    for (size_t i = 0; i < json_array_size(work->batches); i++) {
        const char *text = text_at(json_array_get(work->batches, i), path);
        is_lacking |= !text;
        if (text) {
            json_object_set_new(distinct, text, json_null());
        }
    }
    bool is_mixed = json_object_size(distinct) + is_lacking > 1;
    if (is_lacking) {
        json_object_clear(distinct);
    }
    lm_label_values_set(work->values, name, NULL);
    const char *text;
    json_t *unused;
    json_object_foreach (distinct, text, unused) {
        lm_label_values_append(work->values, name, text);
    }
    if (is_mixed) {
        lm_label_values_mark_mixed(work->values, name);
    }
    json_object_set_new(work->found, name, distinct);
}

/* The value's text if it has exactly one, or else NULL. */
static const char *only(const gathering *work, const char *name)
{
    json_t *distinct = json_object_get(work->found, name);
    return json_object_size(distinct) == 1 ? json_object_iter_key(json_object_iter(distinct))
                                           : NULL;
}

static void gather_field(gathering *work, const char *field)
{
    static const char *const parts[] = {"code", "value"};
    for (size_t i = 0; i < LM_COUNT(parts); i++) {
        char name[VALUE_SIZE];
        snprintf(name, sizeof name, "%s.%s", field, parts[i]);
        gather(work, name, (const char *[PATH_STEPS]){"fields", field, parts[i]});
    }
}

/* Every scheme's fields are named, so that one template can serve models that lack some. */
static void gather_all(gathering *work, const lm_catalog *catalog)
{
    for (size_t i = 0; i < LM_COUNT(batch_values); i++) {
        gather(work, batch_values[i].name, batch_values[i].path);
    }
    gather_field(work, "factory");
    for (size_t i = 0; i < catalog->scheme_count; i++) {
        for (size_t j = 0; j < catalog->schemes[i].field_count; j++) {
            gather_field(work, catalog->schemes[i].fields[j].name);
            gather_field(work, catalog->schemes[i].fields[j].full_name);
        }
    }
    const char *grade = only(work, "grade");
    lm_label_values_set(work->values, "zbd", grade && strcmp(grade, "ZBD") == 0 ? grade : NULL);
}

/* A template may name any field with its scheme, as in {dell-ppid.revision.code}. */
static void add_full_names(json_t *fields, const lm_scheme *scheme)
{
    for (size_t i = 0; scheme && i < scheme->field_count; i++) {
        const lm_field *field = &scheme->fields[i];
        json_t *stored = lm_stored_field(fields, scheme, field);
        if (stored) {
            json_object_set(fields, field->full_name, stored);
        }
    }
}

static lm_status complete_batches(gathering *work, const lm_catalog *catalog, lm_error *error)
{
    const char *model_name = lm_json_text(work->facts, "model", NULL);
    if (json_array_size(work->batches) == 0 && model_name) {
        json_array_append_new(work->batches, json_pack("{ss}", "model", model_name));
    }
    size_t index;
    json_t *batch;
    json_array_foreach (work->batches, index, batch) {
        const lm_model *model;
        if (lm_catalog_model(&model, catalog, lm_json_text(batch, "model", ""), error) != LM_OK) {
            lm_error_hint(error, "its label needs the catalog that has it; give --catalog");
            return LM_NOT_FOUND;
        }
        work->model = index == 0 || work->model == model ? model : NULL;
        json_object_set(batch, "catalog", model->facts);
        add_full_names(json_object_get(batch, "fields"), model->scheme);
        add_full_names(json_object_get(batch, "fields"), model->customer_scheme);
        const json_t *zbd = json_object_get(batch, "zbd");
        if (zbd) {
            json_object_set_new(batch, "grade",
                                json_string(json_is_true(zbd) ? "ZBD" : "STANDARD"));
        }
    }
    return LM_OK;
}

static size_t count_of(const gathering *work, const char *list)
{
    return json_array_size(json_object_get(work->facts, list));
}

static void set_count(gathering *work, const char *name, size_t count)
{
    char text[VALUE_SIZE];
    snprintf(text, sizeof text, "%zu", count);
    lm_label_values_set(work->values, name, text);
}

static void copy_list(gathering *work, const char *name)
{
    lm_label_values_set(work->values, name, NULL);
    size_t index;
    const json_t *item;
    json_array_foreach (json_object_get(work->facts, name), index, item) {
        lm_label_values_append(work->values, name, json_string_value(item));
    }
}

static double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

/*
 * The catalog weighs only full boxes and pallets; for others, what is missing is taken off. It is
 * 0 when a figure is lacking.
 */
static double weight_of(const gathering *work, bool is_box, bool *exact)
{
    const lm_model *model = work->model;
    double box = number_at(json_object_get(model->facts, "box"), "weight_kg");
    double pallet = number_at(json_object_get(model->facts, "pallet"), "weight_kg");
    double module = number_at(model->facts, "module_weight_g") / GRAMS_PER_KILOGRAM;
    long long boxes = is_box ? 1 : (long long)count_of(work, "boxes");
    long long boxes_short = is_box ? 0 : model->pallet_capacity - boxes;
    long long modules_short = boxes * model->box_capacity - (long long)count_of(work, "serials");
    double full = is_box ? box : pallet;
    if (full == 0 || (boxes_short && box == 0) || (modules_short && module == 0)) {
        return 0;
    }
    *exact = !boxes_short && !modules_short;
    return full - (double)boxes_short * box - (double)modules_short * module;
}

static void set_size_and_weight(gathering *work, bool is_box)
{
    char size[VALUE_SIZE] = "";
    char weight[VALUE_SIZE] = "";
    if (work->model) {
        const json_t *packing = json_object_get(work->model->facts, is_box ? "box" : "pallet");
        const json_t *sides = json_object_get(packing, "size_mm");
        /* A pallet's height depends on its load. */
        if (sides && (is_box || count_of(work, "boxes") == (size_t)work->model->pallet_capacity)) {
            snprintf(size, sizeof size, "%g x %g x %g mm",
                     json_number_value(json_array_get(sides, 0)),
                     json_number_value(json_array_get(sides, 1)),
                     json_number_value(json_array_get(sides, 2)));
        }
        bool exact = false;
        double kilograms = weight_of(work, is_box, &exact);
        if (kilograms > 0) {
            snprintf(weight, sizeof weight, exact ? "%g kg" : "about %.1f kg", kilograms);
        }
    }
    lm_label_values_set(work->values, "size", size);
    lm_label_values_set(work->values, "weight", weight);
}

/* Scanners agree on ASCII alone. A lot named in Chinese is left to the text and the serials. */
static void add_to_payload(lm_buffer *payload, const char *identifier, const char *value)
{
    for (const char *next = value; next && *next; next++) {
        if (*next < ' ' || *next > '~') {
            return;
        }
    }
    if (value) {
        lm_carton_add(payload, identifier, value);
    }
}

/* The day on which the oldest module was made, as YYYYMMDD; or NULL for an empty container. */
static const char *production_date(char out[VALUE_SIZE], const gathering *work)
{
    const char *earliest = NULL;
    const char *day;
    json_t *unused;
    json_object_foreach (json_object_get(work->found, "made_on"), day, unused) {
        earliest = earliest && strcmp(earliest, day) < 0 ? earliest : day;
    }
    if (earliest) {
        snprintf(out, VALUE_SIZE, "%.4s%.2s%.2s", earliest, earliest + 5, earliest + 8);
    }
    return earliest ? out : NULL;
}

static lm_status set_payload(gathering *work, const char *name, const json_t *serials,
                             lm_error *error)
{
    char quantity[VALUE_SIZE];
    snprintf(quantity, sizeof quantity, "%zu", count_of(work, "serials"));
    char date[VALUE_SIZE];

    lm_buffer payload = {0};
    lm_carton_begin(&payload);
    add_to_payload(&payload, "3S", lm_json_text(work->facts, "id", NULL));
    add_to_payload(&payload, "1P", only(work, "model"));
    add_to_payload(&payload, "2P", only(work, "revision"));
    add_to_payload(&payload, "Q", quantity);
    const char *lot;
    json_t *item;
    json_object_foreach (json_object_get(work->found, "lot"), lot, item) {
        add_to_payload(&payload, "1T", lot);
    }
    add_to_payload(&payload, "16D", production_date(date, work));
    add_to_payload(&payload, "4L", only(work, "country"));
    size_t index;
    json_array_foreach (serials, index, item) {
        add_to_payload(&payload, "S", json_string_value(item));
    }
    lm_carton_end(&payload);
    lm_label_values_set(work->values, name, lm_buffer_text(&payload));
    lm_status status = lm_buffer_status(&payload, error);
    lm_buffer_free(&payload);
    return status;
}

static const char *status_of(const gathering *work, bool is_box)
{
    if (json_is_true(json_object_get(work->facts, "open"))) {
        return "OPEN";
    }
    long long taken = (long long)count_of(work, is_box ? "serials" : "boxes");
    return taken < lm_json_integer(work->facts, "capacity", 0) ? "PARTIAL" : NULL;
}

static lm_status set_container(gathering *work, bool is_box, lm_error *error)
{
    lm_label_values_set(work->values, "id", lm_json_text(work->facts, "id", NULL));
    lm_label_values_set(work->values, "date", lm_json_text(work->facts, "date", NULL));
    lm_label_values_set(work->values, "status", status_of(work, is_box));
    set_count(work, "quantity", count_of(work, "serials"));
    set_count(work, "lot_count", json_object_size(json_object_get(work->found, "lot")));
    copy_list(work, "serials");
    copy_list(work, "customer_serials");
    if (!is_box) {
        copy_list(work, "boxes");
        set_count(work, "box_count", count_of(work, "boxes"));
    }
    set_size_and_weight(work, is_box);
    lm_status status = set_payload(work, "payload", json_object_get(work->facts, "serials"), error);
    return status == LM_OK ? set_payload(work, "short_payload", NULL, error) : status;
}

lm_status lm_label_values_from_facts(lm_label_values **out, json_t *facts,
                                     const lm_catalog *catalog, lm_error *error)
{
    lm_status status = lm_label_values_new(out, error);
    gathering work = {*out, facts, json_object_get(facts, "batches"), json_object(), NULL};
    if (status == LM_OK) {
        status = work.found ? complete_batches(&work, catalog, error) : lm_fail_memory(error);
    }
    if (status == LM_OK) {
        gather_all(&work, catalog);
        bool is_sample = json_is_true(json_object_get(facts, "sample"));
        lm_label_values_set(*out, "sample", is_sample ? "SAMPLE" : NULL);
        const char *kind = lm_json_text(facts, "kind", "");
        if (strcmp(kind, "module") == 0) {
            lm_label_values_set(*out, "date", only(&work, "made_on"));
        } else {
            status = set_container(&work, strcmp(kind, "box") == 0, error);
        }
    }
    json_decref(work.found);
    return status;
}

void lm_label_values_set_module(lm_label_values *values, const char *serial,
                                const char *customer_serial)
{
    lm_label_values_set(values, "serial", serial);
    lm_label_values_set(values, "customer_serial", customer_serial);
}

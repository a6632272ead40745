#include "ops/selection.h"

#include <stdlib.h>
#include <string.h>

#include <lotmark/serial.h>

#include "base/date.h"
#include "ops/spelling.h"
#include "serial/catalog.h"

#define RANGE_MARK ".."

enum {
    HOLD_DIGITS_LIMIT = 9
};

/* One value of one filter, on its way into the selection. */
typedef struct filter {
    json_t *selection;
    lm_call *call;
    const char *name;
    char *value;
} filter;

/* Adds `value` to the list under `key`, and releases it. */
static lm_status append(const filter *item, const char *key, json_t *value, lm_error *error)
{
    json_t *list = lm_json_member(item->selection, key, json_array);
    return json_array_append_new(list, value) == 0 ? LM_OK : lm_fail_memory(error);
}

static lm_status set_once(const filter *item, const char *key, json_t *value, lm_error *error)
{
    if (json_object_get(item->selection, key)) {
        json_decref(value);
        return lm_fail(error, LM_USAGE, "%s takes one value, and is given more", item->name);
    }
    return json_object_set_new(item->selection, key, value) == 0 ? LM_OK : lm_fail_memory(error);
}

static lm_status add_id(const filter *item, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_status status = lm_id_key(key, item->value, error);
    if (status == LM_OK && strcmp(item->name, "ids") != 0) {
        status = lm_spelling_check(item->call, item->value, error);
    }
    return status == LM_OK ? append(item, item->name, json_string(key), error) : status;
}

/* Finds the value among `names` and makes it that name's spelling, or suggests one. */
static lm_status choose(const char **chosen, const filter *item, const lm_rows *names,
                        lm_suggestion *suggestion, lm_error *error)
{
    const char *found = NULL;
    for (size_t i = 0; i < lm_rows_count(names); i++) {
        *chosen = lm_rows_text(names, i, 0);
        if (lm_same_folded(*chosen, item->value) &&
            lm_spelling_compare(*chosen, item->value) != LM_SPELT_OTHERWISE) {
            if (found) {
                return lm_fail_hint(error, LM_AMBIGUOUS, "write it exactly as one of them",
                                    "the %s '%s' could be '%s' or '%s'", item->name, item->value,
                                    found, *chosen);
            }
            found = *chosen;
        }
        lm_suggestion_offer(suggestion, *chosen);
    }
    if (found) {
        *chosen = found;
        return LM_OK;
    }
    lm_error_set(error, LM_NOT_FOUND, "there is no %s '%s'", item->name, item->value);
    lm_suggestion_hint(suggestion, error);
    return LM_NOT_FOUND;
}

/* A model may have left the catalog and still have lots. */
static lm_status add_model(const filter *item, lm_error *error)
{
    const lm_catalog *catalog = item->call->catalog;
    lm_buffer known = {0};
    for (size_t i = 0; i < catalog->model_count; i++) {
        lm_db_array_add(&known, catalog->models[i].name);
    }
    lm_rows *models;
    const char *model = NULL;
    lm_status status = lm_db_query(
        item->call->db, &models, "SELECT model FROM lot UNION SELECT unnest($1::text[]) ORDER BY 1",
        LM_PARAMETERS(lm_db_array_text(&known)), error);
    if (status == LM_OK) {
        status = choose(&model, item, models, &(lm_suggestion){.typed = item->value}, error);
    }
    if (status == LM_OK) {
        status = append(item, "model", json_string(model), error);
    }
    lm_rows_free(models);
    lm_buffer_free(&known);
    return status;
}

static lm_status add_customer(const filter *item, lm_error *error)
{
    lm_rows *names;
    lm_status status =
        lm_db_query(item->call->db, &names,
                    "SELECT name, key = customer_key($1) FROM customer ORDER BY 2 DESC, 1",
                    LM_PARAMETERS(item->value), error);
    const char *customer = item->value;
    if (status == LM_OK && (lm_rows_count(names) == 0 || *lm_rows_text(names, 0, 1) != 't')) {
        status = choose(&customer, item, names, &(lm_suggestion){.typed = item->value}, error);
    }
    if (status == LM_OK) {
        status = set_once(item, "customer", json_string(customer), error);
    }
    lm_rows_free(names);
    return status;
}

static lm_status add_reference(const filter *item, lm_error *error)
{
    return set_once(item, "ref", json_string(item->value), error);
}

static lm_status add_state(const filter *item, lm_error *error)
{
    static const char *const states[] = {"issued", "packed", "shipped", "returned", "scrapped"};
    lm_suggestion suggestion = {.typed = item->value};
    for (size_t i = 0; i < LM_COUNT(states); i++) {
        if (lm_same_folded(states[i], item->value)) {
            return append(item, "state", json_string(states[i]), error);
        }
        lm_suggestion_offer(&suggestion, states[i]);
    }
    lm_error_set(error, LM_INVALID, "'%s' is not a state of a module", item->value);
    lm_suggestion_hint(&suggestion, error);
    return LM_INVALID;
}

/* JSON's true or false, or NULL when `text` is neither. */
static json_t *yes_or_no(const char *text)
{
    static const char *const words[] = {"no", "yes", "false", "true", "n", "y", "0", "1"};
    for (size_t i = 0; i < LM_COUNT(words); i++) {
        if (lm_same_folded(words[i], text)) {
            return json_boolean(i % 2);
        }
    }
    return NULL;
}

static lm_status add_flag(const filter *item, lm_error *error)
{
    json_t *answer = yes_or_no(item->value);
    return answer
               ? set_once(item, item->name, answer, error)
               : lm_fail(error, LM_INVALID, "%s is yes or no, not '%s'", item->name, item->value);
}

static lm_status add_hold(const filter *item, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_fold(key, sizeof key, item->value);
    size_t digits = *key == 'H' ? strspn(key + 1, "0123456789") : 0;
    if (digits > 0 && digits <= HOLD_DIGITS_LIMIT && !key[digits + 1]) {
        return append(item, "hold", json_integer(strtol(key + 1, NULL, 10)), error);
    }
    /* "hold=1" is far more likely a hold's number than a yes. */
    json_t *answer = *key > '9' ? yes_or_no(key) : NULL;
    return answer ? set_once(item, "held", answer, error)
                  : lm_fail(error, LM_INVALID, "hold is yes, no or an ID such as H12, not '%s'",
                            item->value);
}

/* Cuts "FIRST..LAST" in two and returns the last; a lone value is both. */
static const char *split_range(char *value)
{
    char *mark = strstr(value, RANGE_MARK);
    if (!mark) {
        return value;
    }
    *mark = '\0';
    return mark + strlen(RANGE_MARK);
}

static lm_status add_serial(const filter *item, lm_error *error)
{
    char first[LM_ID_SIZE];
    char last[LM_ID_SIZE];
    lm_status status = lm_fold_scan(last, split_range(item->value), error);
    if (status == LM_OK) {
        status = lm_fold_scan(first, item->value, error);
    }
    if (status == LM_OK && (strlen(first) != strlen(last) || strcmp(first, last) > 0)) {
        return lm_fail(error, LM_INVALID,
                       "%s..%s is not a range: give two whole serials of one kind, the lower first",
                       first, last);
    }
    if (status != LM_OK) {
        return status;
    }
    /* The ends need not exist, but one that is no serial at all is a slip. */
    const char *ends[] = {first, last};
    for (size_t i = 0; i < LM_COUNT(ends) && strcmp(first, last) != 0; i++) {
        lm_serial *serial;
        status = lm_serial_decode(&serial, item->call->catalog, ends[i], NULL, error);
        lm_serial_free(serial);
        if (status != LM_OK && status != LM_AMBIGUOUS) {
            return status;
        }
    }
    return append(item, "serial", json_pack("[ss]", first, last), error);
}

static lm_status add_date(const filter *item, lm_error *error)
{
    const char *last = split_range(item->value);
    const char *const ends[][2] = {{"from", item->value}, {"to", last}};
    lm_status status = LM_OK;
    for (size_t i = 0; i < LM_COUNT(ends) && status == LM_OK; i++) {
        lm_date date;
        char text[LM_DATE_SIZE];
        status = lm_date_parse(&date, ends[i][1], error);
        if (status == LM_OK) {
            status = set_once(item, ends[i][0], json_string(lm_date_format(date, text)), error);
        }
    }
    return status;
}

/* The models whose modules have the field, whether or not a lot has it on record. */
static json_t *models_with(const lm_catalog *catalog, const char *field)
{
    json_t *names = json_array();
    for (size_t i = 0; i < catalog->model_count; i++) {
        const lm_model *model = &catalog->models[i];
        if (strcmp(field, "factory") == 0 || lm_scheme_field(model->scheme, field) ||
            (model->customer_scheme && lm_scheme_field(model->customer_scheme, field))) {
            json_array_append_new(names, json_string(model->name));
        }
    }
    return names;
}

static json_t *wanted_values(const filter *item)
{
    json_t *fields = lm_json_member(item->selection, "fields", json_object);
    if (!json_object_get(fields, item->name)) {
        json_object_set_new(fields, item->name,
                            json_pack("{s[] s[] so}", "codes", "names", "models",
                                      models_with(item->call->catalog, item->name)));
    }
    return json_object_get(fields, item->name);
}

static lm_status add_field(const filter *item, lm_error *error)
{
    if (lm_same_folded(item->value, "unknown")) {
        json_t *wanted = wanted_values(item);
        json_array_append_new(json_object_get(wanted, "names"), json_string("unknown"));
        return json_object_set_new(wanted, "unknown", json_true()) == 0 ? LM_OK
                                                                        : lm_fail_memory(error);
    }
    return lm_field_filter_add(wanted_values(item), item->name, item->value, item->call, error);
}

static lm_status add_factory(const filter *item, lm_error *error)
{
    const char *id;
    lm_status status = lm_catalog_factory(&id, item->call->catalog, NULL, item->value, error);
    if (status != LM_OK) {
        return add_field(item, NULL) == LM_OK ? LM_OK : status;
    }
    json_t *codes = json_object_get(wanted_values(item), "codes");
    return json_array_append_new(codes, json_string(id)) == 0 ? LM_OK : lm_fail_memory(error);
}

typedef lm_status (*filter_adder)(const filter *item, lm_error *error);

static lm_status find_adder(filter_adder *adder, const filter *item, lm_error *error)
{
    static const struct {
        const char *name;
        filter_adder add;
    } adders[] = {
        {"model", add_model}, {"lot", add_id},          {"box", add_id},
        {"pallet", add_id},   {"shipment", add_id},     {"customer", add_customer},
        {"state", add_state}, {"held", add_flag},       {"hold", add_hold},
        {"zbd", add_flag},    {"serial", add_serial},   {"customer_serial", add_serial},
        {"date", add_date},   {"factory", add_factory}, {"ref", add_reference},
    };
    lm_suggestion suggestion = {.typed = item->name};
    for (size_t i = 0; i < LM_COUNT(adders); i++) {
        if (strcmp(adders[i].name, item->name) == 0) {
            *adder = adders[i].add;
            return LM_OK;
        }
        lm_suggestion_offer(&suggestion, adders[i].name);
    }
    *adder = add_field;
    bool exists = false;
    lm_status status = lm_field_filter_exists(&exists, item->name, &suggestion, item->call, error);
    if (status == LM_OK && !exists) {
        status = lm_fail(error, LM_INVALID, "there is no field '%s' to filter on", item->name);
        lm_suggestion_hint(&suggestion, error);
    }
    return status;
}

static lm_status add_filter(filter *item, const char *values, lm_error *error)
{
    filter_adder add = NULL;
    char *copy = strdup(values);
    lm_status status = copy ? find_adder(&add, item, error) : lm_fail_memory(error);
    for (char *rest = copy; rest && status == LM_OK;) {
        bool is_free_text = add == add_customer || add == add_reference; /* "Acme, Inc." is one */
        item->value = strsep(&rest, is_free_text ? "" : ",");
        item->value += strspn(item->value, " ");
        status = *item->value ? add(item, error)
                              : lm_fail(error, LM_INVALID, "%s= lacks a value", item->name);
    }
    free(copy);
    return status;
}

static lm_status fill(json_t *selection, lm_call *call, lm_error *error)
{
    filter item = {selection, call, "date", NULL};
    lm_status status = LM_OK;
    static const char *const ends[] = {"from", "to"};
    for (size_t i = 0; i < LM_COUNT(ends) && status == LM_OK; i++) {
        if (lm_call_json(call, ends[i])) {
            status = set_once(&item, ends[i], json_incref(lm_call_json(call, ends[i])), error);
        }
    }
    const json_t *ids = lm_call_json(call, "ids");
    for (size_t i = 0; i < json_array_size(ids) && status == LM_OK; i++) {
        item.name = "ids";
        item.value = (char *)json_string_value(json_array_get(ids, i));
        status = add_id(&item, error);
    }
    json_t *values;
    json_t *filters = lm_call_json(call, "filters");
    json_object_foreach (filters, item.name, values) {
        if (status == LM_OK) {
            status = add_filter(&item, json_string_value(values), error);
        }
    }
    const char *from = lm_json_text(selection, "from", NULL);
    const char *to = lm_json_text(selection, "to", NULL);
    if (status == LM_OK && from && to && strcmp(from, to) > 0) {
        return lm_fail(error, LM_INVALID, "the first day, %s, is after the last, %s", from, to);
    }
    return status;
}

lm_status lm_selection_make(lm_buffer *out, lm_call *call, lm_error *error)
{
    json_t *selection = json_object();
    lm_status status = selection ? fill(selection, call, error) : lm_fail_memory(error);
    char *text = status == LM_OK ? json_dumps(selection, JSON_COMPACT) : NULL;
    if (status == LM_OK) {
        lm_buffer_add_text(out, text ? text : "");
        status = text ? lm_buffer_status(out, error) : lm_fail_memory(error);
    }
    free(text);
    json_decref(selection);
    return status;
}

#include "serial/encode.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/json_file.h"
#include "base/suggest.h"
#include "serial/scan_text.h"

lm_status lm_values_add(json_t *values, const char *assignment, lm_error *error)
{
    char name[LM_ID_SIZE];
    size_t length = strcspn(assignment, "=");
    if (!assignment[length] || length == 0 || length >= sizeof name) {
        return lm_fail(error, LM_USAGE, "'%.80s' is not FIELD=VALUE", assignment);
    }
    for (size_t i = 0; i < length; i++) {
        name[i] = (char)(assignment[i] == '-' ? '_' : tolower((unsigned char)assignment[i]));
    }
    name[length] = '\0';
    const char *value = assignment + length + 1;
    if (strcmp(lm_json_text(values, name, value), value) != 0) {
        return lm_fail(error, LM_USAGE, "%s is given twice, as '%s' and '%.80s'", name,
                       lm_json_text(values, name, ""), value);
    }
    if (json_object_set_new(values, name, json_string(value)) != 0) {
        return lm_fail(error, LM_INVALID, "'%.80s' is not UTF-8 text", assignment);
    }
    return LM_OK;
}

static size_t scheme_count(const lm_recipe *recipe)
{
    return recipe->schemes[1] ? 2 : 1;
}

/* The name by which `field` is asked for. A recipe for one serial has no two fields of one name. */
static const char *name_of(const lm_recipe *recipe, const lm_field *field)
{
    return recipe->schemes[1] ? lm_model_field_name(recipe->model, field) : field->name;
}

static const char *given_by_full_name(const json_t *values, const lm_field *field)
{
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)values, name, value) {
        if (lm_field_has_full_name(field, name)) {
            return json_string_value(value);
        }
    }
    return NULL;
}

const char *lm_recipe_given(const lm_recipe *recipe, const lm_field *field)
{
    const char *value = given_by_full_name(recipe->values, field);
    return value ? value : lm_json_text(recipe->values, name_of(recipe, field), NULL);
}

const char *lm_recipe_given_source(const lm_recipe *recipe, const lm_field *field)
{
    const lm_field *source = lm_scheme_field(recipe->schemes[0], field->default_from);
    return source ? lm_recipe_given(recipe, source)
                  : lm_json_text(recipe->values, field->default_from, NULL);
}

static lm_status check_name(const lm_recipe *recipe, const char *name, lm_error *error)
{
    lm_suggestion suggestion = {.typed = name};
    const char *value = lm_json_text(recipe->values, name, "");
    const lm_field *overruled = NULL;
    for (size_t i = 0; i < scheme_count(recipe); i++) {
        for (size_t j = 0; j < recipe->schemes[i]->field_count; j++) {
            const lm_field *field = &recipe->schemes[i]->fields[j];
            bool is_named =
                strcmp(name_of(recipe, field), name) == 0 || lm_field_has_full_name(field, name);
            if ((is_named && strcmp(lm_recipe_given(recipe, field), value) == 0) ||
                (field->default_from && strcmp(field->default_from, name) == 0)) {
                return LM_OK;
            }
            overruled = is_named ? field : overruled;
            lm_suggestion_offer(&suggestion,
                                strchr(name, '.') ? field->full_name : name_of(recipe, field));
        }
    }
    if (overruled) {
        return lm_fail(error, LM_USAGE, "%s is given twice, as '%.80s' and '%.80s'",
                       overruled->full_name, lm_recipe_given(recipe, overruled), value);
    }
    if (recipe->other_field) {
        if (strcmp(recipe->other_field, name) == 0) {
            return LM_OK;
        }
        lm_suggestion_offer(&suggestion, recipe->other_field);
    }
    lm_error_set(error, LM_INVALID, "%s has no field '%s'",
                 recipe->model && recipe->other_field ? recipe->model->name
                                                      : recipe->schemes[0]->name,
                 name);
    lm_suggestion_hint(&suggestion, error);
    return LM_INVALID;
}

lm_status lm_recipe_check_names(const lm_recipe *recipe, lm_error *error)
{
    lm_status status = LM_OK;
    const char *name;
    json_t *value;
    json_object_foreach (recipe->values, name, value) {
        if (status == LM_OK) {
            status = check_name(recipe, name, error);
        }
    }
    return status;
}

/* What was given for `field` or stands in for it, or NULL. */
static const char *value_for(const lm_recipe *recipe, const lm_field *field)
{
    const char *value = lm_recipe_given(recipe, field);
    if (!value && field->default_from) {
        value = lm_recipe_given_source(recipe, field);
    }
    json_t *table = lm_model_table(recipe->model, field);
    if (!value && !field->optional && json_object_size(table) == 1) {
        value = json_object_iter_key(json_object_iter(table));
    }
    return value ? value : field->default_code;
}

/* The customer serial leaves to the internal one a field that they share or that it follows. */
static const char *value_in(const lm_recipe *recipe, size_t scheme, const lm_field *field,
                            bool *asked_elsewhere)
{
    const lm_field *source = NULL;
    if (scheme == 1 && !lm_recipe_given(recipe, field)) {
        source = lm_scheme_field(recipe->schemes[0], name_of(recipe, field));
        if (!source && field->default_from) {
            source = lm_scheme_field(recipe->schemes[0], field->default_from);
        }
    }
    *asked_elsewhere = source && !source->optional;
    const char *value = source ? value_for(recipe, source) : NULL;
    return value ? value : value_for(recipe, field);
}

static lm_status check_complete(const lm_recipe *recipe, lm_error *error)
{
    lm_buffer missing = {0};
    const char *example = NULL;
    for (size_t i = 0; i < scheme_count(recipe); i++) {
        for (size_t j = 0; j < recipe->schemes[i]->field_count; j++) {
            const lm_field *field = &recipe->schemes[i]->fields[j];
            bool asked_elsewhere;
            if (value_in(recipe, i, field, &asked_elsewhere) || asked_elsewhere ||
                field->optional) {
                continue;
            }
            example = example ? example : name_of(recipe, field);
            lm_buffer_printf(&missing, "\n  %s: ", name_of(recipe, field));
            lm_field_describe_choices(&missing, field, lm_model_table(recipe->model, field));
        }
    }
    if (example) {
        lm_error_set(error, LM_INVALID, "%s needs a value for:%s",
                     recipe->model ? recipe->model->name : recipe->schemes[0]->name,
                     lm_buffer_text(&missing));
        lm_error_hint(error, "give each as FIELD=VALUE, with a code or its name: %s=...", example);
    }
    lm_buffer_free(&missing);
    return example ? LM_INVALID : LM_OK;
}

static lm_status refuse_value(const lm_recipe *recipe, const lm_scheme *scheme,
                              const lm_field *field, const char *value, lm_error *error)
{
    lm_buffer choices = {0};
    lm_field_describe_choices(&choices, field, lm_model_table(recipe->model, field));
    lm_error_set(error, LM_INVALID, "'%.80s' is not a %s of %s", value, name_of(recipe, field),
                 recipe->model ? recipe->model->name : scheme->name);
    const lm_field *namesake = recipe->schemes[1] ? lm_model_namesake(recipe->model, field) : NULL;
    if (namesake) {
        lm_buffer_printf(&choices, "; that of the other serial is %s", namesake->full_name);
    }
    lm_error_hint(error, "%s takes %s", name_of(recipe, field), lm_buffer_text(&choices));
    lm_buffer_free(&choices);
    return LM_INVALID;
}

lm_status lm_recipe_code(char code[LM_CODE_SIZE], const lm_recipe *recipe, size_t index,
                         const lm_field *field, lm_error *error)
{
    bool asked_elsewhere;
    const char *value = value_in(recipe, index, field, &asked_elsewhere);
    *code = '\0';
    if (!value || (field->optional && !*value)) {
        return LM_OK;
    }
    bool good = lm_field_resolve(field, lm_model_table(recipe->model, field), value, code) &&
                lm_field_is_well_formed(field, code);
    return good ? LM_OK : refuse_value(recipe, recipe->schemes[index], field, value, error);
}

static lm_status write_fields(const lm_recipe *recipe, size_t index, char *text, lm_error *error)
{
    const lm_scheme *scheme = recipe->schemes[index];
    lm_status status = LM_OK;
    for (size_t i = 0; i < scheme->field_count && status == LM_OK; i++) {
        const lm_field *field = &scheme->fields[i];
        char code[LM_CODE_SIZE];
        status = lm_recipe_code(code, recipe, index, field, error);
        for (size_t place = 0; status == LM_OK && *code && place < field->width; place++) {
            text[field->offsets[place]] = code[place];
        }
    }
    return status;
}

static lm_status write_numbers(const lm_recipe *recipe, const lm_scheme *scheme, long long sequence,
                               char *text, lm_error *error)
{
    lm_date date = recipe->date;
    int year = date.year;
    int week = scheme->numbers[LM_WEEK].width ? lm_date_week(date, &year) : 0;
    int first = recipe->model ? recipe->model->first_year : LM_DEFAULT_FIRST_YEAR;
    int last = recipe->model ? recipe->model->last_year : LM_LAST_YEAR;
    if (year < first || year > last) {
        return lm_fail_hint(error, LM_INVALID,
                            "give another --date, or set the model's years in the site's catalog",
                            "%d is %s %d, the %s year of %s", year,
                            year < first ? "before" : "after", year < first ? first : last,
                            year < first ? "first" : "last",
                            recipe->model ? recipe->model->name : scheme->name);
    }
    const lm_number *counter = &scheme->numbers[LM_SEQUENCE];
    if (sequence < 1 || sequence >= counter->count) {
        return lm_fail(error, LM_INVALID, "the sequence in %s runs from 1 to %lld, not %lld",
                       scheme->name, counter->count - 1, sequence);
    }
    const long long values[LM_NUMBER_KINDS] = {year, date.month, week, date.day, sequence};
    for (lm_number_kind kind = 0; kind < LM_NUMBER_KINDS; kind++) {
        const lm_number *number = &scheme->numbers[kind];
        if (number->width && !lm_number_write(number, values[kind], text)) {
            return lm_fail(error, LM_INVALID, "%s has no code for the %s %lld", scheme->name,
                           lm_number_name(kind), values[kind]);
        }
    }
    return LM_OK;
}

/* The result is read back by the decoder, so nothing is issued that could not be decoded. */
static lm_status encode_one(const lm_recipe *recipe, size_t index, long long sequence,
                            lm_serial *out, lm_error *error)
{
    const lm_scheme *scheme = recipe->schemes[index];
    char text[LM_SERIAL_SIZE];
    memcpy(text, scheme->literals, sizeof text);
    lm_decoder decoder;
    lm_status status = write_fields(recipe, index, text, error);
    if (status == LM_OK) {
        status = write_numbers(recipe, scheme, sequence, text, error);
    }
    if (status == LM_OK) {
        status = lm_decoder_init(&decoder, recipe->catalog, NULL, error);
    }
    if (status != LM_OK) {
        return status;
    }
    decoder.model = recipe->model;
    decoder.scheme = scheme;
    if (lm_date_to_days(recipe->date) > lm_date_to_days(decoder.latest)) {
        decoder.latest = recipe->date;
    }
    return lm_decoder_read(&decoder, text, out, error);
}

/* A model code among the values brings that model's tables into force. */
static const lm_model *implied_model(const lm_recipe *recipe)
{
    const lm_model *model = NULL;
    const lm_scheme *scheme = recipe->schemes[0];
    for (size_t i = 0; i < scheme->field_count; i++) {
        const lm_field *field = &scheme->fields[i];
        const char *value = value_for(recipe, field);
        char code[LM_CODE_SIZE];
        if (field->identifies_model && value &&
            lm_field_resolve(field, field->codes, value, code)) {
            lm_catalog_model(&model, recipe->catalog, lm_table_name(field->codes, code), NULL);
        }
    }
    return model;
}

lm_status lm_recipe_encode(const lm_recipe *recipe, long long sequence, lm_serial out[2],
                           lm_error *error)
{
    lm_recipe complete = *recipe;
    if (!complete.model) {
        complete.model = implied_model(recipe);
    }
    lm_status status = lm_recipe_check_names(&complete, error);
    if (status == LM_OK) {
        status = check_complete(&complete, error);
    }
    for (size_t i = 0; i < scheme_count(recipe) && status == LM_OK; i++) {
        status = encode_one(&complete, i, sequence, &out[i], error);
    }
    return status;
}

lm_status lm_serial_encode(lm_serial **out, const lm_catalog *catalog,
                           const lm_encode_options *options, lm_error *error)
{
    *out = NULL;
    if (!options->scheme || !options->date) {
        return lm_fail(error, LM_USAGE, "encoding needs a scheme and a date");
    }
    lm_decoder names;
    lm_decode_options wanted = {.model = options->model, .scheme = options->scheme};
    lm_status status = lm_decoder_init(&names, catalog, &wanted, error);
    if (status != LM_OK) {
        return status;
    }
    lm_recipe recipe = {catalog, names.model, {names.scheme}, .values = json_object()};
    status =
        recipe.values ? lm_date_parse(&recipe.date, options->date, error) : lm_fail_memory(error);
    for (const char *const *field = options->fields; field && *field && status == LM_OK; field++) {
        status = lm_values_add(recipe.values, *field, error);
    }
    lm_serial serials[2];
    if (status == LM_OK) {
        status = lm_recipe_encode(&recipe, options->sequence, serials, error);
    }
    json_decref(recipe.values);
    return status == LM_OK ? lm_serial_duplicate(out, serials, error) : status;
}

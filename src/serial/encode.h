/* Making serials from FIELD=VALUE pairs, strictly within the tables. */
#ifndef LM_SERIAL_ENCODE_H
#define LM_SERIAL_ENCODE_H

#include "serial/serial.h"

/* What to make: the serials of one module, which share their values and their date. */
typedef struct lm_recipe {
    const lm_catalog *catalog;
    const lm_model *model;       /* or NULL */
    const lm_scheme *schemes[2]; /* the second may be NULL */
    json_t *values;              /* from a field's name to a code or its name */
    const char *other_field;     /* a name in `values` that the caller deals with, or NULL */
    lm_date date;
} lm_recipe;

/* Fills one of `out` for each scheme. One error lists every missing field, with its choices. */
lm_status lm_recipe_encode(const lm_recipe *recipe, long long sequence, lm_serial out[2],
                           lm_error *error);

/* For a recipe that may lack some fields: refuses a name in its values that it does not have. */
lm_status lm_recipe_check_names(const lm_recipe *recipe, lm_error *error);

/* What its values have for `field`, under its full name or else its plain one; or NULL. */
const char *lm_recipe_given(const lm_recipe *recipe, const lm_field *field);

/* The same for the field that `field` takes its default from, which it must have. */
const char *lm_recipe_given_source(const lm_recipe *recipe, const lm_field *field);

/* The code of one field of its scheme number `index`; "" when the field has no value. */
lm_status lm_recipe_code(char code[LM_CODE_SIZE], const lm_recipe *recipe, size_t index,
                         const lm_field *field, lm_error *error);

/* Adds "name=value" to `values`, with the name in small letters and _ for -. */
lm_status lm_values_add(json_t *values, const char *assignment, lm_error *error);

/*
 * Writes what a batch keeps of its fields, so that no later catalog can change their meaning:
 * name -> {code, value, label}. `factory` is a factory's ID, or NULL.
 */
void lm_fields_write_json(lm_buffer *out, const char *key, const lm_serial *serials, size_t count,
                          const lm_catalog *catalog, const char *factory);

#endif

/* A model of module: its schemes, its own code tables and how it is packed. */
#ifndef LM_SERIAL_MODEL_H
#define LM_SERIAL_MODEL_H

#include <lotmark/catalog.h>

#include "serial/scheme.h"

enum {
    LM_DEFAULT_FIRST_YEAR = 2000,
    LM_MODEL_SCHEMES_LIMIT = 8,
};

typedef struct lm_model {
    const char *name;
    json_t *facts; /* its entry in the catalog: mark, box, pallet, panel, storage and so on */
    const lm_scheme *scheme;
    const lm_scheme *customer_scheme;               /* or NULL */
    const lm_scheme *reads[LM_MODEL_SCHEMES_LIMIT]; /* those two, and any that it only decodes */
    size_t read_count;
    int first_year;
    int last_year;
    json_t *tables; /* from a field's name or full name to the model's own table for it */
    int box_capacity;
    int pallet_capacity; /* in boxes; 0 when the site has not set one */
} lm_model;

/* Fills a zeroed `model`, which then points into `definition`. Clear it even after a failure. */
lm_status lm_model_load(lm_model *model, const char *name, json_t *definition,
                        const lm_catalog *catalog, lm_error *error);
void lm_model_clear(lm_model *model);

bool lm_model_reads(const lm_model *model, const lm_scheme *scheme);

/*
 * The field of the same name in the model's other serial, or NULL. Two such fields of one width
 * share a value unless each is given its own. Those of unlike widths never do.
 */
const lm_field *lm_model_namesake(const lm_model *model, const lm_field *field);

/* The name of `field` in a lot: the full one if the plain one means a field of another width. */
const char *lm_model_field_name(const lm_model *model, const lm_field *field);

/* The entry for a field of `scheme` among a stored lot's `fields`, or NULL. */
json_t *lm_stored_field(const json_t *fields, const lm_scheme *scheme, const lm_field *field);

/* The table in force for `field`: the model's own or the scheme's. `model` may be NULL. */
json_t *lm_model_table(const lm_model *model, const lm_field *field);

#endif

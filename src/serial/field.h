/* A named field of a scheme, and the tables that give its codes their meaning. */
#ifndef LM_SERIAL_FIELD_H
#define LM_SERIAL_FIELD_H

#include <jansson.h>

#include "serial/charset.h"

enum {
    LM_FIELD_WIDTH_LIMIT = 20,
    LM_CODE_SIZE = LM_FIELD_WIDTH_LIMIT + 1,
    LM_KEY_PATH_SIZE = 256, /* of a place in the catalog, such as "schemes.x.fields.y" */
};

/* A code table is a JSON object from each code to its name, or to [name, other spellings...]. */

typedef struct lm_field {
    const char *name;
    char *full_name; /* with its scheme's, such as "dell-ppid.revision" */
    const char *label;
    size_t width;
    unsigned char offsets[LM_FIELD_WIDTH_LIMIT]; /* in the serial; a field may be in pieces */
    lm_charset read[LM_FIELD_WIDTH_LIMIT];       /* what is well-formed at each place */
    lm_charset issued[LM_FIELD_WIDTH_LIMIT];     /* what Lotmark will issue there */
    json_t *codes;                               /* a table that the field owns, or NULL */
    json_t *retired;                             /* a table of codes no longer issued, or NULL */
    const char *default_code;
    const char *default_from; /* the field whose value this one takes when it is not given */
    lm_charset zbd;           /* first characters that mean the zero-bright-dot grade */
    bool optional;
    bool identifies_model;
} lm_field;

/* Completes a field whose name and offsets are set. `tables` holds the catalog's shared tables. */
lm_status lm_field_load(lm_field *field, json_t *definition, json_t *tables, const char *where,
                        lm_error *error);

/* Checks that every entry of `table` has a name and a code that fits `field`. */
lm_status lm_field_check_table(const lm_field *field, json_t *table, const char *where,
                               lm_error *error);

/* Whether `name` is the field's full name, with its scheme in any letter case and _ for -. */
bool lm_field_has_full_name(const lm_field *field, const char *name);

bool lm_field_is_well_formed(const lm_field *field, const char *code);

/* In these three, `table` is the one in force (a model may narrow the field's), or NULL. */

bool lm_field_issues(const lm_field *field, const json_t *table, const char *code);

/* Turns a code or its name, in any letter case, into a code that may be issued. */
bool lm_field_resolve(const lm_field *field, json_t *table, const char *given,
                      char code[LM_CODE_SIZE]);

/* Adds what may be issued, in words. */
void lm_field_describe_choices(lm_buffer *out, const lm_field *field, json_t *table);

/* The name of `code` in `table`, or NULL. */
const char *lm_table_name(const json_t *table, const char *code);

/* Whether `given` is the name or another spelling in this entry of a table. */
bool lm_table_entry_is_named(const json_t *entry, const char *given);

#endif

/* Carton payloads: ANSI MH10.8.2 data identifiers in an ISO/IEC 15434 format 06 envelope. */
#ifndef LM_SERIAL_CARTON_H
#define LM_SERIAL_CARTON_H

#include "serial/catalog.h"

/* To build one: begin, add each field, end. `value` must hold no control character. */
void lm_carton_begin(lm_buffer *out);
void lm_carton_add(lm_buffer *out, const char *identifier, const char *value);
void lm_carton_end(lm_buffer *out);

/* Whether `text` starts as a payload does, in any of the ways that scanners send one. */
bool lm_carton_is_payload(const char *text);

typedef enum lm_carton_ending {
    LM_CARTON_COMPLETE,
    LM_CARTON_UNMARKED,        /* the scanner sends no RS, so the text does not show its end */
    LM_CARTON_CUT_AFTER_FIELD, /* the trailer is missing, and perhaps whole fields */
    LM_CARTON_CUT_IN_FIELD,    /* and perhaps the end of the last field too */
} lm_carton_ending;

typedef struct lm_carton {
    json_t *fields; /* a list of [identifier, value] */
    lm_carton_ending ending;
} lm_carton;

/* The caller releases `out->fields`. A payload that is cut off in its package ID is refused. */
lm_status lm_carton_read(lm_carton *out, const char *text, lm_error *error);

/* The same, for the fields alone. */
lm_status lm_carton_parse(json_t **fields, const char *text, lm_error *error);

/* The package ID (3S, 4S or 5S) among parsed fields, or NULL. */
const char *lm_carton_package_id(const json_t *fields);

/* Writes the object that `decode --json` prints for a payload. */
void lm_carton_write_json(lm_buffer *out, const char *key, const lm_carton *carton,
                          const lm_catalog *catalog);

#endif

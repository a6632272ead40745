/* Serials that differ only in an optional tail. The queries are in short_serials.sql. */
#ifndef LM_OPS_SHORT_SERIALS_H
#define LM_OPS_SHORT_SERIALS_H

#include "ops/call.h"
#include "serial/catalog.h"

/* Takes a stored serial that has the short form which was added with `number`. */
typedef void lm_short_form_taker(void *context, size_t number, const char *stored);

/* Short forms to look for among the stored serials. It starts as {0}. */
typedef struct lm_short_forms {
    lm_buffer forms;
    lm_buffer numbers; /* of size_t */
    size_t count;
} lm_short_forms;

/* Adds `serial` less its tail, if its scheme has one. */
void lm_short_forms_add(lm_short_forms *list, const lm_scheme *scheme, const char *serial,
                        size_t number);

/* Hands over what is stored, and leaves the list empty, also on failure. */
lm_status lm_short_forms_find(lm_short_forms *list, lm_db *db, lm_short_form_taker *take,
                              void *context, lm_error *error);

void lm_short_forms_free(lm_short_forms *list);

/* Names the stored serials that share a short form, in the member "warnings" of `result`. */
lm_status lm_short_forms_check(json_t *result, lm_call *call, lm_error *error);

#endif

/* The stored IDs that one slip would turn into each of many unknown ones. */
#ifndef LM_OPS_NEAR_IDS_H
#define LM_OPS_NEAR_IDS_H

#include "base/dictionary.h"
#include "serial/serial.h"
#include "store/db.h"

/* What is known of one unknown ID. Start from {0}, and free `names`. */
typedef struct lm_near_ids {
    lm_buffer names; /* `count` of them, each with its NUL */
    int count;
    int slip;            /* the kind that gave them */
    bool differ_in_tail; /* they are the ID itself, but for an optional tail */
    bool is_skipped;     /* none were looked for, as that would have taken too long */
} lm_near_ids;

/* Fills in each entry of `unknown`, which is an lm_near_ids under the ID's key. */
lm_status lm_near_ids_find(lm_dictionary *unknown, lm_db *db, lm_error *error);

/* Puts in place of those any stored serials that differ from the ID only in an optional tail. */
lm_status lm_near_ids_find_tails(lm_dictionary *unknown, const lm_decoder *decoder, lm_db *db,
                                 lm_error *error);

#endif

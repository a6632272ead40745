/*
 * IDs match without their spaces and hyphens, so 1-11 and 11-1 have one key. They are still two
 * names, and one must never be taken for the other.
 */
#ifndef LM_OPS_SPELLING_H
#define LM_OPS_SPELLING_H

#include "ops/call.h"

/* How two names with one key compare, by where they have spaces and hyphens. */
typedef enum lm_likeness {
    LM_SPELT_ALIKE,     /* C-1 and c 1 */
    LM_SPELT_LOOSELY,   /* C-1 and C1: one has more, but never between two digits */
    LM_SPELT_SHORTER,   /* 1-11 and 111: one has more */
    LM_SPELT_OTHERWISE, /* 1-11 and 11-1: each has one that the other lacks */
} lm_likeness;

lm_likeness lm_spelling_compare(const char *one, const char *other);

/* LM_NOT_FOUND if the stored name with the key of `text` is spelt otherwise. */
lm_status lm_spelling_check(lm_call *call, const char *text, lm_error *error);

/*
 * The same for each ID among the arguments. An LM_ITEMWISE operation's item fails alone, and is
 * taken out of its list.
 */
lm_status lm_spelling_check_arguments(lm_call *call, lm_error *error);

#endif

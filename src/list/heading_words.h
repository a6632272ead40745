/* The words that people put above each kind of column. */
#ifndef LM_LIST_HEADING_WORDS_H
#define LM_LIST_HEADING_WORDS_H

#include "list/headings.h"

enum {
    LM_CLEAR_WORDS = 32,
    LM_VAGUE_WORDS = 10,
    LM_PARTIAL_WORDS = 8,
};

/* Each also stands for itself with an ending such as "No." after it. */
typedef struct lm_column_words {
    const char *name;
    const char *clear[LM_CLEAR_WORDS];
    const char *vague[LM_VAGUE_WORDS];
    const char *partial[LM_PARTIAL_WORDS]; /* these count only as the translation of another */
} lm_column_words;

/* The words of LM_COLUMN_IGNORE keep "Customer (P/N)" from being a customer. */
extern const lm_column_words lm_heading_words[LM_COLUMN_IGNORE + 1];

#endif

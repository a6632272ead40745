/*
 * A set of words, and the search for those that are at most one edit from a text: a character
 * changed, added or removed, or two neighbours swapped. It is a Levenshtein automaton run over a
 * trie. A text costs only what follows the start that it shares with the text before it, so give
 * the texts in order.
 */
#ifndef LM_BASE_EDIT_TRIE_H
#define LM_BASE_EDIT_TRIE_H

#include <stdint.h>

#include "base/buffer.h"

enum {
    LM_EDIT_TRIE_LENGTH_LIMIT = 128 /* characters, of a word or a text */
};

typedef struct lm_edit_trie lm_edit_trie;

/* NULL when memory runs out. */
lm_edit_trie *lm_edit_trie_new(void);
void lm_edit_trie_free(lm_edit_trie *trie);

/* Add every word before the first search. A word that is added again has each of its values. */
void lm_edit_trie_add(lm_edit_trie *trie, const uint32_t *word, size_t length, uint32_t value);

/*
 * Calls `found`, perhaps more than once, with the value of each word that is near `text`. Returns
 * 0, or the length of a start of `text` with which no text can be near any word.
 */
size_t lm_edit_trie_search(lm_edit_trie *trie, const uint32_t *text, size_t length,
                           void (*found)(void *context, uint32_t value), void *context);

/* Running out of memory is remembered, as in an lm_buffer. */
lm_status lm_edit_trie_status(const lm_edit_trie *trie, lm_error *error);

#endif

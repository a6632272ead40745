#include "base/edit_trie.h"

#include <stdlib.h>

/* Nodes and values are numbered by their places in a buffer. The first of each stands for none. */
enum {
    NONE = 0,
    ROOT = 1,
};

typedef struct node {
    uint32_t character;
    uint32_t first_child;
    uint32_t next_sibling;
    uint32_t first_value;
} node;

typedef struct word_value {
    uint32_t value;
    uint32_t next;
} word_value;

/* The automaton after one character of the text. */
typedef struct state {
    uint32_t character;
    uint32_t exact;   /* the node that spells the text so far, or NONE */
    lm_buffer edited; /* of uint32_t: the nodes that are one edit from it */
} state;

struct lm_edit_trie {
    lm_buffer nodes;
    lm_buffer values;
    state states[LM_EDIT_TRIE_LENGTH_LIMIT + 1]; /* the first is that before any character */
    size_t length;                               /* of the text that they are for */
    bool failed;
};

static node *node_at(const lm_edit_trie *trie, uint32_t number)
{
    return (node *)trie->nodes.data + number;
}

/* Returns the item's number. */
static uint32_t append(lm_edit_trie *trie, lm_buffer *list, const void *item, size_t size)
{
    uint32_t number = (uint32_t)(list->size / size);
    lm_buffer_add(list, item, size);
    trie->failed = trie->failed || list->failed;
    return list->failed ? NONE : number;
}

lm_edit_trie *lm_edit_trie_new(void)
{
    lm_edit_trie *trie = calloc(1, sizeof *trie);
    if (!trie) {
        return NULL;
    }
    append(trie, &trie->values, &(word_value){0}, sizeof(word_value));
    append(trie, &trie->nodes, &(node){0}, sizeof(node));
    trie->states[0].exact = append(trie, &trie->nodes, &(node){0}, sizeof(node));
    if (trie->failed) {
        lm_edit_trie_free(trie);
        return NULL;
    }
    return trie;
}

void lm_edit_trie_free(lm_edit_trie *trie)
{
    if (trie) {
        for (size_t i = 0; i < LM_COUNT(trie->states); i++) {
            lm_buffer_free(&trie->states[i].edited);
        }
        lm_buffer_free(&trie->values);
        lm_buffer_free(&trie->nodes);
        free(trie);
    }
}

static uint32_t child_of(const lm_edit_trie *trie, uint32_t parent, uint32_t character)
{
    uint32_t child = node_at(trie, parent)->first_child;
    while (child != NONE && node_at(trie, child)->character != character) {
        child = node_at(trie, child)->next_sibling;
    }
    return child;
}

void lm_edit_trie_add(lm_edit_trie *trie, const uint32_t *word, size_t length, uint32_t value)
{
    uint32_t at = ROOT;
    for (size_t i = 0; i < length && !trie->failed; i++) {
        uint32_t child = child_of(trie, at, word[i]);
        if (child == NONE) {
            node added = {.character = word[i], .next_sibling = node_at(trie, at)->first_child};
            child = append(trie, &trie->nodes, &added, sizeof added);
            node_at(trie, at)->first_child = child;
        }
        at = child;
    }
    if (!trie->failed) {
        word_value added = {value, node_at(trie, at)->first_value};
        node_at(trie, at)->first_value = append(trie, &trie->values, &added, sizeof added);
    }
}

static void keep(lm_edit_trie *trie, state *next, uint32_t number)
{
    if (number != NONE) {
        append(trie, &next->edited, &number, sizeof number);
    }
}

static void advance(lm_edit_trie *trie, uint32_t character)
{
    const state *now = &trie->states[trie->length];
    state *next = &trie->states[++trie->length];
    next->character = character;
    next->exact = child_of(trie, now->exact, character);
    lm_buffer_truncate(&next->edited, 0);

    const uint32_t *edited = (const uint32_t *)now->edited.data;
    for (size_t i = 0; i < now->edited.size / sizeof *edited; i++) {
        keep(trie, next, child_of(trie, edited[i], character));
    }
    keep(trie, next, now->exact); /* the word lacks this character */
    for (uint32_t child = node_at(trie, now->exact)->first_child; child != NONE;
         child = node_at(trie, child)->next_sibling) {
        keep(trie, next, child == next->exact ? NONE : child); /* it has another in its place */
        keep(trie, next, child_of(trie, child, character));    /* it has one more before it */
    }
    if (now > trie->states && now->character != character) { /* it has these two swapped */
        keep(trie, next, child_of(trie, child_of(trie, now[-1].exact, character), now->character));
    }
}

static void report(const lm_edit_trie *trie, uint32_t number,
                   void (*found)(void *context, uint32_t value), void *context)
{
    const word_value *values = (const word_value *)trie->values.data;
    for (uint32_t at = node_at(trie, number)->first_value; at != NONE; at = values[at].next) {
        found(context, values[at].value);
    }
}

static bool is_dead(const state *now)
{
    return now->exact == NONE && now->edited.size == 0;
}

size_t lm_edit_trie_search(lm_edit_trie *trie, const uint32_t *text, size_t length,
                           void (*found)(void *context, uint32_t value), void *context)
{
    size_t shared = 0;
    while (shared < trie->length && shared < length &&
           trie->states[shared + 1].character == text[shared]) {
        shared++;
    }
    trie->length = shared;
    while (trie->length < length && !is_dead(&trie->states[trie->length])) {
        advance(trie, text[trie->length]);
    }
    const state *end = &trie->states[trie->length];
    if (is_dead(end)) {
        return trie->length;
    }
    const uint32_t *edited = (const uint32_t *)end->edited.data;
    for (size_t i = 0; i < end->edited.size / sizeof *edited; i++) {
        report(trie, edited[i], found, context);
    }
    report(trie, end->exact, found, context);
    for (uint32_t child = node_at(trie, end->exact)->first_child; child != NONE;
         child = node_at(trie, child)->next_sibling) {
        report(trie, child, found, context); /* the word has one more at its end */
    }
    return 0;
}

lm_status lm_edit_trie_status(const lm_edit_trie *trie, lm_error *error)
{
    return trie->failed ? lm_fail_memory(error) : LM_OK;
}

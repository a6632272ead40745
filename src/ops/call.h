/* What an operation uses to read its arguments and to give its results. */
#ifndef LM_OPS_CALL_H
#define LM_OPS_CALL_H

#include "ops/operation.h"
#include "serial/scan_text.h"

enum {
    LM_NUMBER_SIZE = sizeof "-9223372036854775808"
};

/* NULL, 0 or false when the argument was not given. */
const char *lm_call_text(const lm_call *call, const char *name);
long long lm_call_number(const lm_call *call, const char *name);
bool lm_call_flag(const lm_call *call, const char *name);
json_t *lm_call_json(const lm_call *call, const char *name);

/* A number as a parameter for SQL, in `out`; NULL for 0, which is "not given". */
const char *lm_number_text(char out[LM_NUMBER_SIZE], long long number);

/* The key under which an ID is stored. A carton payload stands for its package ID. */
lm_status lm_id_key(char out[LM_ID_SIZE], const char *text, lm_error *error);

/* Adds the key of each ID in `ids` to an SQL array. */
lm_status lm_id_keys(lm_buffer *array, const json_t *ids, lm_error *error);

/* A long list is read in pages with these two parameters. */
#define LM_PAGE_PARAMETERS                                                                         \
    {"after", LM_TEXT, 0, "ID", "start after this one", 0},                                        \
    {                                                                                              \
        "limit", LM_NUMBER, 0, "N", "list at most N", 0                                            \
    }

/* Their values for SQL: NULL when not given. */
typedef struct lm_page {
    const char *after;
    const char *limit;
    char after_key[LM_ID_SIZE];
    char limit_digits[LM_NUMBER_SIZE];
} lm_page;

lm_status lm_call_page(lm_page *page, const lm_call *call, lm_error *error);

/* Gives one result. It fails when the sink wants no more. */
lm_status lm_call_emit(lm_call *call, const char *json, lm_error *error);

/* Gives the result that was written into `json`, and frees that buffer. */
lm_status lm_call_emit_buffer(lm_call *call, lm_buffer *json, lm_error *error);

/* Gives `value` as a result and releases it. NULL means that memory ran out. */
lm_status lm_call_emit_json(lm_call *call, json_t *value, lm_error *error);

/* Runs a query and gives the JSON in the first column of each row. */
lm_status lm_call_emit_query(lm_call *call, const char *sql, lm_parameters parameters,
                             lm_error *error);

/* Reports that one item failed. `extra` is NULL, or JSON members to add: "\"near\":[]". */
void lm_call_fail_item(lm_call *call, const char *input, const lm_error *failure,
                       const char *extra);

void lm_call_progress(lm_call *call, const char *what, size_t done, size_t total);

#endif

/* What the operations that read a list share. */
#ifndef LM_OPS_LISTS_H
#define LM_OPS_LISTS_H

#include "list/list.h"
#include "ops/call.h"

/* clang-format off */
#define LM_LIST_PARAMETERS                                                                         \
    {"sheet", LM_TEXT, 0, "SHEET", "of a list: read only this sheet, by name or number", 0},       \
    {"columns", LM_TEXT, 0, "LIST", "of a list: what columns hold, 'B=serial,Status=ignore'", 0},  \
    {"skip_hidden", LM_FLAG, 0, NULL, "of a list: leave out hidden and struck-out rows", 0}
/* clang-format on */

/* The options that those parameters give, for a list of IDs. */
lm_list_options lm_list_options_of(const lm_session *session, const json_t *arguments);

/* Refuses an entry of a list of IDs that has none. */
lm_status lm_list_require_id(const lm_list *list, const lm_list_entry *entry, lm_error *error);

#endif

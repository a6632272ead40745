/* Running a command whose IDs include "-", which stands for the list on standard input. */
#ifndef LM_CLI_ID_LIST_H
#define LM_CLI_ID_LIST_H

#include "cli/command_line.h"
#include "cli/report.h"

bool id_list_is_given(const command_line *line);

/* Reads the whole list, and puts its IDs in the place of the "-". */
lm_status id_list_read(const command_line *line, lm_session *session, report *out, lm_error *error);

/* Runs an LM_ITEMWISE operation on the IDs as they come, in constant memory. */
lm_status id_list_run_itemwise(const command_line *line, lm_session *session, report *out,
                               lm_error *error);

#endif

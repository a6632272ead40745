/* Asking a person before a lot or a container takes many modules with it for good. */
#ifndef LM_CLI_CONFIRM_H
#define LM_CLI_CONFIRM_H

#include "cli/command_line.h"

/* LM_OK to go on. A script is never asked. */
lm_status confirm_change(const command_line *line, lm_session *session, bool has_read_list,
                         lm_error *error);

#endif

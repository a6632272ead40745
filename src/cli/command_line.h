/* Turning the words of a command line into an operation and its arguments. */
#ifndef LM_CLI_COMMAND_LINE_H
#define LM_CLI_COMMAND_LINE_H

#include "ops/operation.h"

typedef struct command_line {
    const lm_operation *operation; /* NULL when there is none yet, as in `lotmark --help` */
    json_t *arguments;             /* the operation's */
    json_t *globals;               /* the options that every command takes */
} command_line;

extern const lm_parameter global_parameters[];

/* Free `line` even after a failure: it may know the operation, and whether JSON is wanted. */
lm_status command_line_parse(command_line *line, char **words, lm_error *error);
/* For a command that reads no list: fails if an option of lists is given even so. */
lm_status command_line_refuse_list_options(const command_line *line, lm_error *error);

void command_line_free(command_line *line);

bool command_line_flag(const command_line *line, const char *name);

#endif

/* Where a command's results, failures and progress go, and the exit status that they add up to. */
#ifndef LM_CLI_REPORT_H
#define LM_CLI_REPORT_H

#include "cli/view.h"

typedef struct report {
    const view *view; /* NULL for JSON */
    view_state state;
    int exit_status;
    double started;
    double progress_shown; /* when it last was */
    bool progress_on_screen;
    bool has_document; /* standard output holds one, so a result gives only its warnings */
    json_t *list;      /* how the list was read, until a JSON result has told it */
} report;

void report_begin(report *out, const view *chosen, const json_t *arguments);
lm_sink report_sink(report *out);

/* The report behind a sink that report_sink() made. */
report *report_of(const lm_sink *sink);

/* The columns of a list that were not used, and its warnings, on standard error. */
void print_list_notes(json_t *list);

/* Tells how a list was read: at once for people, and in JSON as a part of the next result. */
void report_list(report *out, json_t *list);

/* Makes the exit status at least as bad as that of `code`. */
void report_note(report *out, lm_status code);

/* Reports the failure of the whole command. */
void report_error(report *out, const lm_error *error);

/* Returns the exit status. */
int report_end(report *out);

#endif

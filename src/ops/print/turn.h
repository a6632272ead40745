/* One user's turn at a printer. Nobody else who shares the database talks to it meanwhile. */
#ifndef LM_OPS_PRINT_TURN_H
#define LM_OPS_PRINT_TURN_H

#include "ops/print/setup.h"

/* Start from {.call, .setup}, and end with lm_turn_end() whatever happened. */
typedef struct lm_turn {
    lm_call *call;
    const lm_printer_setup *setup;
    char device[LM_URI_SIZE];
    bool is_taken;
    lm_feed feed;
    int dpi;             /* after lm_turn_begin() */
    bool is_dpi_assumed; /* neither the setup nor the printer gave it */
} lm_turn;

/* Takes the printer and connects if it is free. Otherwise `is_taken` stays false. */
lm_status lm_turn_try(lm_turn *turn, lm_error *error);

/* Waits for the printer, connects, and checks that it is ready; see lm_feed_begin(). */
lm_status lm_turn_begin(lm_turn *turn, bool may_wait, lm_error *error);

/* The setup's mode; but "auto" is "on" for a printer that has given a job its status before. */
lm_status lm_turn_mode(lm_status_mode *out, lm_turn *turn, lm_error *error);

/* Adds any "warnings" to a result, with a flag for each. Returns it, or NULL for NULL. */
json_t *lm_turn_add_warnings(json_t *result, const lm_turn *turn);

void lm_turn_end(lm_turn *turn);

#endif

/* Asking a printer how it is and what it is. Only a socket can answer. */
#ifndef LM_PRINTER_QUERY_H
#define LM_PRINTER_QUERY_H

#include "printer/link.h"
#include "printer/reply.h"

/* How long to wait for a status, in milliseconds. */
enum {
    LM_PROBE_MS = 1000,  /* from a printer that may never give one */
    LM_ANSWER_MS = 3000, /* from one that is known to */
};

typedef struct lm_printer_state {
    bool answered; /* otherwise `status` has only faults, and none of them does not mean ready */
    bool garbled;  /* something came that is no status */
    bool is_port_held; /* nothing reads the connection; see lm_feed_ask_state() */
    lm_host_status status;
} lm_printer_state;

/* Silence is no failure here; a dropped connection is. */
lm_status lm_printer_ask_state(lm_printer_state *out, lm_link *link, int wait, lm_error *error);

/* `out->dpi` is 0 when it does not say. */
lm_status lm_printer_ask_identity(lm_printer_identity *out, lm_link *link, lm_error *error);

/* In inches a second, or 0 when it does not say. */
lm_status lm_printer_ask_speed(double *out, lm_link *link, lm_error *error);

/* Fails, saying why, unless the printer answered and has no fault. */
lm_status lm_printer_require_sound(const lm_printer_state *state, lm_error *error);

#endif

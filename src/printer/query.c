#include "printer/query.h"

#include <string.h>

#include "base/buffer.h"

enum {
    SECOND_QUESTION_MS = 700, /* with LM_PROBE_MS, what a printer that never answers costs a job */
};

typedef struct inbox {
    char bytes[4096];
    size_t size;
} inbox;

typedef bool reply_reader(void *out, const inbox *in);

/* Sends a query, and reads until `is_complete` finds its reply or the time is up. */
static lm_status ask(lm_link *link, const char *query, int wait, inbox *in,
                     reply_reader *is_complete, void *out, lm_error *error)
{
    if (link->kind != LM_LINK_SOCKET) {
        return LM_OK;
    }
    lm_status status = lm_link_write(link, query, strlen(query), LM_ANSWER_MS, error);
    long long deadline = lm_link_now() + wait;
    size_t got = 1;
    while (status == LM_OK && got > 0 && in->size < sizeof in->bytes && !is_complete(out, in)) {
        status = lm_link_read(link, in->bytes + in->size, sizeof in->bytes - in->size, &got,
                              deadline, error);
        in->size += got;
    }
    return status;
}

static bool has_status(void *out, const inbox *in)
{
    lm_printer_state *state = out;
    state->answered = lm_reply_host_status(&state->status, in->bytes, in->size);
    return state->answered;
}

static bool has_status_or_faults(void *out, const inbox *in)
{
    lm_printer_state *state = out;
    return has_status(state, in) || lm_reply_errors(&state->status.faults, in->bytes, in->size);
}

static bool has_identity(void *out, const inbox *in)
{
    return lm_reply_identity(out, in->bytes, in->size);
}

static bool has_speed(void *out, const inbox *in)
{
    return lm_reply_speed(out, in->bytes, in->size);
}

/* The line end of an earlier reply may come late. */
static bool is_blank(const inbox *in)
{
    size_t at = 0;
    while (at < in->size && (in->bytes[at] == '\r' || in->bytes[at] == '\n')) {
        at++;
    }
    return at == in->size;
}

lm_status lm_printer_ask_state(lm_printer_state *out, lm_link *link, int wait, lm_error *error)
{
    inbox in = {0};
    *out = (lm_printer_state){0};
    lm_status status = ask(link, "~HS", wait, &in, has_status, out, error);
    if (status == LM_OK && !out->answered) {
        /* A Zebra need not answer ~HS when it is out of paper or ribbon, or its head is open. */
        bool heard = !is_blank(&in);
        status = ask(link, "~HQES", SECOND_QUESTION_MS, &in, has_status_or_faults, out, error);
        out->garbled = heard && !out->answered;
    }
    return status;
}

lm_status lm_printer_ask_identity(lm_printer_identity *out, lm_link *link, lm_error *error)
{
    inbox in = {0};
    *out = (lm_printer_identity){0};
    return ask(link, "~HI", SECOND_QUESTION_MS, &in, has_identity, out, error);
}

/* ZPL's own ^HH needs a format, which a printer that does not know it could print as a label. */
lm_status lm_printer_ask_speed(double *out, lm_link *link, lm_error *error)
{
    inbox in = {0};
    *out = 0;
    return ask(link, "! U1 getvar \"media.speed\"\r\n", SECOND_QUESTION_MS, &in, has_speed, out,
               error);
}

lm_status lm_printer_require_sound(const lm_printer_state *state, lm_error *error)
{
    if (state->status.faults) {
        lm_buffer words = {0};
        for (unsigned fault = 1; fault <= LM_FAULT_LAST; fault <<= 1) {
            if (state->status.faults & fault) {
                lm_buffer_join(&words, ", ", lm_printer_fault_name(fault));
            }
        }
        lm_error_set(error, LM_UNREACHABLE, "%s", lm_buffer_text(&words));
        lm_buffer_free(&words);
        return LM_UNREACHABLE;
    }
    if (state->answered) {
        return LM_OK;
    }
    if (state->is_port_held) {
        return lm_fail_hint(
            error, LM_UNREACHABLE,
            "close the other program, or check the paper and switch the printer off and on; one "
            "that never answers and never closes a connection needs --status off",
            "it does not read the connection, so another program may be holding "
            "its port");
    }
    return lm_fail_hint(error, LM_UNREACHABLE,
                        "check its paper, ribbon and head; a printer that never gives a status "
                        "needs --status off",
                        state->garbled ? "its status cannot be understood"
                                       : "no answer to a status query");
}

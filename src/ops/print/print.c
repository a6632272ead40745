/* `print`. */
#include "ops/print/job.h"
#include "ops/table.h"

enum {
    AUTOMATIC_ATTEMPTS = 3
};

/* `is_outdated` says that the job was refused after it had been planned, and sent nothing. */
static lm_status run_job(bool *is_outdated, lm_call *call, lm_error *error)
{
    lm_print_job job = {
        .call = call, .run.call = call, .turn.call = call, .turn.setup = &job.setup};
    bool is_reprint = lm_call_text(call, "reprint") != NULL;
    lm_status status =
        is_reprint ? lm_role_require(call->session->role, LM_SUPERVISOR, "reprinting", error)
                   : LM_OK;
    if (status == LM_OK) {
        status = lm_printer_setup_find(&job.setup, call, error);
    }
    if (status == LM_OK) {
        status = lm_printer_setup_adjust(&job.setup, call, error);
    }
    if (status == LM_OK) {
        status = lm_print_job_plan(&job, error);
    }
    bool is_needless = status == LM_OK && lm_print_job_is_needless(&job);
    if (status == LM_OK && !is_needless) {
        /* What the printer still holds may be the very labels that were thought to be lost. */
        status = lm_turn_begin(&job.turn, !is_reprint, error);
    }
    if (status == LM_OK) {
        status = is_needless ? LM_OK : lm_print_job_run(&job, error);
        status = lm_print_job_report(&job, status, error);
    }
    *is_outdated = status == LM_REFUSED && job.number.size > 0 && job.turn.feed.sent == 0;
    lm_print_job_free(&job);
    return status;
}

/* A box may change while its label waits for the printer. A station wants the new label. */
static lm_status print_labels(lm_call *call, lm_error *error)
{
    int attempts = lm_call_flag(call, "automatic") ? AUTOMATIC_ATTEMPTS : 1;
    bool is_outdated;
    lm_status status;
    do {
        status = run_job(&is_outdated, call, error);
    } while (is_outdated && --attempts > 0);
    return status;
}

const lm_operation lm_op_print = {
    .name = "print",
    .summary = "Print nameplates, box labels or pallet labels, each once",
    .details = "A lot stands for those of its nameplates that are not printed yet. Each label is\n"
               "recorded before it is sent, and ends as confirmed, sent or uncertain. After a\n"
               "fault, run `print settle` and repeat the command. The options below overrule the\n"
               "printer's settings.",
    .example = "print LT26122000001 --printer line-1",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID", "modules, lots, boxes or pallets",
             0},
            {"printer", LM_TEXT, LM_REQUIRED, "NAME|URI", "a name, socket://HOST:9100 or file:PATH",
             0},
            {"reprint", LM_TEXT, 0, "REASON", "print them all again, and record why", 0},
            {"automatic", LM_FLAG, 0, NULL, "as a station: refuse an open box, skip a printed one",
             0},
            {"template", LM_PATH, LM_TEMPLATE, "T", "a built-in template's name, or a file", 0},
            LM_PRINTER_PARAMETERS,
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_USES_CATALOG | LM_USES_DB | LM_OWN_TRANSACTIONS | LM_WAITS,
    .run = print_labels,
};

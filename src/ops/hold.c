/* `hold`, `hold list` and `release`. */
#include <string.h>

#include "ops/dry_run.h"
#include "ops/selection.h"
#include "ops/table.h"

static const lm_parameter parameters[] = {
    {"ids", LM_IDS, LM_POSITIONAL, "ID", "a module, or a lot, box, pallet or shipment", 0},
    LM_SELECTION_PARAMETERS,
    {"reason", LM_TEXT, LM_REQUIRED, "TEXT", "why, for the history", 0},
    LM_DRY_RUN_PARAMETER,
    {0},
};

static lm_status apply(lm_call *call, const char *sql, lm_error *error)
{
    lm_buffer selection = {0};
    lm_status status = lm_selection_make(&selection, call, error);
    if (status == LM_OK && strcmp(selection.data, "{}") == 0) {
        status = lm_fail(error, LM_USAGE, "say which modules, by ID or by FIELD=VALUE");
    }
    const char *reason = lm_call_text(call, "reason");
    const char *dry_run = lm_call_flag(call, "dry_run") ? "true" : "false";
    if (status == LM_OK) {
        status =
            lm_call_emit_query(call, sql, LM_PARAMETERS(selection.data, reason, dry_run), error);
    }
    lm_buffer_free(&selection);
    return status;
}

static lm_status hold(lm_call *call, lm_error *error)
{
    return apply(call, "SELECT place_hold($1, $2, $3)", error);
}

const lm_operation lm_op_hold = {
    .name = "hold",
    .summary = "Stop modules from being packed or shipped",
    .details = "It covers the modules that match now, shipped ones too, in case they come "
               "back.\n" LM_SELECTION_HELP,
    .example = "hold gate_ic=himax module_location=ningbo --from 2012-05-14 --to 2012-05-20 "
               "--reason 'gate driver fault'",
    .parameters = parameters,
    .role = LM_SUPERVISOR,
    .needs = LM_USES_CATALOG | LM_WRITES,
    .run = hold,
};

static lm_status release(lm_call *call, lm_error *error)
{
    return apply(call, "SELECT release_hold($1, $2, $3)", error);
}

const lm_operation lm_op_release = {
    .name = "release",
    .summary = "Take one hold off modules",
    .details =
        "Other holds stay. If several could be meant, it asks for hold=ID.\n" LM_SELECTION_HELP,
    .example = "release hold=H1 --reason 'retested, all good'",
    .parameters = parameters,
    .role = LM_SUPERVISOR,
    .needs = LM_USES_CATALOG | LM_WRITES,
    .run = release,
};

static lm_status list_holds(lm_call *call, lm_error *error)
{
    const char *all = lm_call_flag(call, "all") ? "true" : "false";
    return lm_call_emit_query(call, "SELECT list_holds($1)", LM_PARAMETERS(all), error);
}

const lm_operation lm_op_hold_list = {
    .name = "hold list",
    .summary = "List the holds that are in force",
    .example = "hold list",
    .parameters =
        (const lm_parameter[]){
            {"all", LM_FLAG, 0, NULL, "also those that were released in full", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_DB,
    .run = list_holds,
};

/* `station list`, `refusal list`, `refusal dismiss` and `today`. */
#include "ops/call.h"
#include "ops/table.h"

static lm_status list_stations(lm_call *call, lm_error *error)
{
    return lm_call_emit_query(call, "SELECT list_stations()", LM_NO_PARAMETERS, error);
}

const lm_operation lm_op_station_list = {
    .name = "station list",
    .summary = "List the stations, and when each was last heard",
    .example = "station list",
    .parameters = (const lm_parameter[]){{0}},
    .role = LM_VIEWER,
    .needs = LM_USES_DB,
    .run = list_stations,
};

static lm_status list_refusals(lm_call *call, lm_error *error)
{
    const char *station = lm_call_text(call, "station");
    const char *all = lm_call_flag(call, "all") ? "true" : "false";
    return lm_call_emit_query(call, "SELECT list_refusals($1, $2)", LM_PARAMETERS(station, all),
                              error);
}

const lm_operation lm_op_refusal_list = {
    .name = "refusal list",
    .summary = "List the scans that were made offline and then refused",
    .example = "refusal list",
    .parameters =
        (const lm_parameter[]){
            {"station", LM_TEXT, 0, "NAME", "only this station's", 0},
            {"all", LM_FLAG, 0, NULL, "also those that have been dealt with", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_DB,
    .run = list_refusals,
};

static lm_status dismiss_refusal(lm_call *call, lm_error *error)
{
    char id[LM_NUMBER_SIZE];
    lm_number_text(id, lm_call_number(call, "id"));
    const char *reason = lm_call_text(call, "reason");
    return lm_call_emit_query(call, "SELECT dismiss_refusal($1, $2)", LM_PARAMETERS(id, reason),
                              error);
}

const lm_operation lm_op_refusal_dismiss = {
    .name = "refusal dismiss",
    .summary = "Take a refused scan off the list, saying what was done",
    .example = "refusal dismiss 1 --reason 'taken out of the box'",
    .parameters =
        (const lm_parameter[]){
            {"id", LM_NUMBER, LM_POSITIONAL | LM_REQUIRED, "NUMBER", "from `refusal list`", 0},
            {"reason", LM_TEXT, LM_REQUIRED, "TEXT", "what was done about it", 0},
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_WRITES,
    .run = dismiss_refusal,
};

static lm_status show_day(lm_call *call, lm_error *error)
{
    const char *date = lm_call_text(call, "date");
    const char *is_private = call->session->options.database ? "false" : "true";
    return lm_call_emit_query(
        call,
        "SELECT joined(day_figures(coalesce($1, current_date)), "
        "              json_build_object('backup', backup_status($2, false)))",
        LM_PARAMETERS(date, is_private), error);
}

const lm_operation lm_op_today = {
    .name = "today",
    .summary = "Count the day's modules by line and hour",
    .example = "today",
    .parameters =
        (const lm_parameter[]){
            {"date", LM_DATE, 0, "DATE", "another day", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_DB | LM_HEAVY,
    .run = show_day,
};

/* `print status`, `print settle`, `print confirm` and `print void`. */
#include "ops/print/turn.h"
#include "ops/table.h"

static lm_status show_status(lm_call *call, lm_error *error)
{
    lm_buffer keys = {0};
    lm_status status = lm_id_keys(&keys, lm_call_json(call, "ids"), error);
    if (status == LM_OK) {
        status = lm_call_emit_query(call, "SELECT print_status($1)",
                                    LM_PARAMETERS(lm_db_array_text(&keys)), error);
    }
    lm_buffer_free(&keys);
    return status;
}

/* Runs a statement that settles labels, and keeps what it did only with `commit`. */
static lm_status try_settling(json_t **out, lm_call *call, const char *sql,
                              lm_parameters parameters, bool commit, lm_error *error)
{
    lm_buffer text = {0};
    lm_status status = lm_session_begin(call->session, error);
    call->db = call->session->db;
    if (status == LM_OK) {
        status = lm_db_value(call->db, &text, sql, parameters, error);
    }
    if (status == LM_OK) {
        status = lm_json_parse(out, "the settled labels", lm_buffer_text(&text), text.size, error);
    }
    if (status == LM_OK && json_array_size(json_object_get(*out, "void")) > 0) {
        status = lm_role_require(call->session->role, LM_SUPERVISOR,
                                 "letting an uncertain label print again", error);
    }
    if (status == LM_OK && commit) {
        status = lm_db_commit(call->db, error);
    }
    if (call->db) {
        lm_db_rollback(call->db);
    }
    lm_buffer_free(&text);
    return status;
}

static lm_status ask_if_empty(lm_turn *turn, lm_error *error)
{
    lm_printer_state state;
    lm_status status = lm_feed_ask_state(&state, &turn->feed, LM_STATUS_ON, error);
    if (status == LM_OK && !state.answered) {
        status = lm_printer_require_sound(&state, error);
    }
    if (status == LM_OK && (state.status.waiting > 0 || state.status.buffer_full)) {
        status = lm_fail(error, LM_REFUSED, "it still holds labels");
    }
    return lm_printer_blame(turn->setup->name, status, error);
}

/* A void label that its printer still holds would come out there, and again in the next job. */
static lm_status require_empty(const json_t *printer, lm_call *call, lm_error *error)
{
    lm_printer_setup setup = {.name = lm_json_text(printer, "name", "")};
    lm_turn turn = {.call = call, .setup = &setup};
    lm_status status =
        lm_printer_address_parse(&setup.address, lm_json_text(printer, "uri", ""), error);
    if (status == LM_OK) {
        status = lm_turn_try(&turn, error);
    }
    if (status == LM_OK) {
        status = turn.is_taken ? ask_if_empty(&turn, error)
                               : lm_fail(error, LM_REFUSED, "printer %s: busy", setup.name);
    }
    lm_turn_end(&turn);
    if (status != LM_OK) {
        lm_error_prefix(error, "these labels may yet come out");
        lm_error_hint(error, "make the printer ready, let it finish and look again at what came "
                             "out; or switch it off, and add --emptied");
    }
    return status;
}

/* The first run is a trial, so that no job waits for the record's lock while printers are asked. */
static lm_status settle(lm_call *call, const char *sql, lm_parameters parameters, lm_error *error)
{
    json_t *trial = NULL;
    lm_status status = lm_call_flag(call, "emptied")
                           ? LM_OK
                           : try_settling(&trial, call, sql, parameters, false, error);
    const json_t *printers = json_object_get(trial, "printers");
    for (size_t i = 0; i < json_array_size(printers) && status == LM_OK; i++) {
        status = require_empty(json_array_get(printers, i), call, error);
    }
    json_decref(trial);

    json_t *result = NULL;
    if (status == LM_OK) {
        status = try_settling(&result, call, sql, parameters, true, error);
    }
    if (status != LM_OK) {
        json_decref(result);
        return status;
    }
    json_object_del(result, "printers");
    return lm_call_emit_json(call, result, error);
}

/* The call's job as an SQL parameter, which is NULL if it names none. */
static const char *job_number(char out[LM_NUMBER_SIZE], const lm_call *call)
{
    return lm_call_json(call, "job") ? lm_number_text(out, lm_call_number(call, "job")) : NULL;
}

static lm_status settle_after(lm_call *call, lm_error *error)
{
    const json_t *ids = lm_call_json(call, "ids");
    if (json_array_size(ids) != 1) {
        return lm_fail(error, LM_USAGE, "print settle takes one label, the last good one, not %zu",
                       json_array_size(ids));
    }
    char key[LM_ID_SIZE];
    lm_status status = lm_id_key(key, json_string_value(json_array_get(ids, 0)), error);
    char digits[LM_NUMBER_SIZE];
    const char *job = job_number(digits, call);
    return status == LM_OK
               ? settle(call, "SELECT settle_after($1, $2)", LM_PARAMETERS(key, job), error)
               : status;
}

static lm_status settle_ids(lm_call *call, const char *sql, lm_error *error)
{
    lm_buffer keys = {0};
    lm_status status = lm_id_keys(&keys, lm_call_json(call, "ids"), error);
    if (status == LM_OK) {
        char digits[LM_NUMBER_SIZE];
        const char *job = job_number(digits, call);
        const char *reason = lm_call_text(call, "reason");
        status = settle(call, sql, LM_PARAMETERS(keys.data, job, reason), error);
    }
    lm_buffer_free(&keys);
    return status;
}

static lm_status confirm(lm_call *call, lm_error *error)
{
    return settle_ids(call, "SELECT settle_prints(labels_to_settle($1, $2, false), '{}', $3)",
                      error);
}

static lm_status make_void(lm_call *call, lm_error *error)
{
    return settle_ids(call, "SELECT settle_prints('{}', labels_to_settle($1, $2, true), $3)",
                      error);
}

#define LABELS_HELP "modules, lots, boxes or pallets"
#define JOB_HELP "only the labels of this print job"
#define EMPTIED_PARAMETER                                                                          \
    {                                                                                              \
        "emptied", LM_FLAG, 0, NULL, "the printer was switched off since, so do not ask it", 0     \
    }

const lm_operation lm_op_print_status = {
    .name = "print status",
    .summary = "Show which labels are printed, and which are uncertain",
    .details = "With no ID, it shows every label that is uncertain or is being sent.",
    .example = "print status LT26122000001",
    .parameters = (const lm_parameter[]){{"ids", LM_IDS, LM_POSITIONAL, "ID", LABELS_HELP, 0}, {0}},
    .role = LM_VIEWER,
    .needs = LM_WRITES,
    .run = show_status,
};

const lm_operation lm_op_print_settle = {
    .name = "print settle",
    .summary = "Settle a stopped job by its last good label",
    .details = "The job's uncertain labels up to that one are confirmed. Those after it become\n"
               "void, and the next `print` prints them. Destroy any that came out spoilt.",
    .example = "print settle 00C200025J10042",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID", "the one label, scanned or typed",
             0},
            {"job", LM_NUMBER, 0, "N", "refuse a label that is not of this print job", 0},
            EMPTIED_PARAMETER,
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_USES_DB | LM_OWN_TRANSACTIONS | LM_WAITS,
    .run = settle_after,
};

const lm_operation lm_op_print_confirm = {
    .name = "print confirm",
    .summary = "Record that uncertain labels did come out",
    .example = "print confirm 00C200025J10041 00C200025J10042",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID", LABELS_HELP, 0},
            {"reason", LM_TEXT, 0, "R", "a note for the history", 0},
            {"job", LM_NUMBER, 0, "N", JOB_HELP, 0},
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_USES_DB | LM_OWN_TRANSACTIONS | LM_WAITS,
    .run = confirm,
};

const lm_operation lm_op_print_void = {
    .name = "print void",
    .summary = "Record that uncertain labels do not exist, so that they print again",
    .details = "Labels among the IDs that are not uncertain stay as they are. A lot that has\n"
               "uncertain labels of several jobs needs --job.",
    .example = "print void LT26122000001 --reason 'none came out'",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID", LABELS_HELP, 0},
            {"reason", LM_TEXT, LM_REQUIRED, "R", "how you know", 0},
            {"job", LM_NUMBER, 0, "N", JOB_HELP, 0},
            EMPTIED_PARAMETER,
            {0},
        },
    .role = LM_SUPERVISOR,
    .needs = LM_USES_DB | LM_OWN_TRANSACTIONS | LM_WAITS,
    .run = make_void,
};

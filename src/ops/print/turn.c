#include "ops/print/turn.h"

#include <string.h>

enum {
    QUEUE_MS = 60000,
    RETRY_MS = 50,
};

static lm_status ask_database(bool *yes, lm_turn *turn, const char *sql, lm_error *error)
{
    lm_buffer answer = {0};
    lm_status status =
        lm_db_value(turn->call->session->db, &answer, sql, LM_PARAMETERS(turn->device), error);
    *yes = strcmp(lm_buffer_text(&answer), "t") == 0;
    lm_buffer_free(&answer);
    return status;
}

lm_status lm_turn_try(lm_turn *turn, lm_error *error)
{
    const lm_printer_setup *setup = turn->setup;
    lm_status status = LM_OK;
    if (!*turn->device) {
        status = lm_printer_address_device(turn->device, &setup->address, error);
        lm_printer_blame(setup->name, status, error);
    }
    if (status == LM_OK) {
        status = ask_database(&turn->is_taken, turn, "SELECT take_printer($1)", error);
    }
    if (status == LM_OK && turn->is_taken) {
        status = lm_feed_open(&turn->feed, &setup->address, error);
        if (status != LM_OK) {
            lm_error_hint(error, "check its address, that it is switched on and plugged in, and "
                                 "that no other program is using it");
        }
        lm_printer_blame(setup->name, status, error);
    }
    return status;
}

static lm_status wait_in_line(lm_turn *turn, lm_error *error)
{
    long long deadline = lm_link_now() + QUEUE_MS;
    lm_status status;
    while ((status = lm_turn_try(turn, error)) == LM_OK && !turn->is_taken) {
        if (lm_link_now() > deadline) {
            return lm_fail_hint(error, LM_UNREACHABLE,
                                "try again later; `lotmark print status` shows whose job it is",
                                "printer %s: still busy with another job after %d s",
                                turn->setup->name, QUEUE_MS / 1000);
        }
        lm_call_progress(turn->call, "waiting for another job to end", 0, 0);
        lm_link_sleep(RETRY_MS);
    }
    return status;
}

lm_status lm_turn_mode(lm_status_mode *out, lm_turn *turn, lm_error *error)
{
    bool is_known = false;
    lm_status status = turn->setup->mode == LM_STATUS_AUTO
                           ? ask_database(&is_known, turn, "SELECT has_given_status($1)", error)
                           : LM_OK;
    *out = is_known ? LM_STATUS_ON : turn->setup->mode;
    return status;
}

/* It is asked even if its dpi is set, because another printer may have taken its place. */
static lm_status find_dpi(lm_turn *turn, lm_error *error)
{
    lm_printer_identity identity = {0};
    lm_status status =
        turn->feed.has_status ? lm_printer_ask_identity(&identity, &turn->feed.link, error) : LM_OK;
    if (status == LM_OK) {
        status = lm_printer_setup_dpi(&turn->dpi, turn->setup, identity.dpi, error);
    }
    turn->is_dpi_assumed = turn->dpi == 0;
    if (turn->is_dpi_assumed) {
        turn->dpi = LM_ZPL_DPI;
    }
    return status;
}

lm_status lm_turn_begin(lm_turn *turn, bool may_wait, lm_error *error)
{
    lm_status_mode mode = LM_STATUS_AUTO;
    lm_status status = wait_in_line(turn, error);
    if (status == LM_OK) {
        status = lm_turn_mode(&mode, turn, error);
    }
    if (status != LM_OK) {
        return status;
    }
    turn->feed.speed = turn->setup->options.zpl.speed;
    status = lm_feed_begin(&turn->feed, mode, may_wait, error);
    if (status == LM_OK) {
        status = find_dpi(turn, error);
    }
    if (status != LM_OK && !*error->hint) {
        lm_error_hint(error, "nothing was sent; see to the printer, and try again");
    }
    return lm_printer_blame(turn->setup->name, status, error);
}

json_t *lm_turn_add_warnings(json_t *result, const lm_turn *turn)
{
    json_t *warnings = json_array();
    if (turn->is_dpi_assumed) {
        json_object_set_new(result, "dpi_assumed", json_true());
        json_array_append_new(warnings,
                              json_sprintf("the printer's dpi is not known, so %d was assumed: "
                                           "check the size of the first label, and set --dpi",
                                           turn->dpi));
    }
    if (turn->feed.may_be_unread) {
        json_object_set_new(result, "may_be_unread", json_true());
        json_array_append_new(warnings,
                              json_string("the printer has not shown that it read the labels: if "
                                          "none came out, another program may be holding its port, "
                                          "and they may still come out when that program ends"));
    }
    if (json_array_size(warnings) > 0) {
        json_object_set(result, "warnings", warnings);
    }
    json_decref(warnings);
    return result;
}

void lm_turn_end(lm_turn *turn)
{
    lm_link_close(&turn->feed.link);
    turn->call->session->has_printed |= turn->feed.sent > 0;
    lm_db *db = turn->call->session->db;
    if (turn->is_taken && db) {
        lm_db_rollback(db);
        lm_db_query(db, NULL, "SELECT release_printer($1)", LM_PARAMETERS(turn->device), NULL);
    }
    turn->is_taken = false;
}

/* `printer status` and `printer test`. */
#include <stdlib.h>

#include "base/json_writer.h"
#include "ops/print/turn.h"
#include "ops/table.h"
#include "serial/catalog.h"

#define PRINTER_PARAMETER                                                                          \
    {                                                                                              \
        "printer", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "NAME|URI", "the printer", 0              \
    }

typedef struct findings {
    lm_status_mode mode;
    lm_printer_state state;
    lm_printer_identity identity;
} findings;

static lm_status examine(findings *out, lm_turn *turn, lm_error *error)
{
    lm_status status = lm_turn_mode(&out->mode, turn, error);
    if (status != LM_OK || out->mode == LM_STATUS_OFF) {
        return status;
    }
    status = lm_feed_ask_state(&out->state, &turn->feed, out->mode, error);
    if (status == LM_OK && out->state.answered) {
        status = lm_printer_ask_identity(&out->identity, &turn->feed.link, error);
    }
    return lm_printer_blame(turn->setup->name, status, error);
}

static const char *state_name(const findings *found, const lm_turn *turn)
{
    const lm_host_status *status = &found->state.status;
    if (status->faults) {
        return "stopped";
    }
    if (!turn->is_taken || found->state.is_port_held || status->waiting > 0) {
        return "busy";
    }
    return found->state.answered ? "ready" : "unknown";
}

static lm_status report_status(const findings *found, const lm_turn *turn, lm_error *error)
{
    lm_buffer json = {0};
    lm_json_begin_object(&json, NULL);
    lm_json_write_text(&json, "printer", turn->setup->name);
    lm_json_write_text(&json, "state", state_name(found, turn));
    lm_json_begin_list(&json, "faults");
    for (unsigned fault = 1; fault <= LM_FAULT_LAST; fault <<= 1) {
        if (found->state.status.faults & fault) {
            lm_json_write_text(&json, NULL, lm_printer_fault_name(fault));
        }
    }
    lm_json_end_list(&json);
    if (found->state.answered) {
        lm_json_write_integer(&json, "waiting", (long long)found->state.status.waiting);
    }
    int dpi = found->identity.dpi;
    if (dpi) {
        lm_json_write_text(&json, "model", found->identity.model);
        lm_json_write_text(&json, "firmware", found->identity.firmware);
        lm_json_write_integer(&json, "dpi", dpi);
    }
    lm_json_begin_list(&json, "warnings");
    if (dpi && turn->setup->dpi && dpi != turn->setup->dpi) {
        lm_json_write_text(&json, NULL,
                           "it was added with another dpi; add it again with --replace");
    }
    lm_json_end_list(&json);
    lm_json_end_object(&json);
    return lm_call_emit_buffer(turn->call, &json, error);
}

static lm_status show_status(lm_call *call, lm_error *error)
{
    lm_printer_setup setup;
    lm_turn turn = {.call = call, .setup = &setup};
    findings found = {0};
    lm_status status = lm_printer_setup_find(&setup, call, error);
    if (status == LM_OK) {
        status = lm_printer_setup_adjust(&setup, call, error);
    }
    if (status == LM_OK) {
        status = lm_turn_try(&turn, error);
    }
    if (status == LM_OK && turn.is_taken) {
        status = examine(&found, &turn, error);
    }
    if (status == LM_OK) {
        status = report_status(&found, &turn, error);
    }
    if (status == LM_OK && lm_status_is_expected(found.mode, &found.state)) {
        status = lm_printer_blame(setup.name, lm_printer_require_sound(&found.state, error), error);
    }
    lm_turn_end(&turn);
    lm_printer_setup_free(&setup);
    return status;
}

const lm_operation lm_op_printer_status = {
    .name = "printer status",
    .summary = "Ask a printer whether it is ready",
    .details = "The exit status is 3 when a fault would stop a job.",
    .example = "printer status line-1",
    .parameters = (const lm_parameter[]){PRINTER_PARAMETER, {0}},
    .role = LM_VIEWER,
    .needs = LM_USES_DB | LM_WAITS,
    .run = show_status,
};

static lm_status draw_sample(char **zpl, size_t *size, lm_turn *turn, lm_error *error)
{
    lm_call *call = turn->call;
    lm_label_run run = {.call = call, .dpi = turn->dpi};
    const char *name = lm_call_text(call, "model");
    const lm_model *model = call->catalog->models;
    const lm_label *label = NULL;
    lm_status status = name ? lm_catalog_model(&model, call->catalog, name, error) : LM_OK;
    if (status == LM_OK) {
        status = lm_label_run_choose(&run, error);
    }
    const char *kind = run.only_kind ? run.only_kind : "module";
    if (status == LM_OK && !run.only_kind) {
        status = lm_printer_setup_template(turn->setup, &run, kind, error);
    }
    if (status == LM_OK) {
        status = lm_label_run_sample(&label, &run, kind, model, error);
    }
    if (status == LM_OK) {
        turn->feed.last_label_mm = lm_label_run_length(&run, kind);
        status = lm_label_render(zpl, size, label, LM_LABEL_ZPL, &turn->setup->options, error);
    }
    lm_label_run_free(&run);
    return status;
}

static lm_status print_sample(lm_turn *turn, lm_error *error)
{
    char *zpl = NULL;
    size_t size = 0;
    lm_status status = draw_sample(&zpl, &size, turn, error);
    if (status != LM_OK) {
        return status;
    }
    status = lm_feed_send(&turn->feed, zpl, size, 1, error);
    free(zpl);
    if (status == LM_OK) {
        status = lm_feed_finish(&turn->feed, error);
    }
    if (status != LM_OK) {
        lm_feed_cancel(&turn->feed);
        return lm_printer_blame(turn->setup->name, status, error);
    }
    json_t *result = json_pack("{ss si ss}", "printer", turn->setup->name, "dpi", turn->dpi,
                               "state", turn->feed.has_status ? "confirmed" : "sent");
    return lm_call_emit_json(turn->call, lm_turn_add_warnings(result, turn), error);
}

static lm_status test_printer(lm_call *call, lm_error *error)
{
    lm_printer_setup setup;
    lm_turn turn = {.call = call, .setup = &setup};
    lm_status status = lm_printer_setup_find(&setup, call, error);
    if (status == LM_OK) {
        status = lm_printer_setup_adjust(&setup, call, error);
    }
    if (status == LM_OK) {
        status = lm_turn_begin(&turn, true, error);
    }
    if (status == LM_OK) {
        status = print_sample(&turn, error);
    }
    lm_turn_end(&turn);
    lm_printer_setup_free(&setup);
    return status;
}

const lm_operation lm_op_printer_test = {
    .name = "printer test",
    .summary = "Print one sample label",
    .details = "It is marked SAMPLE and has no real serial. The options let you try settings\n"
               "without storing them.",
    .example = "printer test line-1 --darkness 22",
    .parameters =
        (const lm_parameter[]){
            PRINTER_PARAMETER,
            {"model", LM_TEXT, 0, "M", "whose label to draw (the catalog's first)", 0},
            {"template", LM_PATH, LM_TEMPLATE, "T", "a built-in template's name, or a file", 0},
            LM_PRINTER_PARAMETERS,
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_USES_CATALOG | LM_USES_DB | LM_OWN_TRANSACTIONS | LM_WAITS,
    .run = test_printer,
};

/* `printer add`, `printer list` and `printer remove`. */
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"
#include "ops/print/turn.h"
#include "ops/table.h"

enum {
    LONGEST_NAME = 64 /* bytes */
};

static lm_status read_new_printer(lm_printer_setup *setup, const lm_call *call, lm_error *error)
{
    const char *name = setup->name;
    if (lm_printer_is_uri(name) || strlen(name) > LONGEST_NAME) {
        return lm_fail_hint(error, LM_INVALID, "give a short name first, and then the address",
                            "'%.80s' cannot be a printer's name, which has up to %d bytes and no "
                            "':' or '/'",
                            name, LONGEST_NAME);
    }
    lm_status status = lm_printer_address_parse(&setup->address, lm_call_text(call, "uri"), error);
    if (status == LM_OK && lm_printer_address_path(&setup->address)) {
        status = lm_role_require(call->session->role, LM_LOCAL, "adding a file: printer", error);
    }
    return status == LM_OK ? lm_printer_setup_adjust(setup, call, error) : status;
}

static lm_status set_text(json_t *row, const char *key, const char *text, lm_error *error)
{
    if (!lm_utf8_valid(text, strlen(text))) {
        return lm_fail(error, LM_INVALID, "the whole path of the %s must be UTF-8", key);
    }
    return json_object_set_new(row, key, json_string(text)) == 0 ? LM_OK : lm_fail_memory(error);
}

/* A file is kept by its whole path, because `print` may run in any folder. */
static lm_status add_templates(lm_printer_setup *setup, lm_call *call, lm_error *error)
{
    lm_label_run run = {.call = call, .dpi = LM_ZPL_DPI};
    lm_status status = LM_OK;
    for (size_t i = 0; i < LM_LABEL_KINDS && status == LM_OK; i++) {
        const lm_template_setting *setting = &lm_template_settings[i];
        const char *name = lm_call_text(call, setting->key);
        char path[PATH_MAX];
        if (name) {
            bool is_file = !lm_template_is_builtin(name) && realpath(name, path);
            status = set_text(setup->stored, setting->key, is_file ? path : name, error);
        }
        if (status == LM_OK) {
            status = lm_printer_setup_template(setup, &run, setting->kind, error);
        }
    }
    lm_label_run_free(&run);
    return status;
}

/* Learns what it can. A printer that is off or silent is added all the same. */
static void ask_printer(lm_printer_identity *identity, lm_printer_setup *setup, lm_call *call,
                        json_t *warnings)
{
    lm_error trouble;
    lm_printer_state state = {0};
    lm_turn turn = {.call = call, .setup = setup};
    lm_status status = lm_turn_try(&turn, &trouble);
    if (status == LM_OK && turn.is_taken) {
        status = lm_feed_ask_state(&state, &turn.feed, LM_STATUS_AUTO, &trouble);
    }
    if (status == LM_OK && state.is_port_held) {
        status = lm_printer_require_sound(&state, &trouble);
    }
    if (status != LM_OK) {
        json_array_append_new(warnings, json_string(trouble.message));
    } else if (turn.is_taken) {
        lm_printer_ask_identity(identity, &turn.feed.link, NULL);
        if (state.answered || state.status.faults) {
            setup->mode = LM_STATUS_ON;
        } else {
            json_array_append_new(warnings, json_string("it gave no status; if it never does, "
                                                        "--status off spares each job the wait"));
        }
    }
    lm_turn_end(&turn);
}

static lm_status choose_dpi(lm_printer_setup *setup, int reported, json_t *warnings,
                            lm_error *error)
{
    lm_status status = lm_printer_setup_dpi(&setup->dpi, setup, reported, error);
    if (status == LM_OK && !setup->dpi) {
        json_array_append_new(warnings, json_sprintf("its dpi is not known, and is taken as %d "
                                                     "unless it says otherwise; --dpi sets it",
                                                     LM_ZPL_DPI));
    }
    return status;
}

static json_t *number_or_null(int number, bool is_given)
{
    return is_given ? json_integer(number) : json_null();
}

static lm_status store(const lm_printer_setup *setup, lm_call *call, lm_error *error)
{
    const lm_label_options *options = &setup->options;
    json_t *settings =
        json_pack("{ss ss so so so sf sf sb}",                                                  //
                  "name", setup->name,                                                          //
                  "status", lm_status_mode_name(setup->mode),                                   //
                  "dpi", number_or_null(setup->dpi, setup->dpi),                                //
                  "darkness", number_or_null(options->zpl.darkness, options->zpl.has_darkness), //
                  "speed", number_or_null(options->zpl.speed, options->zpl.speed),              //
                  "offset_x", options->zpl.offset_x,                                            //
                  "offset_y", options->zpl.offset_y,                                            //
                  "raster", options->zpl.raster);
    bool is_whole = json_object_update_new(setup->stored, settings) == 0;
    char *text = is_whole ? json_dumps(setup->stored, JSON_COMPACT) : NULL;
    const char *may_replace = lm_call_flag(call, "replace") ? "t" : "f";
    lm_status status = text ? lm_db_query(call->db, NULL, "SELECT add_printer($1, $2)",
                                          LM_PARAMETERS(text, may_replace), error)
                            : lm_fail_memory(error);
    free(text);
    return status;
}

static lm_status report_added(const lm_printer_setup *setup, const lm_printer_identity *identity,
                              const json_t *warnings, lm_call *call, lm_error *error)
{
    char *list = json_dumps(warnings, JSON_COMPACT);
    lm_status status =
        lm_call_emit_query(call,
                           "SELECT joined(printer_json(require_printer($1), true), "
                           "json_build_object('model', nullif($2, ''), 'warnings', $3::json))",
                           LM_PARAMETERS(setup->name, identity->model, list), error);
    free(list);
    return status;
}

static lm_status add(lm_call *call, lm_error *error)
{
    lm_printer_setup setup = {.name = lm_call_text(call, "name"), .stored = json_object()};
    lm_printer_identity identity = {0};
    json_t *warnings = json_array();
    lm_status status = read_new_printer(&setup, call, error);
    if (status == LM_OK) {
        status = set_text(setup.stored, "uri", setup.address.uri, error);
    }
    if (status == LM_OK) {
        status = add_templates(&setup, call, error);
    }
    if (status == LM_OK) {
        if (setup.mode != LM_STATUS_OFF) {
            ask_printer(&identity, &setup, call, warnings);
        }
        status = choose_dpi(&setup, identity.dpi, warnings, error);
        lm_printer_blame(setup.name, status, error);
    }
    if (status == LM_OK) {
        status = store(&setup, call, error);
    }
    if (status == LM_OK) {
        status = report_added(&setup, &identity, warnings, call, error);
    }
    json_decref(warnings);
    lm_printer_setup_free(&setup);
    return status;
}

const lm_operation lm_op_printer_add = {
    .name = "printer add",
    .summary = "Name a thermal printer, and keep its settings",
    .details = "A printer on the network is asked for its dpi, and whether it gives a status.",
    .example = "printer add line-1 socket://192.0.2.10:9100 --darkness 18",
    .parameters =
        (const lm_parameter[]){
            {"name", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "NAME", "what to call it", 0},
            {"uri", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "URI", "socket://HOST:9100 or file:PATH",
             0},
            LM_PRINTER_PARAMETERS,
            {"template", LM_PATH, LM_TEMPLATE, "T",
             "its default for nameplates: built in, or a file", 0},
            {"box_template", LM_PATH, LM_TEMPLATE, "T", "its default for box labels", 0},
            {"pallet_template", LM_PATH, LM_TEMPLATE, "T", "its default for pallet labels", 0},
            {"replace", LM_FLAG, 0, NULL, "set a printer of that name up anew", 0},
            {0},
        },
    .role = LM_ADMIN,
    .needs = LM_USES_DB | LM_OWN_TRANSACTIONS | LM_WAITS,
    .run = add,
};

static lm_status list(lm_call *call, lm_error *error)
{
    const char *in_full = call->session->role >= LM_ADMIN ? "t" : "f";
    return lm_call_emit_query(call, "SELECT printer_json(p, $1) FROM printer p ORDER BY name",
                              LM_PARAMETERS(in_full), error);
}

const lm_operation lm_op_printer_list = {
    .name = "printer list",
    .summary = "List the printers and their settings",
    .example = "printer list",
    .parameters = (const lm_parameter[]){{0}},
    .role = LM_VIEWER,
    .needs = LM_USES_DB,
    .run = list,
};

static lm_status remove_printer(lm_call *call, lm_error *error)
{
    return lm_call_emit_query(call, "SELECT remove_printer($1)",
                              LM_PARAMETERS(lm_call_text(call, "printer")), error);
}

const lm_operation lm_op_printer_remove = {
    .name = "printer remove",
    .summary = "Forget a printer; what it printed stays on record",
    .example = "printer remove line-1",
    .parameters =
        (const lm_parameter[]){
            {"printer", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "NAME", "the printer", 0},
            {0},
        },
    .role = LM_ADMIN,
    .needs = LM_WRITES,
    .run = remove_printer,
};

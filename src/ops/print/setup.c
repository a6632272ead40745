#include "ops/print/setup.h"

#include <string.h>
#include <strings.h>

#include "ops/label_options.h"

const lm_template_setting lm_template_settings[LM_LABEL_KINDS] = {
    {"module", "template"}, {"box", "box_template"}, {"pallet", "pallet_template"}};

const char *lm_status_mode_name(lm_status_mode mode)
{
    static const char *const names[] = {"auto", "on", "off"};
    return names[mode];
}

static lm_status parse_mode(lm_status_mode *out, const char *name, lm_error *error)
{
    for (lm_status_mode mode = LM_STATUS_AUTO; mode <= LM_STATUS_OFF; mode++) {
        if (strcasecmp(name, lm_status_mode_name(mode)) == 0) {
            *out = mode;
            return LM_OK;
        }
    }
    return lm_fail(error, LM_USAGE, "--status must be on, off or auto, not '%s'", name);
}

static lm_status read_stored(lm_printer_setup *setup, lm_error *error)
{
    const json_t *row = setup->stored;
    setup->name = lm_json_text(row, "name", "");
    setup->dpi = (int)lm_json_integer(row, "dpi", 0);
    setup->options.zpl.raster = json_is_true(json_object_get(row, "raster"));
    setup->options.zpl.has_darkness = json_is_integer(json_object_get(row, "darkness"));
    setup->options.zpl.darkness = (int)lm_json_integer(row, "darkness", 0);
    setup->options.zpl.speed = (int)lm_json_integer(row, "speed", 0);
    setup->options.zpl.offset_x = json_number_value(json_object_get(row, "offset_x"));
    setup->options.zpl.offset_y = json_number_value(json_object_get(row, "offset_y"));
    lm_status status = parse_mode(&setup->mode, lm_json_text(row, "status", ""), error);
    return status == LM_OK
               ? lm_printer_address_parse(&setup->address, lm_json_text(row, "uri", ""), error)
               : status;
}

lm_status lm_printer_setup_find(lm_printer_setup *out, lm_call *call, lm_error *error)
{
    const char *given = lm_call_text(call, "printer");
    *out = (lm_printer_setup){.name = given};
    if (lm_printer_is_uri(given)) {
        lm_status status = lm_role_require(call->session->role, LM_LOCAL,
                                           "giving an address in place of a printer's name", error);
        return status == LM_OK ? lm_printer_address_parse(&out->address, given, error) : status;
    }
    lm_buffer row = {0};
    lm_status status = lm_db_value(call->db, &row, "SELECT to_json(require_printer($1))",
                                   LM_PARAMETERS(given), error);
    if (status == LM_OK) {
        status = lm_json_parse(&out->stored, given, lm_buffer_text(&row), row.size, error);
    }
    lm_buffer_free(&row);
    return status == LM_OK ? read_stored(out, error) : status;
}

bool lm_template_is_builtin(const char *name)
{
    const char *source;
    return lm_template_builtin_source(&source, name, NULL) == LM_OK;
}

lm_status lm_printer_setup_adjust(lm_printer_setup *setup, const lm_call *call, lm_error *error)
{
    lm_status status = LM_OK;
    long long dpi = lm_call_number(call, "dpi");
    if (dpi) {
        status = lm_label_check_dpi(dpi, error);
        setup->dpi = (int)dpi;
    }
    const char *mode = lm_call_text(call, "status");
    if (status == LM_OK && mode) {
        status = parse_mode(&setup->mode, mode, error);
    }
    if (status == LM_OK && lm_printer_address_path(&setup->address)) {
        if (setup->mode == LM_STATUS_ON) {
            return lm_fail(error, LM_USAGE, "--status on needs socket://; a file cannot answer");
        }
        setup->mode = LM_STATUS_OFF;
    }
    if (status == LM_OK) {
        status = lm_label_options_read(&setup->options, call, error);
    }
    return status == LM_OK ? lm_label_options_check(&setup->options, LM_LABEL_ZPL, error) : status;
}

lm_status lm_printer_setup_dpi(int *out, const lm_printer_setup *setup, int reported,
                               lm_error *error)
{
    if (reported && setup->dpi && reported != setup->dpi) {
        return lm_fail_hint(error, LM_REFUSED,
                            "leave --dpi out; if another printer has taken this one's place, run "
                            "`lotmark printer add` with --replace",
                            "it has %d dpi, not %d", reported, setup->dpi);
    }
    *out = reported ? reported : setup->dpi;
    if (*out && lm_label_check_dpi(*out, error) != LM_OK) {
        return error->code = LM_REFUSED;
    }
    return LM_OK;
}

lm_status lm_printer_setup_template(const lm_printer_setup *setup, lm_label_run *run,
                                    const char *kind, lm_error *error)
{
    const char *name = NULL;
    for (size_t i = 0; i < LM_LABEL_KINDS; i++) {
        if (strcmp(lm_template_settings[i].kind, kind) == 0) {
            name = lm_json_text(setup->stored, lm_template_settings[i].key, NULL);
        }
    }
    const char *found = kind;
    lm_status status = name ? lm_label_run_use(run, name, &found, error) : LM_OK;
    if (status == LM_OK && strcmp(found, kind) != 0) {
        status = lm_fail_hint(error, LM_REFUSED,
                              "a printer has --template for nameplates, --box-template and "
                              "--pallet-template",
                              "the template %s is for a %s, not a %s", name, found, kind);
    }
    return lm_printer_blame(setup->name, status, error);
}

lm_status lm_printer_blame(const char *name, lm_status status, lm_error *error)
{
    if (status != LM_OK) {
        lm_error_prefix(error, "printer %s", name);
    }
    return status;
}

void lm_printer_setup_free(lm_printer_setup *setup)
{
    json_decref(setup->stored);
    setup->stored = NULL;
}

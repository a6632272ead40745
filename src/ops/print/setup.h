/* The printer that a call means: its stored settings, with the call's own laid over them. */
#ifndef LM_OPS_PRINT_SETUP_H
#define LM_OPS_PRINT_SETUP_H

#include "ops/label_run.h"
#include "printer/feed.h"

/* The parameters that lm_printer_setup_adjust() reads. */
/* clang-format off */
#define LM_PRINTER_PARAMETERS                                                                      \
    {"dpi", LM_NUMBER, 0, "N", "203, 300 or 600 (as the printer says; else 203)", 0},              \
    {"darkness", LM_TEXT, 0, "N", "0 to 30", 0},                                                   \
    {"speed", LM_NUMBER, 0, "N", "inches a second, 1 to 14", 0},                                   \
    {"offset", LM_TEXT, 0, "X,Y", "mm to move the label right and down", 0},                       \
    {"raster", LM_FLAG, 0, NULL, "send each label whole, as a graphic", 0},                        \
    {"status", LM_TEXT, 0, "MODE", "on, off or auto: whether it answers status queries", 0}
/* clang-format on */

typedef struct lm_printer_setup {
    const char *name; /* or the URI, for a printer that has none */
    lm_printer_address address;
    lm_status_mode mode;
    int dpi; /* 0 to ask the printer */
    lm_label_options options;
    json_t *stored; /* its row of the table printer, or NULL */
} lm_printer_setup;

/* For each kind of label, the parameter and column that has a printer's default template. */
typedef struct lm_template_setting {
    const char *kind;
    const char *key;
} lm_template_setting;

extern const lm_template_setting lm_template_settings[LM_LABEL_KINDS];

/* From the argument "printer". The caller frees `*out`, also after a failure. */
lm_status lm_printer_setup_find(lm_printer_setup *out, lm_call *call, lm_error *error);

/* Applies the call's LM_PRINTER_PARAMETERS. */
lm_status lm_printer_setup_adjust(lm_printer_setup *setup, const lm_call *call, lm_error *error);

/* The dpi that the printer `reported` or else the setup's, or 0. It refuses if the two differ. */
lm_status lm_printer_setup_dpi(int *out, const lm_printer_setup *setup, int reported,
                               lm_error *error);

/* Gives `run` the printer's default template for a kind of label, if it has one. */
lm_status lm_printer_setup_template(const lm_printer_setup *setup, lm_label_run *run,
                                    const char *kind, lm_error *error);

/* Says whose failure it is, and returns `status`. */
lm_status lm_printer_blame(const char *name, lm_status status, lm_error *error);

const char *lm_status_mode_name(lm_status_mode mode);
bool lm_template_is_builtin(const char *name);
void lm_printer_setup_free(lm_printer_setup *setup);

#endif

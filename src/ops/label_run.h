/* The labels that some IDs stand for, laid out one after another: for a file or for a printer. */
#ifndef LM_OPS_LABEL_RUN_H
#define LM_OPS_LABEL_RUN_H

#include <lotmark/label.h>

#include "ops/call.h"
#include "serial/model.h"

enum {
    LM_LABEL_KINDS = 3,
    LM_MOST_LABELS = 100000,
    /* Most thermal printers have 203 dpi, and ZPL for a finer one would run off their labels. */
    LM_ZPL_DPI = 203,
};

/* Start from {.call, .dpi}, where the call has its catalog. */
typedef struct lm_label_run {
    lm_call *call;
    int dpi;
    size_t count;          /* of labels, once lm_label_run_find() has found them */
    size_t scrapped;       /* modules that were left out of their lots */
    const char *only_kind; /* of the call's "template", once lm_label_run_choose() has read it */
    bool is_copy;          /* for looking at: see lm_label_values_mark_copy() */
    json_t *sample_fields; /* FIELD=VALUE for samples, or NULL */

    lm_template *templates[LM_LABEL_KINDS];
    lm_label *labels[LM_LABEL_KINDS];
    lm_rows *subjects;
    lm_label_values *values;
    size_t values_row; /* the last row that `values` served */
} lm_label_run;

/* Uses a template in place of the built-in one of its kind, which it gives in `*kind`. */
lm_status lm_label_run_use(lm_label_run *run, const char *template_name, const char **kind,
                           lm_error *error);

/* Uses the call's "template", if it has one, and then refuses labels of any other kind. */
lm_status lm_label_run_choose(lm_label_run *run, lm_error *error);

/* Finds the labels of modules, lots, boxes and pallets: each once, in the order of `ids`. */
lm_status lm_label_run_find(lm_label_run *run, const json_t *ids, lm_error *error);

/* Of one of the `count` labels: "module", "box" or "pallet"; and its serial or ID. */
const char *lm_label_run_kind(const lm_label_run *run, size_t index);
const char *lm_label_run_id(const lm_label_run *run, size_t index);

/* The JSON that a box's or a pallet's label is drawn from; "" for a module. */
const char *lm_label_run_contents(const lm_label_run *run, size_t index);

/* Lays one label out, most quickly in order. `*out` is the run's, and lasts until the next. */
lm_status lm_label_run_fill(const lm_label **out, lm_label_run *run, size_t index, lm_error *error);

/* The same for a sample of a model, which needs no database. */
lm_status lm_label_run_sample(const lm_label **out, lm_label_run *run, const char *kind,
                              const lm_model *model, lm_error *error);

/* The length in millimetres of a kind of label, once one has been laid out. */
double lm_label_run_length(const lm_label_run *run, const char *kind);

void lm_label_run_free(lm_label_run *run);

#endif

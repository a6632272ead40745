#include "ops/label_run.h"

#include <string.h>

#include "ops/label_values.h"

/* The columns of label_subjects() in sql/functions/labels.sql. */
enum {
    KIND,
    ID,
    CUSTOMER_SERIAL,
    FACTS,
};

static const struct {
    const char *name;
    const char *builtin;
} kinds[LM_LABEL_KINDS] = {{"module", "nameplate"}, {"box", "box"}, {"pallet", "pallet"}};

static size_t slot_of(const char *kind)
{
    size_t slot = 0;
    while (slot + 1 < LM_LABEL_KINDS && strcmp(kinds[slot].name, kind) != 0) {
        slot++;
    }
    return slot;
}

lm_status lm_label_run_use(lm_label_run *run, const char *template_name, const char **kind,
                           lm_error *error)
{
    lm_template *design;
    lm_session_name_encoding(run->call->session, template_name);
    lm_status status =
        lm_template_load(&design, template_name, run->call->session->options.encoding, error);
    if (status != LM_OK) {
        return status;
    }
    size_t slot = slot_of(lm_template_describe(design)->kind);
    *kind = kinds[slot].name;
    lm_label_free(run->labels[slot]);
    lm_template_free(run->templates[slot]);
    run->templates[slot] = design;
    return lm_label_new(&run->labels[slot], design, run->dpi, error);
}

lm_status lm_label_run_choose(lm_label_run *run, lm_error *error)
{
    const char *name = lm_call_text(run->call, "template");
    return name ? lm_label_run_use(run, name, &run->only_kind, error) : LM_OK;
}

lm_status lm_label_run_find(lm_label_run *run, const json_t *ids, lm_error *error)
{
    lm_buffer keys = {0};
    char most[LM_NUMBER_SIZE];
    lm_status status = lm_id_keys(&keys, ids, error);
    if (status == LM_OK) {
        status = lm_db_query(
            run->call->db, &run->subjects, "SELECT * FROM label_subjects($1, $2)",
            LM_PARAMETERS(lm_db_array_text(&keys), lm_number_text(most, LM_MOST_LABELS)), error);
    }
    lm_buffer_free(&keys);
    if (status != LM_OK) {
        return status;
    }
    run->count = lm_rows_count(run->subjects);
    while (run->count > 0 && strcmp(lm_label_run_kind(run, run->count - 1), "scrapped") == 0) {
        run->count--;
        run->scrapped++;
    }
    if (run->count == 0) {
        return lm_fail(error, LM_REFUSED, "all %zu modules are scrapped, so there are no labels",
                       run->scrapped);
    }
    return LM_OK;
}

const char *lm_label_run_kind(const lm_label_run *run, size_t index)
{
    return lm_rows_text(run->subjects, index, KIND);
}

const char *lm_label_run_id(const lm_label_run *run, size_t index)
{
    return lm_rows_text(run->subjects, index, ID);
}

const char *lm_label_run_contents(const lm_label_run *run, size_t index)
{
    bool is_module = strcmp(lm_label_run_kind(run, index), "module") == 0;
    return is_module ? "" : lm_rows_text(run->subjects, index, FACTS);
}

static lm_status fill(const lm_label **out, lm_label_run *run, const char *kind,
                      const lm_label_values *values, lm_error *error)
{
    size_t slot = slot_of(kind);
    lm_status status =
        run->labels[slot] ? LM_OK : lm_label_run_use(run, kinds[slot].builtin, &kind, error);
    *out = run->labels[slot];
    return status == LM_OK ? lm_label_fill(run->labels[slot], values, error) : status;
}

/* A row without facts shares those of the nearest row before it that has some. */
static lm_status load_values(lm_label_run *run, size_t index, lm_error *error)
{
    size_t row = index;
    while (!lm_rows_text(run->subjects, row, FACTS)) {
        if (run->values && run->values_row + 1 == row) {
            run->values_row = index;
            return LM_OK;
        }
        row--;
    }
    lm_label_values_free(run->values);
    run->values = NULL;
    const char *text = lm_rows_text(run->subjects, row, FACTS);
    json_t *facts;
    lm_status status = lm_json_parse(&facts, "the label's facts", text, strlen(text), error);
    lm_label_values *values = NULL;
    if (status == LM_OK) {
        status = lm_label_values_from_facts(&values, facts, run->call->catalog, error);
    }
    json_decref(facts);
    if (status != LM_OK) {
        lm_label_values_free(values);
        return status;
    }
    run->values = values;
    run->values_row = index;
    return LM_OK;
}

lm_status lm_label_run_fill(const lm_label **out, lm_label_run *run, size_t index, lm_error *error)
{
    const char *kind = lm_label_run_kind(run, index);
    const char *id = lm_label_run_id(run, index);
    if (run->only_kind && strcmp(run->only_kind, kind) != 0) {
        return lm_fail_hint(error, LM_REFUSED, "`lotmark template list` shows what each is for",
                            "%s is a %s, and the template %s is for a %s", id, kind,
                            lm_call_text(run->call, "template"), run->only_kind);
    }
    lm_status status = load_values(run, index, error);
    if (status == LM_OK && strcmp(kind, "module") == 0) {
        lm_label_values_set_module(run->values, id,
                                   lm_rows_text(run->subjects, index, CUSTOMER_SERIAL));
    }
    if (status == LM_OK && run->is_copy) {
        lm_label_values_mark_copy(run->values);
        lm_label_values_set(run->values, "status", NULL); /* it shares its place with the mark */
    }
    if (status == LM_OK) {
        status = fill(out, run, kind, run->values, error);
    }
    if (status != LM_OK && status != LM_USAGE) {
        lm_error_prefix(error, "%s", id);
    }
    return status;
}

lm_status lm_label_run_sample(const lm_label **out, lm_label_run *run, const char *kind,
                              const lm_model *model, lm_error *error)
{
    lm_label_values *values;
    lm_status status =
        lm_label_values_sample(&values, kind, model, run->sample_fields, run->call->catalog, error);
    if (status == LM_OK) {
        status = fill(out, run, kind, values, error);
        if (status != LM_OK && status != LM_USAGE) {
            lm_error_prefix(error, "%s", model->name);
        }
    }
    lm_label_values_free(values);
    return status;
}

double lm_label_run_length(const lm_label_run *run, const char *kind)
{
    return lm_template_describe(run->templates[slot_of(kind)])->height;
}

void lm_label_run_free(lm_label_run *run)
{
    for (size_t slot = 0; slot < LM_LABEL_KINDS; slot++) {
        lm_label_free(run->labels[slot]);
        lm_template_free(run->templates[slot]);
    }
    lm_rows_free(run->subjects);
    lm_label_values_free(run->values);
}

/* `label` and `label copy`. */
#include <limits.h>
#include <string.h>

#include "base/json_writer.h"
#include "base/utf8.h"
#include "ops/label_options.h"
#include "ops/label_run.h"
#include "ops/table.h"
#include "serial/catalog.h"

enum {
    USUAL_DPI = 300
};

typedef struct job {
    lm_call *call;
    lm_label_target target;
    lm_label_run run;
    lm_label_export *files;
    size_t written;
    lm_rows *earlier; /* what record_labels() says of earlier copies, or NULL */
} job;

static lm_status write_samples(job *work, lm_error *error)
{
    const json_t *names = lm_call_json(work->call, "ids");
    const char *kind = work->run.only_kind ? work->run.only_kind : "module";
    lm_status status = LM_OK;
    for (; work->written < json_array_size(names) && status == LM_OK; work->written++) {
        const lm_model *model;
        const lm_label *label = NULL;
        status = lm_catalog_model(&model, work->call->catalog,
                                  json_string_value(json_array_get(names, work->written)), error);
        if (status == LM_OK) {
            status = lm_label_run_sample(&label, &work->run, kind, model, error);
        }
        if (status == LM_OK) {
            status = lm_label_export_add(work->files, model->name, label, error);
        }
    }
    return status;
}

static lm_status write_label(job *work, size_t index, lm_error *error)
{
    const char *id = lm_label_run_id(&work->run, index);
    const lm_label *label = NULL;
    lm_status status = lm_label_run_fill(&label, &work->run, index, error);
    return status == LM_OK ? lm_label_export_add(work->files, id, label, error) : status;
}

static lm_status note_in_history(job *work, lm_error *error)
{
    lm_buffer serials = {0};
    lm_buffer containers = {0};
    lm_status status = LM_OK;
    for (size_t i = 0; i < work->run.count && status == LM_OK; i++) {
        bool is_module = strcmp(lm_label_run_kind(&work->run, i), "module") == 0;
        char key[LM_ID_SIZE];
        status = lm_id_key(key, lm_label_run_id(&work->run, i), error);
        lm_db_array_add(is_module ? &serials : &containers, key);
    }
    char file[PATH_MAX];
    bool is_local = work->call->session->role == LM_LOCAL;
    snprintf(file, sizeof file, "%s", is_local ? work->target.path : "downloaded");
    lm_line_repair(file);
    if (status == LM_OK && (serials.failed || containers.failed)) {
        status = lm_fail_memory(error);
    }
    if (status == LM_OK) {
        const char *reason = lm_call_text(work->call, "reason");
        const char *first_copy = lm_call_flag(work->call, "first_copy") ? "t" : "f";
        status = lm_db_query(
            work->call->db, &work->earlier, "SELECT * FROM record_labels($1, $2, $3, $4, $5, $6)",
            LM_PARAMETERS(lm_db_array_text(&serials), lm_db_array_text(&containers),
                          lm_label_format_name(work->target.format), file, reason, first_copy),
            error);
    }
    lm_buffer_free(&serials);
    lm_buffer_free(&containers);
    return status;
}

/* The history is stored before the files appear, so no label exists that it does not know of. */
static lm_status write_stored(job *work, lm_error *error)
{
    lm_call *call = work->call;
    lm_status status = lm_session_begin(call->session, error);
    call->db = call->session->db;
    if (status == LM_OK) {
        status = lm_label_run_find(&work->run, lm_call_json(call, "ids"), error);
    }
    for (; work->written < work->run.count && status == LM_OK; work->written++) {
        lm_call_progress(call, "labels", work->written, work->run.count);
        status = write_label(work, work->written, error);
    }
    if (status == LM_OK) {
        status = lm_label_export_finish(work->files, error);
    }
    if (status == LM_OK && !call->session->repeating) {
        status = note_in_history(work, error);
    }
    return status == LM_OK ? lm_db_commit(call->db, error) : status;
}

static lm_status report(const job *work, lm_error *error)
{
    const char *path = work->target.path;
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        return LM_OK; /* the labels are the output */
    }
    lm_buffer json = {0};
    lm_json_begin_object(&json, NULL);
    lm_json_write_text(&json, "output", path);
    lm_json_write_text(&json, "format", lm_label_format_name(work->target.format));
    lm_json_write_integer(&json, "dpi", work->run.dpi);
    lm_json_write_integer(&json, "count", (long long)work->written);
    lm_json_write_boolean(&json, "sample",
                          work->run.is_copy || lm_call_flag(work->call, "preview"));
    const lm_rows *earlier = work->earlier;
    lm_json_write_raw(&json, "labelled_before", earlier ? lm_rows_text(earlier, 0, 0) : "0");
    if (earlier && strcmp(lm_rows_text(earlier, 0, 1), "0") != 0) {
        lm_json_write_raw(&json, "containers_labelled_before", lm_rows_text(earlier, 0, 1));
    }
    lm_json_write_integer(&json, "scrapped", (long long)work->run.scrapped);
    lm_json_end_object(&json);
    return lm_call_emit_buffer(work->call, &json, error);
}

static lm_status prepare(job *work, lm_error *error)
{
    lm_label_options options = {0};
    lm_status status = lm_label_target_read(&work->target, work->call, error);
    if (status == LM_OK) {
        status = lm_label_options_read(&options, work->call, error);
    }
    long long dpi = lm_call_number(work->call, "dpi");
    if (!dpi) {
        dpi = work->target.format == LM_LABEL_ZPL ? LM_ZPL_DPI : USUAL_DPI;
    }
    if (status == LM_OK) {
        status = lm_label_check_dpi(dpi, error);
    }
    work->run.dpi = (int)dpi;
    if (status == LM_OK) {
        status = lm_label_run_choose(&work->run, error);
    }
    if (status == LM_OK) {
        status = lm_label_export_open(&work->files, work->target.path, work->target.is_folder,
                                      work->target.format, &options, error);
    }
    return status;
}

/* Puts the files in place if all went well, and frees the job. */
static lm_status finish(job *work, lm_status status, lm_error *error)
{
    if (status == LM_OK) {
        status = lm_label_export_commit(work->files, error);
    }
    if (status == LM_OK) {
        status = report(work, error);
    }
    lm_label_export_free(work->files);
    lm_label_run_free(&work->run);
    lm_rows_free(work->earlier);
    return status;
}

static lm_status write_labels(lm_call *call, lm_error *error)
{
    job work = {.call = call, .run = {.call = call, .sample_fields = lm_call_json(call, "fields")}};
    if (json_object_size(work.run.sample_fields) > 0 && !lm_call_flag(call, "preview")) {
        return lm_fail_hint(error, LM_USAGE, "a real label has the fields of its lot",
                            "%s=... is only for --preview",
                            json_object_iter_key(json_object_iter(work.run.sample_fields)));
    }
    lm_status status = prepare(&work, error);
    if (status == LM_OK) {
        status = lm_call_flag(call, "preview") ? write_samples(&work, error)
                                               : write_stored(&work, error);
    }
    return finish(&work, status, error);
}

const lm_operation lm_op_label = {
    .name = "label",
    .summary = "Write nameplates, box labels or pallet labels to files",
    .details = "A lot stands for all its nameplates. A folder gets a file for each label; one PDF\n"
               "or ZPL file holds any number. `label --preview MODEL` draws a sample instead,\n"
               "with no database.",
    .example = "label LT26122000001 -o nameplates.pdf",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID",
             "modules, lots, boxes or pallets; with --preview, models", 0},
            {"fields", LM_VALUES, LM_POSITIONAL, "FIELD=VALUE", "with --preview, as for a lot", 0},
            {"output", LM_PATH, LM_REQUIRED | LM_DOWNLOAD, "FILE|DIR",
             "where to write; - for standard output", 'o'},
            {"format", LM_TEXT, 0, "F", "png, svg, pdf or zpl (from the file's name; else png)", 0},
            {"dpi", LM_NUMBER, 0, "N", "the printer's: 203, 300 or 600 (203 for zpl; else 300)", 0},
            {"template", LM_PATH, LM_TEMPLATE, "T", "a built-in template's name, or a file", 0},
            {"preview", LM_FLAG, 0, NULL, "draw a model's label, marked as a sample", 0},
            {"reason", LM_TEXT, 0, "R", "why another copy is needed, for the history", 0},
            {"first_copy", LM_FLAG, 0, NULL, "refuse if any was printed or written before", 0},
            {"sheet", LM_TEXT, 0, "PAPER", "pdf: a grid of labels on a4 or letter", 0},
            {"gap", LM_TEXT, 0, "X,Y", "pdf: mm between a sheet's columns and rows", 0},
            {"raster", LM_FLAG, 0, NULL, "zpl: send the whole label as a graphic", 0},
            {"darkness", LM_TEXT, 0, "N", "zpl: 0 to 30", 0},
            {"speed", LM_NUMBER, 0, "N", "zpl: inches a second, 1 to 14", 0},
            {"offset", LM_TEXT, 0, "X,Y", "zpl: mm to move the label right and down", 0},
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_USES_CATALOG | LM_OWN_TRANSACTIONS,
    .run = write_labels,
};

/* It takes no template, because a site's own may have no place for the mark. */
static lm_status write_copy(lm_call *call, lm_error *error)
{
    job work = {.call = call, .run = {.call = call, .is_copy = true}};
    json_t *ids = json_pack("[O]", lm_call_json(call, "id"));
    lm_status status = ids ? prepare(&work, error) : lm_fail_memory(error);
    lm_label_format format = work.target.format;
    if (status == LM_OK && format != LM_LABEL_PNG && format != LM_LABEL_SVG) {
        status = lm_fail(error, LM_USAGE, "a copy is a picture, png or svg, not %s",
                         lm_label_format_name(format));
    }
    if (status == LM_OK) {
        status = lm_label_run_find(&work.run, ids, error);
    }
    if (status == LM_OK) {
        status = write_label(&work, work.written++, error);
    }
    json_decref(ids);
    return finish(&work, status, error);
}

const lm_operation lm_op_label_copy = {
    .name = "label copy",
    .summary = "Draw a label to look at, which cannot be scanned for the real one",
    .details = "It is marked COPY, its barcodes hold no ID, and the history does not note it.",
    .example = "label copy 00C200025J10042 -o copy.png",
    .parameters =
        (const lm_parameter[]){
            {"id", LM_SCAN, LM_POSITIONAL | LM_REQUIRED, "ID",
             "a module, a box or a pallet; or a lot, for its first module", 0},
            {"output", LM_PATH, LM_REQUIRED | LM_DOWNLOAD, "FILE",
             "where to write; - for standard output", 'o'},
            {"format", LM_TEXT, 0, "F", "png or svg (from the file's name; else png)", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_CATALOG | LM_USES_DB,
    .run = write_copy,
};

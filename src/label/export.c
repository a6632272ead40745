/* Writing many labels, all or none, to a file, a folder or standard output. */
#include <stdlib.h>

#include "base/file.h"
#include "base/spool.h"
#include "label/staging.h"
#include "label/writers.h"

struct lm_label_export {
    lm_label_format format;
    lm_label_options options;
    size_t count;
    lm_staging staging; /* for a folder */
    lm_output output;   /* for anything else */
    FILE *spool;        /* holds what is meant for a pipe or a device, which cannot take it back */
    FILE *stream;       /* the spool, or else the output's; NULL for a folder */
    lm_label_pdf pdf;
};

static lm_status open_file(lm_label_export *files, const char *path, lm_error *error)
{
    lm_status status = lm_output_open(&files->output, path, error);
    if (status == LM_OK && !files->output.temporary) {
        status = lm_spool_open_stream(&files->spool, error);
    }
    files->stream = files->spool ? files->spool : files->output.stream;
    files->pdf = (lm_label_pdf){.stream = files->stream, .options = &files->options};
    return status;
}

lm_status lm_label_export_open(lm_label_export **out, const char *path, bool folder,
                               lm_label_format format, const lm_label_options *options,
                               lm_error *error)
{
    *out = NULL;
    lm_label_export *files = calloc(1, sizeof *files);
    if (!files) {
        return lm_fail_memory(error);
    }
    files->format = format;
    files->options = options ? *options : (lm_label_options){0};
    lm_status status = lm_label_options_check(&files->options, format, error);
    if (status == LM_OK && folder && files->options.sheet.paper != LM_PAPER_NONE) {
        status = lm_fail(error, LM_USAGE, "sheets go into one PDF file, and %s is a folder", path);
    }
    if (status == LM_OK) {
        status =
            folder ? lm_staging_open(&files->staging, path, error) : open_file(files, path, error);
    }
    if (status != LM_OK) {
        lm_label_export_free(files);
        return status;
    }
    *out = files;
    return LM_OK;
}

static lm_status add_rendered(lm_label_export *files, const char *id, const lm_label *label,
                              lm_error *error)
{
    char *bytes = NULL;
    size_t size = 0;
    lm_status status = lm_label_render(&bytes, &size, label, files->format, &files->options, error);
    if (status == LM_OK && !files->stream) {
        status = lm_staging_add(&files->staging, id, lm_label_format_name(files->format), bytes,
                                size, error);
    } else if (status == LM_OK && fwrite(bytes, 1, size, files->stream) != size) {
        status = lm_fail_system(error, "write", files->output.path);
    }
    free(bytes);
    return status;
}

lm_status lm_label_export_add(lm_label_export *files, const char *id, const lm_label *label,
                              lm_error *error)
{
    bool holds_one = files->format == LM_LABEL_PNG || files->format == LM_LABEL_SVG;
    if (files->stream && holds_one && files->count > 0) {
        return lm_fail_hint(error, LM_USAGE, "write to a folder (labels/), or as pdf or zpl",
                            "one %s file holds one label, and there are more",
                            lm_label_format_name(files->format));
    }
    files->count++;
    if (files->stream && files->format == LM_LABEL_PDF) {
        lm_status status = lm_label_check_filled(label, error);
        return status == LM_OK ? lm_label_pdf_add(&files->pdf, label, error) : status;
    }
    return add_rendered(files, id, label, error);
}

lm_status lm_label_export_finish(lm_label_export *files, lm_error *error)
{
    if (files->count == 0) {
        return lm_fail(error, LM_REFUSED, "there are no labels to write");
    }
    lm_status status = lm_label_pdf_close(&files->pdf, error);
    if (status == LM_OK && files->stream && fflush(files->stream) != 0) {
        return lm_fail_system(error, "write", files->output.path);
    }
    return status;
}

lm_status lm_label_export_commit(lm_label_export *files, lm_error *error)
{
    lm_status status = lm_label_export_finish(files, error);
    if (status == LM_OK && files->spool) {
        status = lm_output_copy(&files->output, fileno(files->spool), error);
    }
    if (status != LM_OK) {
        return status;
    }
    return files->stream ? lm_output_commit(&files->output, error)
                         : lm_staging_commit(&files->staging, error);
}

void lm_label_export_free(lm_label_export *files)
{
    if (!files) {
        return;
    }
    lm_label_pdf_close(&files->pdf, NULL);
    if (files->spool) {
        fclose(files->spool);
    }
    lm_output_abandon(&files->output);
    lm_staging_free(&files->staging);
    free(files);
}

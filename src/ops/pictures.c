#include "ops/pictures.h"

#include <stdlib.h>
#include <string.h>

#include "ops/annotate.h"
#include "ops/batch.h"
#include "reader/picture/listing.h"

typedef struct page_result {
    lm_symbols *symbols;
    lm_error failure; /* its code is LM_OK when there is none */
} page_result;

typedef struct file_result {
    int count;
    page_result pages[];
} file_result;

typedef struct job {
    json_t *paths;
    json_t *copies; /* where each one's annotated copy goes, or NULL */
    lm_page_visitor *visit;
    void *context;
} job;

static const char *text_at(const json_t *list, size_t index)
{
    return json_string_value(json_array_get(list, index));
}

static void name_failure(lm_error *failure, const char *path, int page, int pages)
{
    const char *name = strcmp(path, "-") == 0 ? "standard input" : path;
    if (pages > 1) {
        lm_error_prefix(failure, "%s, page %d", name, page);
    } else if (failure->code != LM_UNREACHABLE) { /* which names its file already */
        lm_error_prefix(failure, "%s", name);
    }
}

static lm_status read_page(lm_symbols **symbols, lm_picture *picture, int index, const char *copy,
                           lm_error *error)
{
    lm_grey grey;
    lm_status status = lm_picture_load_page(&grey, picture, index, error);
    if (status == LM_OK) {
        status = lm_symbols_read(symbols, &grey, error);
    }
    if (status == LM_OK && copy) {
        int page = lm_picture_page_count(picture) > 1 ? index + 1 : 0;
        status = lm_annotate(copy, page, &grey, *symbols, error);
    }
    if (status == LM_OK && lm_symbols_count(*symbols) == 0) {
        return lm_fail_hint(
            error, LM_NOT_FOUND,
            "Lotmark reads Code 128, Code 39, Data Matrix and QR; get the whole "
            "symbol in the picture, in focus, with 2 pixels or more to a narrow bar",
            "no barcode could be read");
    }
    return status;
}

static void *read_file(void *context, size_t index)
{
    const job *self = context;
    const char *path = text_at(self->paths, index);
    lm_picture *picture;
    lm_error failure;
    lm_status status = lm_picture_open(&picture, path, &failure);
    int count = status == LM_OK ? lm_picture_page_count(picture) : 1;
    file_result *file = calloc(1, sizeof *file + count * sizeof *file->pages);
    for (int i = 0; file && i < count; i++) {
        page_result *page = &file->pages[file->count++];
        if (status != LM_OK || read_page(&page->symbols, picture, i, text_at(self->copies, index),
                                         &failure) != LM_OK) {
            name_failure(&failure, path, i + 1, count);
            page->failure = failure;
        }
    }
    lm_picture_free(picture);
    return file;
}

static lm_status visit_file(void *context, size_t index, void *result, lm_error *error)
{
    const job *self = context;
    const file_result *file = result;
    lm_status status = LM_OK;
    for (int i = 0; i < file->count && status == LM_OK; i++) {
        const page_result *page = &file->pages[i];
        lm_page_reading reading = {
            .path = text_at(self->paths, index),
            .index = index,
            .total = json_array_size(self->paths),
            .page = i + 1,
            .pages = file->count,
            .symbols = page->symbols && lm_symbols_count(page->symbols) ? page->symbols : NULL,
            .failure = page->failure.code != LM_OK ? &page->failure : NULL,
        };
        status = self->visit(self->context, &reading, error);
    }
    return status;
}

static void release_file(void *result)
{
    file_result *file = result;
    for (int i = 0; i < file->count; i++) {
        lm_symbols_free(file->pages[i].symbols);
    }
    free(file);
}

/* A folder that cannot be listed is one failed item, like a file that cannot be read. */
static lm_status list_files(job *self, const json_t *pictures, lm_error *error)
{
    int standard_inputs = 0;
    for (size_t i = 0; i < json_array_size(pictures); i++) {
        standard_inputs += strcmp(text_at(pictures, i), "-") == 0;
    }
    if (standard_inputs > 1) {
        return lm_fail(error, LM_USAGE, "standard input holds one picture, so give - only once");
    }
    lm_status status = LM_OK;
    for (size_t i = 0; i < json_array_size(pictures) && status == LM_OK; i++) {
        lm_error failure;
        if (lm_pictures_list(self->paths, text_at(pictures, i), &failure) != LM_OK) {
            lm_page_reading reading = {.path = text_at(pictures, i), .failure = &failure};
            status = self->visit(self->context, &reading, error);
        }
    }
    return status;
}

lm_status lm_pictures_read(const json_t *pictures, const char *annotate, lm_page_visitor *visit,
                           void *context, lm_error *error)
{
    job self = {.paths = json_array(), .visit = visit, .context = context};
    lm_status status = self.paths ? list_files(&self, pictures, error) : lm_fail_memory(error);
    if (status == LM_OK && annotate) {
        status = lm_annotate_plan(&self.copies, self.paths, annotate, error);
    }
    if (status == LM_OK) {
        lm_batch batch = {json_array_size(self.paths), &self, read_file, visit_file, release_file};
        status = lm_batch_run(&batch, error);
    }
    json_decref(self.copies);
    json_decref(self.paths);
    return status;
}

static lm_status collect_texts(void *texts, const lm_page_reading *reading, lm_error *error)
{
    if (reading->failure) {
        *error = *reading->failure;
        return error->code;
    }
    for (size_t i = 0; i < lm_symbols_count(reading->symbols); i++) {
        const lm_symbol *symbol = lm_symbols_get(reading->symbols, i);
        if (json_array_append_new(texts, json_stringn_nocheck(symbol->text, symbol->length)) != 0) {
            return lm_fail_memory(error);
        }
    }
    return LM_OK;
}

lm_status lm_picture_texts(json_t **texts, const char *path, lm_error *error)
{
    json_t *pictures = json_pack("[o]", json_string_nocheck(path));
    *texts = json_array();
    lm_status status = pictures && *texts
                           ? lm_pictures_read(pictures, NULL, collect_texts, *texts, error)
                           : lm_fail_memory(error);
    json_decref(pictures);
    return status;
}

lm_status lm_picture_check_pixels(const char *path, int megapixels, lm_error *error)
{
    double found = lm_picture_tiff_pixels(path) / 1e6;
    return found <= megapixels
               ? LM_OK
               : lm_fail_hint(error, LM_LIMIT, "split it into smaller files",
                              "the pages of %s have %.0f megapixels; the limit for a request is %d",
                              path, found, megapixels);
}

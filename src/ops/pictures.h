/* The symbols in picture files, for the operations that take pictures. */
#ifndef LM_OPS_PICTURES_H
#define LM_OPS_PICTURES_H

#include <jansson.h>
#include <lotmark/reader.h>

#include "base/error.h"

typedef struct lm_page_reading {
    const char *path;
    size_t index; /* of the file, among `total` */
    size_t total;
    int page; /* from 1 */
    int pages;
    const lm_symbols *symbols; /* at least one; or NULL */
    const lm_error *failure;   /* why there are none, with the file's name; or NULL */
} lm_page_reading;

typedef lm_status lm_page_visitor(void *context, const lm_page_reading *reading, lm_error *error);

/*
 * Reads `pictures`, a list of files and folders, on every core, and visits each page in order.
 * `annotate` is NULL, or the file or folder for annotated copies.
 */
lm_status lm_pictures_read(const json_t *pictures, const char *annotate, lm_page_visitor *visit,
                           void *context, lm_error *error);

/*
 * The texts in a picture or a folder, in reading order, as a JSON list that the caller releases. A
 * page that cannot be read, or that has no symbol, fails it.
 */
lm_status lm_picture_texts(json_t **texts, const char *path, lm_error *error);

/* Refuses a file whose pages together have more. `megapixels` is at least the limit for one page.
 */
lm_status lm_picture_check_pixels(const char *path, int megapixels, lm_error *error);

#endif

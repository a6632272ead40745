/* The picture files that a list of files and folders stands for. */
#ifndef LM_READER_PICTURE_LISTING_H
#define LM_READER_PICTURE_LISTING_H

#include <stdbool.h>

#include <jansson.h>

#include "base/error.h"

#define LM_PICTURE_FORMATS_HINT "give a PNG, JPEG, TIFF, WebP, BMP or PNM picture"

/*
 * Adds `path` to the JSON list `paths`, or, for a folder, the pictures in it and under it in the
 * order of their names. Hidden files, links to folders and files that are no pictures are left out.
 */
lm_status lm_pictures_list(json_t *paths, const char *path, lm_error *error);

/* Whether a file starts as a format that Lotmark reads. */
bool lm_picture_has_signature(const char *path);

/* The pixels in all the pages of a TIFF file, by their headers. 0 for any other file. */
double lm_picture_tiff_pixels(const char *path);

#endif

/* Reading a file whole, and writing one so that it appears complete or not at all. */
#ifndef LM_BASE_FILE_H
#define LM_BASE_FILE_H

#include <limits.h>
#include <stdio.h>

#include "base/buffer.h"

/* Adds the bytes of `path` ("-" is standard input) to `out`. Past `limit` bytes it is LM_LIMIT. */
lm_status lm_file_read(lm_buffer *out, const char *path, size_t limit, lm_error *error);

/* Replaces `path` with a file that only this user can read. It is on the disk when this returns. */
lm_status lm_file_write_private(const char *path, const char *text, lm_error *error);

/* Renames a file or a folder, and waits until the new name is on the disk. */
lm_status lm_rename_durably(const char *from, const char *to, lm_error *error);

/* Whether two absolute paths lead to one file, or will once that is made. */
bool lm_is_same_path(const char *one, const char *other);

/* Whether it is a folder with nothing in it but the lost+found of a new disk. */
bool lm_is_empty_folder(const char *path);

/* Makes a folder that only this user can enter, in TMPDIR, and writes its path. */
lm_status lm_make_temporary_folder(char out[PATH_MAX], lm_error *error);

/* Removes `path` and all that is under it, as far as it can. */
void lm_remove_tree(const char *path);

/* Makes `path` and its missing parents. */
lm_status lm_make_directories(const char *path, lm_error *error);

/*
 * A file being written. A regular file goes under a temporary name until it is committed, so a
 * failure leaves what was there before. "-", a device or a pipe is written directly.
 */
typedef struct lm_output {
    FILE *stream;
    char *path;
    char *temporary; /* NULL when written directly */
} lm_output;

lm_status lm_output_open(lm_output *output, const char *path, lm_error *error);
lm_status lm_output_write(lm_output *output, const void *bytes, size_t size, lm_error *error);

/* Writes all of the temporary file that `spool` is open on, from its start. */
lm_status lm_output_copy(lm_output *output, int spool, lm_error *error);

/* Reports any write error and puts the file in place. It releases `output` either way. */
lm_status lm_output_commit(lm_output *output, lm_error *error);

/* Discards what was written. Does nothing to a zeroed or committed `output`. */
void lm_output_abandon(lm_output *output);

#endif

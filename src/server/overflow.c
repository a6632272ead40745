#include "server/overflow.h"

#include <stdlib.h>
#include <string.h>

#include "base/spool.h"

enum {
    MEMORY_LIMIT = 64 << 10
};

static void spill(lm_overflow *spool)
{
    if (!spool->file) {
        lm_spool_open_stream(&spool->file, NULL);
    }
    if (!spool->file || fwrite(lm_buffer_text(&spool->memory), 1, spool->memory.size,
                               spool->file) != spool->memory.size) {
        spool->failed = true;
    }
    lm_buffer_truncate(&spool->memory, 0);
}

void lm_overflow_add(lm_overflow *spool, const void *bytes, size_t size)
{
    lm_buffer_add(&spool->memory, bytes, size);
    if (spool->memory.size > MEMORY_LIMIT) {
        spill(spool);
    }
}

void lm_overflow_add_text(lm_overflow *spool, const char *text)
{
    lm_overflow_add(spool, text, strlen(text));
}

lm_status lm_overflow_finish(lm_overflow *spool, lm_error *error)
{
    if (spool->file) {
        spill(spool);
        spool->failed = fflush(spool->file) != 0 || spool->failed;
    }
    if (spool->failed) {
        return lm_fail(error, LM_UNREACHABLE,
                       "the service has no room on its disk for this request");
    }
    return lm_buffer_status(&spool->memory, error);
}

lm_status lm_overflow_load(lm_overflow *spool, lm_error *error)
{
    lm_status status = lm_overflow_finish(spool, error);
    if (status != LM_OK || !spool->file) {
        return status;
    }
    char chunk[BUFSIZ];
    rewind(spool->file);
    while (!feof(spool->file) && !ferror(spool->file)) {
        lm_buffer_add(&spool->memory, chunk, fread(chunk, 1, sizeof chunk, spool->file));
    }
    return ferror(spool->file) ? lm_fail_system(error, "read", "a temporary file")
                               : lm_buffer_status(&spool->memory, error);
}

void lm_overflow_each_line(lm_overflow *spool, void (*visit)(void *context, const char *line),
                           void *context)
{
    if (!spool->file) {
        for (char *line = spool->memory.data, *end; line && (end = strchr(line, '\n'));
             line = end + 1) {
            *end = '\0';
            visit(context, line);
            *end = '\n';
        }
        return;
    }
    char *line = NULL;
    size_t room = 0;
    rewind(spool->file);
    for (ssize_t size; (size = getline(&line, &room, spool->file)) > 0;) {
        line[size - 1] = '\0';
        visit(context, line);
    }
    free(line);
}

void lm_overflow_free(lm_overflow *spool)
{
    if (spool->file) {
        fclose(spool->file);
    }
    lm_buffer_free(&spool->memory);
    *spool = (lm_overflow){0};
}

#include "base/spool.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *lm_spool_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : P_tmpdir;
}

lm_status lm_spool_open(int *descriptor, lm_error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/lotmark-XXXXXX", lm_spool_folder());
    *descriptor = mkostemp(path, O_CLOEXEC);
    if (*descriptor < 0) {
        lm_error_system(error, "create a temporary file in", lm_spool_folder());
        lm_error_hint(error, "set TMPDIR to a folder that can be written");
        return LM_UNREACHABLE;
    }
    unlink(path);
    return LM_OK;
}

lm_status lm_spool_open_stream(FILE **out, lm_error *error)
{
    int descriptor;
    lm_status status = lm_spool_open(&descriptor, error);
    *out = status == LM_OK ? fdopen(descriptor, "w+b") : NULL;
    if (status == LM_OK && !*out) {
        close(descriptor);
        return lm_fail_memory(error);
    }
    return status;
}

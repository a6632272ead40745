#include "store/programs.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/home.h"

enum {
    OLDEST_VERSION = 14,
    NEWEST_CONCEIVABLE_VERSION = 60,
};

static bool find_versioned(char out[PATH_MAX], const char *name, int version)
{
    static const char *const roots[] = {"/usr/lib/postgresql/", "/usr/pgsql-"};
    for (size_t i = 0; i < LM_COUNT(roots); i++) {
        snprintf(out, PATH_MAX, "%s%d/bin/%s", roots[i], version, name);
        if (access(out, X_OK) == 0) {
            return true;
        }
    }
    return false;
}

static bool find_in(char out[PATH_MAX], const char *name, const char *folders)
{
    while (folders && *folders) {
        int length = (int)strcspn(folders, ":");
        snprintf(out, PATH_MAX, "%.*s/%s", length, folders, name);
        if (*folders == '/' && access(out, X_OK) == 0) {
            return true;
        }
        folders += length + (folders[length] == ':');
    }
    return false;
}

lm_status lm_postgres_program(char out[PATH_MAX], const char *name, int version, lm_error *error)
{
    const char *chosen = lm_setting(NULL, "LOTMARK_PG_BINDIR");
    int newest = version ? version : NEWEST_CONCEIVABLE_VERSION;
    int oldest = version ? version : OLDEST_VERSION;
    for (int candidate = newest; !chosen && candidate >= oldest; candidate--) {
        if (find_versioned(out, name, candidate)) {
            return LM_OK;
        }
    }
    if (find_in(out, name, chosen ? chosen : lm_setting(NULL, "PATH"))) {
        return LM_OK;
    }
    char release[sizeof "-2147483648"] = "";
    if (version) {
        snprintf(release, sizeof release, "-%d", version);
    }
    lm_error_set(error, LM_UNREACHABLE, "cannot find PostgreSQL's program %s", name);
    lm_error_hint(error, "install postgresql%s, or set LOTMARK_PG_BINDIR to its folder", release);
    return LM_UNREACHABLE;
}

lm_status lm_system_program(char out[PATH_MAX], const char *name, lm_error *error)
{
    return find_in(out, name, LM_SYSTEM_PATH)
               ? LM_OK
               : lm_fail(error, LM_UNREACHABLE, "cannot find the program %s", name);
}

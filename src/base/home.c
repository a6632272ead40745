#include "base/home.h"

#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    ROOM_FOR_NAMES = 128 /* of the files inside */
};

const char *lm_setting(const char *given, const char *variable)
{
    const char *value = given && *given ? given : getenv(variable);
    return value && *value ? value : NULL;
}

lm_status lm_home_path(char out[PATH_MAX], const char *given, lm_error *error)
{
    const char *base = lm_setting(given, "LOTMARK_HOME");
    const char *rest = "";
    if (!base && geteuid() == 0) {
        base = LM_SERVICE_HOME;
    } else if (!base && (base = lm_setting(NULL, "XDG_DATA_HOME"))) {
        rest = "/lotmark";
    } else if (!base && (base = lm_setting(NULL, "HOME"))) {
        rest = "/.local/share/lotmark";
    } else if (!base) {
        return lm_fail_hint(error, LM_UNREACHABLE, "set LOTMARK_HOME to a folder",
                            "there is no home folder to keep data in");
    }
    char current[PATH_MAX] = "";
    if (*base != '/' && !getcwd(current, sizeof current)) {
        return lm_fail_system(error, "find", "the current folder");
    }
    int length = snprintf(out, PATH_MAX, "%s%s%s%s", current, *current ? "/" : "", base, rest);
    if (length >= PATH_MAX - ROOM_FOR_NAMES) {
        return lm_fail(error, LM_LIMIT, "the path of LOTMARK_HOME is too long");
    }
    return LM_OK;
}

lm_status lm_config_path(char out[PATH_MAX], const char *name, lm_error *error)
{
    /* The XDG specification says to ignore a relative path. */
    const char *base = lm_setting(NULL, "XDG_CONFIG_HOME");
    const char *rest = "";
    if (!base || *base != '/') {
        base = lm_setting(NULL, "HOME");
        rest = "/.config";
    }
    /* A system service or a script may have no HOME, and must still find what its account saved. */
    struct passwd account;
    struct passwd *found = NULL;
    char room[PATH_MAX];
    if (!base && getpwuid_r(geteuid(), &account, room, sizeof room, &found) == 0 && found) {
        base = account.pw_dir;
    }
    if (!base) {
        return lm_fail_hint(error, LM_UNREACHABLE, "set XDG_CONFIG_HOME to a folder",
                            "there is no home folder to keep settings in");
    }
    if (snprintf(out, PATH_MAX, "%s%s/lotmark/%s", base, rest, name) >= PATH_MAX) {
        return lm_fail(error, LM_LIMIT, "the path of the folder for settings is too long");
    }
    return LM_OK;
}

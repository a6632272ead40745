#include "ops/saved_connection.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/home.h"
#include "base/json_file.h"

#define FILE_NAME "connection.json"

lm_status lm_saved_connection_path(char out[PATH_MAX], lm_error *error)
{
    return lm_config_path(out, FILE_NAME, error);
}

/* The parser's own complaint would quote the file, password included. */
static bool is_sound(const json_t *saved)
{
    bool has_database = *lm_json_text(saved, "database", "");
    bool has_server = *lm_json_text(saved, "server", "");
    return has_database != has_server;
}

lm_status lm_saved_connection_read(json_t **out, lm_error *error)
{
    *out = NULL;
    char path[PATH_MAX];
    if (lm_saved_connection_path(path, NULL) != LM_OK) {
        return LM_OK;
    }
    FILE *file = fopen(path, "rbe");
    if (!file) {
        /* HOME may be another account's folder, closed to this one, where it has saved nothing. */
        bool exists = errno != ENOENT && access(path, F_OK) == 0;
        return exists ? lm_fail_system(error, "read the saved connection", path) : LM_OK;
    }
    json_t *saved = json_loadf(file, 0, NULL);
    fclose(file);
    if (!is_sound(saved)) {
        json_decref(saved);
        return lm_fail_hint(error, LM_INVALID,
                            "save it again with `lotmark connect URL|CONNECTION`",
                            "the saved connection in %s is damaged", path);
    }
    *out = saved;
    return LM_OK;
}

bool lm_saved_connection_applies(const json_t *saved, const char *home)
{
    const char *saved_home = lm_json_text(saved, "home", NULL);
    char path[PATH_MAX];
    return !home || (saved_home && lm_home_path(path, home, NULL) == LM_OK &&
                     lm_is_same_path(path, saved_home));
}

static lm_status make_folder(lm_error *error)
{
    char folder[PATH_MAX];
    lm_status status = lm_config_path(folder, "", error);
    if (status == LM_OK) {
        status = lm_make_directories(folder, error);
    }
    if (status == LM_OK && chmod(folder, S_IRWXU) != 0) {
        status = lm_fail_system(error, "protect the folder", folder);
    }
    return status;
}

lm_status lm_saved_connection_write(const json_t *saved, lm_error *error)
{
    char path[PATH_MAX];
    lm_status status = make_folder(error);
    if (status == LM_OK) {
        status = lm_saved_connection_path(path, error);
    }
    if (status != LM_OK) {
        return status;
    }
    char *text = json_dumps(saved, JSON_INDENT(2));
    status = text ? lm_file_write_private(path, text, error) : lm_fail_memory(error);
    free(text);
    return status;
}

lm_status lm_saved_connection_remove(lm_error *error)
{
    char path[PATH_MAX];
    lm_status status = lm_saved_connection_path(path, error);
    if (status == LM_OK && unlink(path) != 0 && errno != ENOENT) {
        status = lm_fail_system(error, "remove", path);
    }
    return status;
}

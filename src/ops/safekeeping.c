/* `db check` and `db backup`. */
#include <sys/stat.h>

#include "base/json_writer.h"
#include "ops/call.h"
#include "ops/database.h"
#include "ops/short_serials.h"
#include "ops/table.h"
#include "store/backup.h"

static lm_status check_backup(lm_call *call, lm_error *error)
{
    lm_buffer json = {0};
    lm_status status = lm_add_database_summary(&json, call->session, error);
    json_t *summary = status == LM_OK ? json_loads(lm_buffer_text(&json), 0, NULL) : NULL;
    const json_t *backup = json_object_get(summary, "backup");
    const char *problem = lm_json_text(backup, "problem", NULL);
    if (problem) {
        status = lm_fail_hint(error, LM_INVALID,
                              "correct that, then run `lotmark backup run`; the current state and "
                              "the history do agree",
                              "the backup to %s is failing: %s", lm_json_text(backup, "folder", ""),
                              problem);
    } else if (status == LM_OK) {
        status = lm_short_forms_check(summary, call, error);
    }
    if (status == LM_OK) {
        status = lm_call_emit_json(call, json_incref(summary), error);
    }
    json_decref(summary);
    lm_buffer_free(&json);
    return status;
}

static lm_status check(lm_call *call, lm_error *error)
{
    lm_rows *problems = NULL;
    lm_status status = lm_db_begin_snapshot(call->db, error);
    if (status == LM_OK) {
        status = lm_db_query(call->db, &problems, "SELECT * FROM find_problems(100)",
                             LM_NO_PARAMETERS, error);
    }
    size_t count = lm_rows_count(problems);
    for (size_t i = 0; i < count; i++) {
        const char *id = lm_rows_text(problems, i, 0);
        lm_error_set(error, LM_INVALID, "%s %s", id, lm_rows_text(problems, i, 1));
        lm_call_fail_item(call, id, error, NULL);
    }
    lm_rows_free(problems);
    if (count > 0) {
        return lm_fail_hint(error, LM_INVALID,
                            "the tables were changed by other means or damaged; the history and "
                            "the last backup show what is true",
                            "the current state and the history disagree");
    }
    return status == LM_OK ? check_backup(call, error) : status;
}

const lm_operation lm_op_db_check = {
    .name = "db check",
    .summary = "Verify that the current state and the history agree",
    .details =
        "It reads everything, at one moment, and keeps nobody waiting. It also fails while the\n"
        "continuous backup does.",
    .example = "db check",
    .parameters = (const lm_parameter[]){{0}},
    .role = LM_ADMIN,
    .needs = LM_USES_DB | LM_HEAVY,
    .run = check,
};

static lm_status back_up(lm_call *call, lm_error *error)
{
    const char *path = lm_call_text(call, "file");
    struct stat facts;
    if (stat(path, &facts) == 0 && S_ISDIR(facts.st_mode)) {
        return lm_fail_hint(error, LM_UNREACHABLE,
                            "name a file in it; a continuous backup to a folder is `lotmark backup "
                            "start FOLDER`",
                            "cannot write %s: it is a folder", path);
    }
    lm_buffer started = {0};
    lm_status status = lm_db_value(call->db, &started, "SELECT now()", LM_NO_PARAMETERS, error);
    if (status == LM_OK) {
        status = lm_backup_write(call->db, path, error);
    }
    if (status == LM_OK) {
        /* A standby cannot note it, and the backup is good all the same. */
        lm_db_query(call->db, NULL, "SELECT note_dump($1)", LM_PARAMETERS(started.data), NULL);
    }
    lm_buffer_free(&started);
    if (status != LM_OK) {
        return status;
    }
    lm_buffer json = {0};
    lm_json_begin_object(&json, NULL);
    lm_json_write_text(&json, "file", path);
    lm_json_end_object(&json);
    return lm_call_emit_buffer(call, &json, error);
}

const lm_operation lm_op_db_backup = {
    .name = "db backup",
    .summary = "Write all the data to one file, while work goes on",
    .example = "db backup lotmark.backup",
    .parameters =
        (const lm_parameter[]){
            {"file", LM_PATH, LM_POSITIONAL | LM_REQUIRED, "FILE", "where to write it", 0},
            {0},
        },
    .role = LM_LOCAL,
    .needs = LM_USES_DB,
    .run = back_up,
};

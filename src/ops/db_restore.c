/* `db restore` and `db guard`. */
#include <sys/stat.h>
#include <unistd.h>

#include "base/json_writer.h"
#include "ops/backup.h"
#include "ops/call.h"
#include "ops/table.h"
#include "store/backup.h"
#include "store/recovery.h"
#include "store/unfinished_restore.h"

#define THROUGH_PARAMETER                                                                          \
    {                                                                                              \
        "through", LM_DATE, 0, "DATE", "the latest date on any label, if after tomorrow", 0        \
    }

/* Records the restore, within a transaction, and adds the result to `json`. */
static lm_status record_restore(lm_buffer *json, lm_db *db, const lm_call *call, lm_error *error)
{
    lm_buffer through = {0};
    lm_status status = lm_db_value(db, &through, "SELECT record_restore($1)",
                                   LM_PARAMETERS(lm_call_text(call, "through")), error);
    if (status == LM_OK) {
        status = lm_db_value(db, json,
                             "SELECT joined(json_build_object('through', $1::date, "
                             "                                'restore', restore_json()), "
                             "              database_summary())",
                             LM_PARAMETERS(through.data), error);
    }
    lm_buffer_free(&through);
    return status;
}

static lm_status commit_restore(lm_buffer *json, lm_db *db, const lm_call *call, lm_error *error)
{
    lm_status status = lm_session_begin_on(call->session, db, error);
    if (status == LM_OK) {
        status = record_restore(json, db, call, error);
    }
    return status == LM_OK ? lm_db_commit(db, error) : status;
}

static lm_status guard(lm_call *call, lm_error *error)
{
    lm_buffer json = {0};
    lm_status status = record_restore(&json, call->db, call, error);
    if (status == LM_OK) {
        status = lm_call_emit_buffer(call, &json, error);
    }
    lm_buffer_free(&json);
    return status;
}

const lm_operation lm_op_db_guard = {
    .name = "db guard",
    .summary = "Guard the counters after a restore made with other tools",
    .example = "db guard",
    .parameters = (const lm_parameter[]){THROUGH_PARAMETER, {0}},
    .role = LM_LOCAL,
    .needs = LM_WRITES,
    .run = guard,
};

/* Should this stop half-way, the database itself notices that its tables are new. */
static lm_status restore_file(lm_buffer *json, const lm_call *call, const lm_store_address *address,
                              const char *path, lm_error *error)
{
    lm_db *db;
    lm_status status = lm_store_open_for_restore(&db, address, error);
    if (status == LM_OK) {
        status = lm_backup_restore(db, path, error);
    }
    if (status == LM_OK) {
        status = commit_restore(json, db, call, error);
    }
    lm_db_close(db);
    return status == LM_OK ? lm_restore_unmark(address, error) : status;
}

static lm_status check_folder(lm_restore_plan *plan, const lm_call *call,
                              const lm_store_address *address, const char *folder, lm_error *error)
{
    if (address->connection) {
        return lm_fail_hint(error, LM_REFUSED,
                            "restore it with LOTMARK_HOME set to a new folder and no other "
                            "database given; `db backup FILE` can then move it to a server",
                            "a backup folder restores a private database, not a server");
    }
    lm_status status = lm_store_refuse_second(address, error);
    if (status == LM_OK) {
        status = lm_backup_examine(plan, call, folder, error);
    }
    if (status == LM_OK && !plan->complete && !lm_call_flag(call, "allow_loss")) {
        return lm_fail_hint(error, LM_INVALID,
                            "put that back from another copy of the folder; or add --allow-loss "
                            "to restore what comes before it, and lose the rest",
                            "the backup is incomplete: %s", plan->damage.message);
    }
    return status;
}

/* Only the cluster that takes the old one's place goes on with its backup. A trial copy must not.
 */
static void resume_backup(lm_buffer *warnings, lm_session *session, const lm_restore_plan *plan,
                          const lm_cluster *cluster)
{
    char path[PATH_MAX];
    lm_backup_owner owner;
    lm_error failure;
    if (!plan->complete ||
        !lm_backup_owner_read(&owner, lm_backup_owner_path(path, plan->folder)) ||
        !lm_backup_owner_is_here(&owner, cluster->folder)) {
        lm_json_write_text(warnings, NULL,
                           "this database has no continuous backup. Unless it is a trial, run "
                           "`lotmark backup start FOLDER --take-over`");
    } else if (lm_backup_start(session, plan->folder, 0, false, &failure) != LM_OK) {
        lm_error_prefix(&failure, "the continuous backup did not start again");
        lm_json_write_text(warnings, NULL, failure.message);
    }
}

static void add_outcome(lm_buffer *json, lm_session *session, const lm_restore_plan *plan,
                        const lm_cluster *cluster)
{
    lm_json_reopen_object(json);
    lm_json_write_boolean(json, "complete", plan->complete);
    lm_json_begin_list(json, "warnings");
    if (plan->damage.code != LM_OK) {
        lm_error damage = plan->damage;
        lm_error_prefix(&damage, plan->complete
                                     ? "an older base backup was used, and nothing is lost"
                                     : "the later part of the backup is lost");
        lm_json_write_text(json, NULL, damage.message);
    }
    resume_backup(json, session, plan, cluster);
    lm_json_end_list(json);

    lm_db *db;
    lm_buffer backup = {0};
    if (lm_session_db(&db, session, NULL) == LM_OK) {
        lm_db_value(db, &backup, "SELECT backup_status(true, false)", LM_NO_PARAMETERS, NULL);
    }
    lm_json_write_raw(json, "backup", backup.size ? backup.data : "null");
    lm_json_end_object(json);
    lm_buffer_free(&backup);
}

static lm_status restore_folder(lm_buffer *json, lm_call *call, const lm_store_address *address,
                                const char *folder, lm_error *error)
{
    lm_restore_plan plan;
    lm_recovery recovery = {0};
    lm_status status = check_folder(&plan, call, address, folder, error);
    if (status == LM_OK) {
        status = lm_recovery_begin(&recovery, address->home, error);
    }
    if (status == LM_OK) {
        status = lm_recovery_replay(&recovery, &plan, error);
    }
    if (status == LM_OK) {
        status = commit_restore(json, recovery.db, call, error);
    }
    if (status == LM_OK) {
        status = lm_recovery_commit(&recovery, error);
    }
    lm_recovery_end(&recovery);
    if (status == LM_OK) {
        status = lm_restore_unmark(address, error);
    }
    if (status == LM_OK) {
        status = lm_session_db(&call->db, call->session, error);
    }
    if (status == LM_OK) {
        add_outcome(json, call->session, &plan, &recovery.cluster);
    }
    return status;
}

static lm_status load(lm_buffer *json, lm_call *call, const lm_store_address *address,
                      const char *path, lm_error *error)
{
    struct stat facts;
    if (stat(path, &facts) != 0) {
        return lm_fail_system(error, "open", path);
    }
    return S_ISDIR(facts.st_mode) ? restore_folder(json, call, address, path, error)
                                  : restore_file(json, call, address, path, error);
}

static lm_status restore_from(lm_call *call, const lm_store_address *address, const char *path,
                              lm_error *error)
{
    /* What prevents the mark prevents the restore too, which explains it better. */
    bool is_marked = lm_restore_mark(address, NULL) == LM_OK;
    lm_buffer json = {0};
    lm_status status = load(&json, call, address, path, error);
    if (status == LM_OK) {
        status = lm_call_emit_buffer(call, &json, error);
    } else if (is_marked) {
        lm_restore_mark(address, NULL); /* the attempt may have installed the functions again */
    }
    lm_buffer_free(&json);
    return status;
}

/* A restore that was killed may have left a draft, with its server running. */
static lm_status remove_draft(const char *home, lm_error *error)
{
    char path[PATH_MAX];
    lm_recovery recovery = {0};
    lm_status status = lm_cluster_locate(&recovery.cluster, home, error);
    if (status == LM_OK &&
        access(lm_cluster_path(path, &recovery.cluster, LM_CLUSTER_DRAFT), F_OK) == 0) {
        status = lm_recovery_begin(&recovery, home, error);
    }
    lm_recovery_end(&recovery);
    return status;
}

static lm_status abandon(lm_call *call, const lm_store_address *address, lm_error *error)
{
    lm_status status = address->connection ? LM_OK : remove_draft(address->home, error);
    if (status == LM_OK) {
        status = lm_restore_unmark(address, error);
    }
    return status == LM_OK ? lm_call_emit_json(call, json_pack("{sb}", "abandoned", true), error)
                           : status;
}

static lm_status restore(lm_call *call, lm_error *error)
{
    const char *path = lm_call_text(call, "file");
    if (lm_call_flag(call, "abandon") == (path != NULL)) {
        return lm_fail(error, LM_USAGE, "db restore needs either FOLDER|FILE or --abandon");
    }
    lm_store_address address;
    lm_status status = lm_session_address(&address, call->session, error);
    if (status != LM_OK) {
        return status;
    }
    lm_db_close(call->session->db);
    call->session->db = NULL;
    return path ? restore_from(call, &address, path, error) : abandon(call, &address, error);
}

const lm_operation lm_op_db_restore = {
    .name = "db restore",
    .summary = "Load a backup into an empty database",
    .details = "Labels may exist that the backup does not know. So afterwards, a lot dated up to\n"
               "tomorrow needs --after, once for each prefix. backup.md has the whole procedure.",
    .example = "db restore /mnt/backup/lotmark",
    .parameters =
        (const lm_parameter[]){
            {"file", LM_PATH, LM_POSITIONAL, "FOLDER|FILE", "from `backup start` or `db backup`",
             0},
            THROUGH_PARAMETER,
            {"allow_loss", LM_FLAG, 0, NULL, "restore an incomplete folder as far as it goes", 0},
            {"abandon", LM_FLAG, 0, NULL, "give up a restore that failed, and start empty", 0},
            {0},
        },
    .role = LM_LOCAL,
    .needs = LM_MANAGES_DB,
    .run = restore,
};

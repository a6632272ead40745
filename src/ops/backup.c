/* `backup start`, `backup run`, `backup status`, `backup check` and `backup stop`. */
#include "ops/backup.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "ops/call.h"
#include "ops/database.h"
#include "ops/names.h"
#include "ops/table.h"
#include "store/archiving.h"

static lm_status locate(lm_cluster *cluster, const lm_session *session, lm_error *error)
{
    lm_store_address address;
    lm_status status = lm_session_address(&address, session, error);
    if (status == LM_OK && (address.connection || session->options.server)) {
        return lm_fail_hint(error, LM_REFUSED,
                            "back a server up with its own tools, or with `lotmark db backup FILE`",
                            "continuous backup is for the private database, and `lotmark db "
                            "status` shows that another is in use");
    }
    return status == LM_OK ? lm_cluster_locate(cluster, address.home, error) : status;
}

/* Gives the status, with one more member. */
static lm_status emit_status(lm_call *call, const char *key, bool value, lm_error *error)
{
    lm_status status = lm_session_db(&call->db, call->session, error);
    return status == LM_OK ? lm_call_emit_query(call,
                                                "SELECT joined(backup_status(true, false), "
                                                "json_build_object($1::text, $2::boolean))",
                                                LM_PARAMETERS(key, value ? "true" : "false"), error)
                           : status;
}

static lm_status record_change(lm_session *session, const char *folder, lm_error *error)
{
    lm_status status = lm_session_begin(session, error);
    if (status == LM_OK) {
        status = lm_db_query(session->db, NULL, "SELECT record_backup_change($1)",
                             LM_PARAMETERS(folder), error);
    }
    if (status == LM_OK) {
        status = lm_db_commit(session->db, error);
    }
    if (session->db) {
        lm_db_rollback(session->db);
    }
    return status;
}

/* The folder need not exist yet, but its parent must. */
static lm_status resolve_folder(char out[PATH_MAX], const char *given, const lm_cluster *cluster,
                                lm_error *error)
{
    if (!realpath(given, out)) {
        char parent[PATH_MAX];
        char name[PATH_MAX];
        snprintf(parent, sizeof parent, "%s", given);
        snprintf(name, sizeof name, "%s", given);
        if (!*given || !realpath(dirname(parent), out)) {
            lm_error_system(error, "create the folder", given);
            lm_error_hint(error, "the folder above it must exist; is its disk mounted?");
            return LM_UNREACHABLE;
        }
        size_t length = strlen(out);
        snprintf(out + length, PATH_MAX - length, "%s%s", length > 1 ? "/" : "", basename(name));
    }
    size_t length = strlen(cluster->folder);
    if (strncmp(out, cluster->folder, length) == 0 && (out[length] == '/' || !out[length])) {
        return lm_fail_hint(error, LM_REFUSED, "choose a folder on another disk",
                            "%s is inside the database's own folder", out);
    }
    if (lm_line_check(out, strlen(out), error) != LM_OK) {
        lm_error_prefix(error, "the path of the backup folder");
        return error->code;
    }
    return LM_OK;
}

static lm_status open_for_archiving(lm_db **db, lm_session *session, lm_cluster *cluster,
                                    lm_error *error)
{
    bool needs_restart = false;
    lm_status status = lm_session_db(db, session, error);
    if (status == LM_OK) {
        status = locate(cluster, session, error); /* its paths are final now that it exists */
    }
    if (status == LM_OK) {
        status = lm_archiving_configure(&needs_restart, *db, error);
    }
    if (status == LM_OK && needs_restart) {
        status = lm_cluster_stop(cluster, error);
    }
    return status == LM_OK ? lm_session_db(db, session, error) : status;
}

/* `keep` is 0 to leave that as it was. It is saved only with a good base backup to keep. */
static lm_status make_first_base(const lm_cluster *cluster, lm_db *db, long long keep,
                                 lm_error *error)
{
    size_t removed = keep ? lm_archiving_make_room(cluster, (size_t)keep) : 0;
    lm_status status = lm_archiving_run(&(bool){false}, cluster, db, true, (size_t)keep, error);
    if (keep && status == LM_OK) {
        char digits[LM_NUMBER_SIZE];
        return lm_db_query(db, NULL, "SELECT set_backups_to_keep($1)",
                           LM_PARAMETERS(lm_number_text(digits, keep)), error);
    }
    if (removed > 0) {
        lm_error_prefix(
            error, "--keep %lld was not saved, and removing %zu old base backup%s did not help",
            keep, removed, removed == 1 ? "" : "s");
    } else if (keep) {
        lm_error_prefix(error, "--keep %lld was not saved", keep);
    }
    return status;
}

lm_status lm_backup_start(lm_session *session, const char *folder, long long keep, bool take_over,
                          lm_error *error)
{
    lm_cluster cluster;
    lm_db *db;
    char path[PATH_MAX];
    lm_status status = locate(&cluster, session, error);
    if (status == LM_OK) {
        status = resolve_folder(path, folder, &cluster, error);
    }
    if (status == LM_OK) {
        status = open_for_archiving(&db, session, &cluster, error);
    }
    if (status == LM_OK) {
        status = lm_archiving_lock(db, error);
    }
    if (status != LM_OK) {
        return status;
    }
    status = lm_archiving_start(&cluster, db, path, take_over, error);
    if (status == LM_OK) {
        status = record_change(session, path, error);
    }
    if (status == LM_OK) {
        status = make_first_base(&cluster, session->db, keep, error);
    }
    if (session->db) {
        lm_archiving_unlock(session->db);
    }
    return status;
}

static bool shares_disk(const char *folder, const lm_cluster *cluster)
{
    struct stat backup;
    struct stat data;
    return stat(folder, &backup) == 0 && stat(cluster->folder, &data) == 0 &&
           backup.st_dev == data.st_dev;
}

static lm_status start(lm_call *call, lm_error *error)
{
    const char *folder = lm_call_text(call, "folder");
    lm_cluster cluster;
    lm_status status = lm_backup_start(call->session, folder, lm_call_number(call, "keep"),
                                       lm_call_flag(call, "take_over"), error);
    if (status == LM_OK) {
        status = locate(&cluster, call->session, error);
    }
    if (status != LM_OK) {
        return status;
    }
    bool same_disk = shares_disk(folder, &cluster);
    return emit_status(call, "same_disk", same_disk, error);
}

const lm_operation lm_op_backup_start = {
    .name = "backup start",
    .summary = "Back the private database up to a folder, continuously",
    .details = "It makes a base backup now. From then on, each change reaches the folder within a\n"
               "minute. `db restore FOLDER` brings the database back.",
    .example = "backup start /mnt/backup/lotmark",
    .parameters =
        (const lm_parameter[]){
            {"folder", LM_PATH, LM_POSITIONAL | LM_REQUIRED, "FOLDER", "on another disk", 0},
            {"keep", LM_NUMBER, 0, "N", "how many daily base backups to keep (7)", 0},
            {"take_over", LM_FLAG, 0, NULL, "from another copy of this database, now gone", 0},
            {0},
        },
    .role = LM_LOCAL,
    .needs = LM_MANAGES_DB,
    .run = start,
};

static lm_status emit_idle(lm_call *call, const char *state, lm_error *error)
{
    return lm_call_emit_json(call, json_pack("{ss ss}", "kind", "backup", "state", state), error);
}

/* A timer runs this whether or not there is a backup, so it never creates or starts a database. */
static lm_status run(lm_call *call, lm_error *error)
{
    lm_cluster cluster;
    lm_status status = locate(&cluster, call->session, error);
    if (status != LM_OK) {
        return status;
    }
    if (!lm_archiving_is_on(&cluster) || !lm_cluster_answers(&cluster)) {
        return emit_idle(call, lm_archiving_is_on(&cluster) ? "stopped" : "off", error);
    }
    bool made_base = false;
    status = lm_session_db(&call->db, call->session, error);
    if (status == LM_OK) {
        status = lm_archiving_lock(call->db, error);
    }
    if (status == LM_OK && lm_archiving_is_on(&cluster)) { /* it may have been stopped meanwhile */
        status =
            lm_archiving_run(&made_base, &cluster, call->db, lm_call_flag(call, "base"), 0, error);
    }
    if (call->db) {
        lm_archiving_unlock(call->db);
    }
    return status == LM_OK ? emit_status(call, "made_base", made_base, error) : status;
}

const lm_operation lm_op_backup_run = {
    .name = "backup run",
    .summary = "Bring the continuous backup up to now, and prune it",
    .details =
        "It makes a base backup once a day, or when the folder lacks anything. The package's\n"
        "timer runs it every five minutes.",
    .example = "backup run",
    .parameters =
        (const lm_parameter[]){
            {"base", LM_FLAG, 0, NULL, "make a base backup even if none is due", 0},
            {0},
        },
    .role = LM_LOCAL,
    .needs = LM_MANAGES_DB,
    .run = run,
};

static lm_status show_status(lm_call *call, lm_error *error)
{
    return lm_call_emit_query(call, "SELECT backup_status($1, $2)",
                              LM_BACKUP_STATUS_PARAMETERS(call->session), error);
}

const lm_operation lm_op_backup_status = {
    .name = "backup status",
    .summary = "Show the age of the last good backup",
    .example = "backup status",
    .parameters = (const lm_parameter[]){{0}},
    .role = LM_VIEWER,
    .needs = LM_USES_DB,
    .run = show_status,
};

lm_status lm_backup_examine(lm_restore_plan *plan, const lm_call *call, const char *folder,
                            lm_error *error)
{
    *plan = (lm_restore_plan){.folder = folder,
                              .thorough = true,
                              .progress = call->sink->progress,
                              .context = call->sink->context};
    return lm_restore_plan_make(plan, error);
}

static lm_status find_own_folder(char out[PATH_MAX], const lm_session *session, lm_error *error)
{
    lm_cluster cluster;
    lm_status status = locate(&cluster, session, error);
    if (status == LM_OK && !*lm_archiving_folder(out, &cluster)) {
        return lm_fail(error, LM_USAGE, "continuous backup is off, so give the FOLDER to check");
    }
    return status;
}

static lm_status check(lm_call *call, lm_error *error)
{
    char own[PATH_MAX];
    const char *given = lm_call_text(call, "folder");
    lm_restore_plan plan;
    lm_status status = given ? LM_OK : find_own_folder(own, call->session, error);
    if (status == LM_OK) {
        status = lm_backup_examine(&plan, call, given ? given : own, error);
    }
    if (status != LM_OK) {
        return status;
    }
    if (plan.damage.code != LM_OK) {
        return lm_fail_hint(error, LM_INVALID,
                            "if the database still runs, make a new base backup with `lotmark "
                            "backup run --base`",
                            "the backup is %s: %s",
                            plan.complete ? "damaged, though an older base backup restores it all"
                                          : "incomplete",
                            plan.damage.message);
    }
    return lm_call_emit_json(call,
                             json_pack("{ss ss sI sI si ss?}", "kind", "backup_folder", "folder",
                                       plan.folder, "base_backups", (json_int_t)plan.base_count,
                                       "segments", (json_int_t)plan.segment_count, "postgresql",
                                       plan.version, "until", *plan.until ? plan.until : NULL),
                             error);
}

const lm_operation lm_op_backup_check = {
    .name = "backup check",
    .summary = "Verify that a backup folder is whole",
    .details =
        "It reads the newest base backup and all of the log after it, and needs no database.",
    .example = "backup check /mnt/backup/lotmark",
    .parameters =
        (const lm_parameter[]){
            {"folder", LM_PATH, LM_POSITIONAL, "FOLDER", "the one in use, if not given", 0},
            {0},
        },
    .role = LM_LOCAL,
    .run = check,
};

static lm_status stop(lm_call *call, lm_error *error)
{
    lm_cluster cluster;
    lm_status status = locate(&cluster, call->session, error);
    if (status != LM_OK || !lm_archiving_is_on(&cluster)) {
        return status == LM_OK ? emit_idle(call, "off", error) : status;
    }
    status = record_change(call->session, NULL, error);
    lm_db *db = call->session->db;
    if (status == LM_OK) {
        status = lm_archiving_lock(db, error);
    }
    if (status == LM_OK) {
        status = lm_archiving_stop(&cluster, db, error);
        lm_archiving_unlock(db);
    }
    return status == LM_OK ? emit_idle(call, "off", error) : status;
}

const lm_operation lm_op_backup_stop = {
    .name = "backup stop",
    .summary = "Switch the continuous backup off, leaving its folder as it is",
    .example = "backup stop",
    .parameters = (const lm_parameter[]){{0}},
    .role = LM_LOCAL,
    .needs = LM_MANAGES_DB,
    .run = stop,
};

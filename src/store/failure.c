/* What a statement's failure means to the user. */
#include <string.h>

#include "store/cluster.h"
#include "store/connection.h"

#define SQLSTATE_REFUSAL "LM000" /* raised by fail() in sql/functions/base.sql */
#define SQLSTATE_DEADLOCK "40P01"
#define SQLSTATE_DISK_FULL "53100"
#define SQLSTATE_READ_ONLY "25006"

static const char *field(const PGresult *result, int code)
{
    const char *text = PQresultErrorField(result, code);
    return text ? text : "";
}

static lm_status explain(const char *state, const PGresult *result, lm_error *error)
{
    static const struct {
        const char *state; /* an SQLSTATE, or its class */
        lm_status status;
        const char *lead;
        const char *hint;
    } meanings[] = {
        {"22", LM_INVALID, "the database does not take a value", ""},
        {"23", LM_REFUSED, "the database refused", ""},
        {"54", LM_LIMIT, "this is too much for the database", ""},
        {SQLSTATE_DISK_FULL, LM_UNREACHABLE, "the database's disk is full", LM_MAKE_ROOM},
        {"53", LM_UNREACHABLE, "the database is out of room", ""},
        {SQLSTATE_READ_ONLY, LM_UNREACHABLE, "the database is read-only",
         "name the primary server in --db or LOTMARK_DB"},
        {"42501", LM_UNREACHABLE, "the database denies access",
         "use a role that may do this; only the database's owner can run `lotmark db migrate` "
         "and `db restore`"},
        {"08", LM_UNREACHABLE, "lost the database", ""},
        {"40", LM_UNREACHABLE, "the database is busy", ""},
        {"55P03", LM_UNREACHABLE, "the database is busy", ""},
        {"57", LM_UNREACHABLE, "the database stopped the work", ""},
        {"58", LM_UNREACHABLE, "the database cannot use its disk", ""},
        {"", LM_INTERNAL, "the database reported a fault", NULL},
    };
    size_t i = 0;
    while (strncmp(state, meanings[i].state, strlen(meanings[i].state)) != 0) {
        i++;
    }
    const char *detail = field(result, PG_DIAG_MESSAGE_DETAIL);
    const char *hint = meanings[i].hint ? meanings[i].hint : field(result, PG_DIAG_CONTEXT);
    return lm_fail_hint(error, meanings[i].status, hint, "%s: %s%s%s", meanings[i].lead,
                        field(result, PG_DIAG_MESSAGE_PRIMARY), *detail ? ". " : "", detail);
}

static lm_status explain_loss(const lm_db *db, const PGresult *result, lm_error *error)
{
    const char *reason = field(result, PG_DIAG_MESSAGE_PRIMARY);
    if (db->hung) {
        reason = "the server has stopped responding";
    } else if (!*reason) {
        reason = PQerrorMessage(db->connection);
    }
    lm_error_set(error, LM_UNREACHABLE, "lost the database: %.*s", (int)strcspn(reason, "\n"),
                 reason);
    if (db->private_folder) {
        lm_cluster_blame_disk(db->private_folder, error);
    }
    return LM_UNREACHABLE;
}

lm_status lm_db_check(lm_db *db, const PGresult *result, lm_error *error)
{
    /* Even if its answer had come: the caller would connect again, and go on with no monitor. */
    if (db->unwanted) {
        return lm_fail(error, LM_UNREACHABLE, "the work was stopped");
    }
    db->in_doubt = db->unreplicated;
    if (db->unreplicated) {
        db->unreplicated = false;
        return lm_fail_hint(error, LM_UNREACHABLE,
                            "a failover would undo it; once a standby is back, see whether it "
                            "stands with `lotmark lookup` or `lot list` before you repeat it",
                            "the change is on the primary server, but no standby has confirmed it");
    }
    ExecStatusType outcome = PQresultStatus(result);
    if (outcome != PGRES_FATAL_ERROR && outcome != PGRES_BAD_RESPONSE) {
        return LM_OK;
    }
    const char *state = field(result, PG_DIAG_SQLSTATE);
    db->deadlocked = strcmp(state, SQLSTATE_DEADLOCK) == 0;
    db->refused_write = db->refused_write || strcmp(state, SQLSTATE_READ_ONLY) == 0;
    if (strcmp(state, SQLSTATE_REFUSAL) == 0) {
        lm_status status = lm_status_named(field(result, PG_DIAG_MESSAGE_DETAIL));
        return lm_fail_hint(error, status, field(result, PG_DIAG_MESSAGE_HINT), "%s",
                            field(result, PG_DIAG_MESSAGE_PRIMARY));
    }
    bool lost = !*state || PQstatus(db->connection) != CONNECTION_OK;
    db->in_doubt = lost;
    return lost && strcmp(state, SQLSTATE_DISK_FULL) != 0 ? explain_loss(db, result, error)
                                                          : explain(state, result, error);
}

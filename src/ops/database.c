/* `db status`, `db start`, `db stop`, `db migrate` and `config`. */
#include "ops/database.h"

#include "base/json_writer.h"
#include "ops/call.h"
#include "ops/table.h"
#include "store/cluster.h"
#include "store/naming.h"

static const lm_parameter no_parameters[] = {{0}};

static const char *const chooser_names[] = {
    [LM_BY_DEFAULT] = "default",
    [LM_BY_SAVED] = "saved",
    [LM_BY_VARIABLE] = "variable",
    [LM_BY_OPTION] = "option",
};

static bool keep_result(void *context, const char *json, size_t size)
{
    json_t **kept = context;
    json_decref(*kept);
    *kept = json_loadb(json, size, 0, NULL);
    return true;
}

lm_status lm_describe_service(json_t *result, const lm_session_options *options, lm_error *error)
{
    json_t *answer = NULL;
    lm_session *session;
    lm_status status = lm_session_open(&session, options, error);
    if (status == LM_OK) {
        lm_sink sink = {.result = keep_result, .context = (void *)&answer};
        status = lm_session_run(session, lm_op_whoami.name, NULL, &sink, error);
    }
    if (status == LM_OK) {
        /* A service of release 1.0 does not name its database. */
        json_object_update_new(result, json_pack("{ss? ss? ss?}", "name",
                                                 lm_json_text(answer, "database", NULL), "user",
                                                 lm_json_text(answer, "name", NULL), "role",
                                                 lm_json_text(answer, "role", NULL)));
    }
    json_decref(answer);
    lm_session_free(session);
    return status;
}

static lm_status emit_service_status(lm_call *call, lm_error *error)
{
    const lm_session *session = call->session;
    json_t *result =
        json_pack("{ss sb ss ss*}", "state", "running", "private", false, "chosen_by",
                  chooser_names[session->chosen_by], "server", session->options.server);
    lm_status status = lm_describe_service(result, &session->options, error);
    if (status == LM_OK) {
        status = lm_call_emit_json(call, json_incref(result), error);
    }
    json_decref(result);
    return status;
}

lm_status lm_add_database_summary(lm_buffer *json, const lm_session *session, lm_error *error)
{
    return lm_db_value(
        session->db, json,
        "SELECT joined(database_summary(), json_build_object('backup', backup_status($1, $2)))",
        LM_BACKUP_STATUS_PARAMETERS(session), error);
}

/* `cluster` is NULL for a server. With a `db`, the summary of its content is added. */
static lm_status emit_status(lm_call *call, const lm_cluster *cluster, lm_db *db, lm_error *error)
{
    lm_buffer json = {0};
    lm_buffer where = {0};
    lm_buffer name = {0};
    lm_status status = LM_OK;
    if (db) {
        lm_db_describe(&where, db);
        lm_db_add_name(&name, db);
        status = lm_add_database_summary(&json, call->session, error);
        lm_json_reopen_object(&json);
    } else {
        lm_json_begin_object(&json, NULL);
    }
    const char *idle = cluster && lm_cluster_exists(cluster) ? "stopped" : "absent";
    lm_json_write_text(&json, "state", db ? "running" : idle);
    lm_json_write_boolean(&json, "private", cluster != NULL);
    lm_json_write_text(&json, "name", name.data);
    lm_json_write_text(&json, "chosen_by",
                       chooser_names[cluster ? LM_BY_DEFAULT : call->session->chosen_by]);
    lm_json_write_text(&json, "folder", cluster ? cluster->folder : NULL);
    lm_json_write_text(&json, "connection", where.data);
    lm_json_end_object(&json);
    if (status == LM_OK) {
        status = lm_call_emit_buffer(call, &json, error);
    }
    lm_buffer_free(&name);
    lm_buffer_free(&where);
    lm_buffer_free(&json);
    return status;
}

static lm_status show_status(lm_call *call, lm_error *error)
{
    if (call->session->options.server) {
        return emit_service_status(call, error);
    }
    lm_store_address address;
    lm_cluster cluster;
    lm_db *db = NULL;
    lm_status status = lm_session_address(&address, call->session, error);
    if (status == LM_OK && !address.connection) {
        status = lm_cluster_locate(&cluster, address.home, error);
    }
    if (status == LM_OK && (address.connection || lm_cluster_answers(&cluster))) {
        status = lm_session_db(&db, call->session, error);
    }
    return status == LM_OK ? emit_status(call, address.connection ? NULL : &cluster, db, error)
                           : status;
}

const lm_operation lm_op_db_status = {
    .name = "db status",
    .summary = "Show which database is in use and what it holds",
    .example = "db status",
    .parameters = no_parameters,
    .role = LM_LOCAL,
    .run = show_status,
};

const lm_operation lm_op_db_start = {
    .name = "db start",
    .summary = "Start the private database, as any command that needs it does",
    .example = "db start",
    .parameters = no_parameters,
    .role = LM_LOCAL,
    .needs = LM_USES_DB,
    .run = show_status,
};

/* A saved connection is no obstacle: the private database that it replaced may still be running. */
static lm_status stop(lm_call *call, lm_error *error)
{
    if (call->session->chosen_by > LM_BY_SAVED && call->session->options.server) {
        return lm_fail_hint(error, LM_USAGE, "run it where the database is, without LOTMARK_SERVER",
                            "db stop does not work through a service");
    }
    if (call->session->chosen_by > LM_BY_SAVED) {
        return lm_fail_hint(error, LM_REFUSED, "unset LOTMARK_DB and leave out --db to mean that",
                            "Lotmark stops only its private database, not a server");
    }
    lm_cluster cluster;
    lm_status status = lm_cluster_locate(&cluster, call->session->options.home, error);
    if (status == LM_OK) {
        lm_db_close(call->session->db);
        call->session->db = NULL;
        status = lm_cluster_stop(&cluster, error);
    }
    return status == LM_OK ? emit_status(call, &cluster, NULL, error) : status;
}

const lm_operation lm_op_db_stop = {
    .name = "db stop",
    .summary = "Stop the private database",
    .example = "db stop",
    .parameters = no_parameters,
    .role = LM_LOCAL,
    .run = stop,
};

static lm_status migrate(lm_call *call, lm_error *error)
{
    lm_store_address address;
    lm_status status = lm_session_address(&address, call->session, error);
    if (status == LM_OK) {
        lm_db_close(call->session->db);
        status = lm_store_open(&call->session->db, &address, true, error);
    }
    return status == LM_OK ? show_status(call, error) : status;
}

const lm_operation lm_op_db_migrate = {
    .name = "db migrate",
    .summary = "Bring the database's schema up to this program's",
    .example = "db migrate",
    .parameters = no_parameters,
    .role = LM_LOCAL,
    .needs = LM_MANAGES_DB,
    .run = migrate,
};

static lm_status configure(lm_call *call, lm_error *error)
{
    const char *key = lm_call_text(call, "key");
    const char *value = lm_call_text(call, "value");
    if (value && !key) {
        return lm_fail(error, LM_USAGE, "a VALUE needs its KEY");
    }
    return lm_call_emit_query(call, "SELECT configure($1, $2)", LM_PARAMETERS(key, value), error);
}

const lm_operation lm_op_config = {
    .name = "config",
    .summary = "Show or change the plant's settings",
    .details =
        "timezone is the factory's. It decides the date of a lot and the times in the history.\n"
        "base_uri is what identifiers start with in EPCIS: a URL under the plant's own domain.",
    .example = "config timezone Asia/Taipei",
    .parameters =
        (const lm_parameter[]){
            {"key", LM_TEXT, LM_POSITIONAL, "KEY", "a setting", 0},
            {"value", LM_TEXT, LM_POSITIONAL, "VALUE", "its new value", 0},
            {0},
        },
    .role = LM_ADMIN,
    .needs = LM_WRITES,
    .run = configure,
};

/* `connect`: saving, showing and forgetting where this account's commands go. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/encoding.h"
#include "base/home.h"
#include "ops/call.h"
#include "ops/database.h"
#include "ops/saved_connection.h"
#include "ops/table.h"
#include "store/cluster.h"
#include "store/naming.h"
#include "store/schema.h"
#include "store/unfinished_restore.h"

#define BLANKS " \t\r\n"

enum {
    TOKEN_FILE_LIMIT = 4096
};

static void warn(json_t *result, const char *text)
{
    json_array_append_new(json_object_get(result, "warnings"), json_string(text));
}

static bool is_url(const char *target)
{
    return strncasecmp(target, "http://", strlen("http://")) == 0 ||
           strncasecmp(target, "https://", strlen("https://")) == 0;
}

static lm_status read_token(lm_buffer *token, const lm_call *call, lm_error *error)
{
    const char *path = lm_call_text(call, "token_file");
    const char *given = call->session->given.token;
    lm_buffer text = {0};
    lm_status status = path ? lm_text_file_read(&text, path, NULL, TOKEN_FILE_LIMIT, error) : LM_OK;
    const char *start = !path && given ? given : lm_buffer_text(&text);
    start += strspn(start, BLANKS);
    lm_buffer_add(token, start, strcspn(start, BLANKS));
    lm_buffer_free(&text);
    if (status == LM_OK && token->size == 0) {
        return lm_fail_hint(error, LM_FORBIDDEN,
                            "set LOTMARK_TOKEN for this one command, or give --token-file FILE; "
                            "an admin makes a token with `lotmark token create`",
                            "a service needs a token, which is saved with its URL");
    }
    return status;
}

static lm_status set_text(json_t *object, const char *key, const char *text, lm_error *error)
{
    return json_object_set_new(object, key, json_string(text)) == 0
               ? LM_OK
               : lm_fail(error, LM_INVALID, "the %s is not UTF-8 text", key);
}

/* Fills `saved` for a service, and adds to `result` what that service says of itself. */
static lm_status try_service(json_t *saved, json_t *result, lm_call *call, lm_error *error)
{
    const char *ca_file = call->session->given.ca_file;
    char ca_path[PATH_MAX];
    if (ca_file && !realpath(ca_file, ca_path)) {
        return lm_fail_system(error, "open", ca_file);
    }
    lm_buffer token = {0};
    lm_status status = read_token(&token, call, error);
    lm_session_options options = {
        .server = lm_call_text(call, "target"), .token = token.data, .ca_file = ca_file};
    if (status == LM_OK) {
        status = lm_describe_service(result, &options, error);
    }
    if (status == LM_OK) {
        status = set_text(saved, "server", options.server, error);
    }
    if (status == LM_OK) {
        status = set_text(saved, "token", options.token, error);
    }
    if (status == LM_OK && ca_file) {
        status = set_text(saved, "ca_file", ca_path, error);
    }
    lm_buffer_free(&token);
    return status;
}

static lm_status set_database(json_t *saved, json_t *result, const lm_db *db,
                              const char *connection, lm_error *error)
{
    lm_buffer complete = {0};
    lm_status status = lm_db_complete_connection(&complete, db, connection, error);
    if (status == LM_OK) {
        status = set_text(saved, "database", complete.data, error);
    }
    if (lm_setting(NULL, "PGPASSWORD")) {
        warn(result, "PGPASSWORD is not saved. If the server needs it, put it in ~/.pgpass");
    }
    lm_buffer_free(&complete);
    return status;
}

/* It leaves an empty database empty, since its name may be a slip. */
static lm_status try_database(json_t *saved, json_t *result, const char *connection,
                              lm_error *error)
{
    if (!strchr(connection, '=') && !strstr(connection, "://")) {
        return lm_fail_hint(error, LM_USAGE,
                            "write a service as https://HOST:PORT, and a database as "
                            "postgresql://USER@HOST/DATABASE",
                            "this is neither a URL nor a connection string");
    }
    lm_db *db;
    lm_buffer schema = {0};
    lm_buffer name = {0};
    lm_status status = lm_db_connect(&db, connection, error);
    if (status == LM_OK) {
        status =
            lm_db_value(db, &schema, "SELECT to_regnamespace('lotmark')", LM_NO_PARAMETERS, error);
    } else {
        lm_error_hint(error, "check the connection string, and that the server runs; a password "
                             "goes in the string or in ~/.pgpass");
    }
    if (status == LM_OK && lm_restore_check_database(db, NULL) != LM_OK) {
        warn(result, "a restore into this database has not finished");
    } else if (status == LM_OK && schema.size == 0) {
        warn(result, "this database holds no Lotmark data, so the next command starts a new "
                     "record in it. If the plant already has a database, connect to that one");
    } else if (status == LM_OK) {
        status = lm_schema_prepare(db, false, error);
    }
    if (status == LM_OK) {
        lm_db_add_name(&name, db);
        json_object_set_new(result, "name", json_string(lm_buffer_text(&name)));
        status = set_database(saved, result, db, connection, error);
    }
    lm_buffer_free(&name);
    lm_buffer_free(&schema);
    lm_db_close(db);
    return status;
}

/* How many modules a private database has that the target lacks; -1 when it cannot be opened. */
static long long count_private_modules(const lm_cluster *cluster, const char *target_name)
{
    bool was_running = lm_cluster_answers(cluster);
    lm_db *db;
    lm_buffer name = {0};
    lm_buffer count = {0};
    long long modules = -1;
    if (lm_store_open(&db, &(lm_store_address){.home = cluster->home}, false, NULL) == LM_OK &&
        lm_db_value(db, &count, "SELECT sum(count) FROM batch", LM_NO_PARAMETERS, NULL) == LM_OK) {
        lm_db_add_name(&name, db);
        bool is_target = strcmp(lm_buffer_text(&name), target_name) == 0;
        modules = is_target ? 0 : strtoll(lm_buffer_text(&count), NULL, 10);
    }
    lm_db_close(db);
    if (!was_running) {
        lm_cluster_stop(cluster, NULL);
    }
    lm_buffer_free(&count);
    lm_buffer_free(&name);
    return modules;
}

static void warn_of_private_database(json_t *result, const lm_session *session)
{
    lm_cluster cluster;
    if (lm_cluster_locate(&cluster, session->options.home, NULL) != LM_OK ||
        !lm_cluster_exists(&cluster)) {
        return;
    }
    long long modules = count_private_modules(&cluster, lm_json_text(result, "name", ""));
    if (modules == 0) {
        return;
    }
    lm_buffer text = {0};
    lm_buffer_printf(&text, "this account also has a private database in %s, ", cluster.home);
    if (modules > 0) {
        json_object_set_new(result, "private_modules", json_integer(modules));
        lm_buffer_printf(&text, "with %lld module%s. ", modules, modules == 1 ? "" : "s");
    } else {
        lm_buffer_add_text(&text, "which could not be opened. ");
    }
    lm_buffer_add_text(&text, "It is kept, but its serials are not copied, so they can be issued "
                              "again. If they are on real labels, import them first: see \"One "
                              "plant, one database\" in database.md");
    warn(result, lm_buffer_text(&text));
    lm_buffer_free(&text);
}

static lm_status save(json_t *result, lm_call *call, const char *target, lm_error *error)
{
    json_t *saved = json_object();
    const char *given_home = call->session->options.home;
    char home[PATH_MAX];
    lm_status status = is_url(target) ? try_service(saved, result, call, error)
                                      : try_database(saved, result, target, error);
    if (status == LM_OK && given_home) {
        status = lm_home_path(home, given_home, error);
    }
    if (status == LM_OK && given_home) {
        status = set_text(saved, "home", home, error);
    }
    if (status == LM_OK) {
        status = lm_saved_connection_write(saved, error);
    } else {
        lm_error_prefix(error, "nothing was saved");
    }
    if (status == LM_OK) {
        warn_of_private_database(result, call->session);
    }
    json_decref(saved);
    return status;
}

static void warn_of_variables(json_t *result, const json_t *saved, const char *home)
{
    if (lm_setting(NULL, "LOTMARK_SERVER")) {
        warn(result, "LOTMARK_SERVER is set here, and wins over what is saved");
    } else if (lm_setting(NULL, "LOTMARK_DB")) {
        warn(result, "LOTMARK_DB is set here, and wins over what is saved");
    } else if (!lm_saved_connection_applies(saved, home)) {
        warn(result, "LOTMARK_HOME is set here, so commands use the private database in it");
    }
}

/* Adds what is saved now, without its password or its token. */
static lm_status describe(json_t *result, const lm_session *session, lm_error *error)
{
    json_t *saved;
    char path[PATH_MAX];
    lm_status status = lm_saved_connection_read(&saved, error);
    if (status == LM_OK) {
        status = lm_saved_connection_path(path, error);
    }
    if (status == LM_OK) {
        lm_buffer connection = {0};
        lm_connection_describe(&connection, lm_json_text(saved, "database", ""));
        json_object_update_new(
            result, json_pack("{sb ss* ss? ss?}", "saved", saved != NULL, "file", path, "server",
                              lm_json_text(saved, "server", NULL), "connection", connection.data));
        lm_buffer_free(&connection);
    }
    if (saved) {
        warn_of_variables(result, saved, session->options.home);
    }
    json_decref(saved);
    return status;
}

static lm_status connect_account(lm_call *call, lm_error *error)
{
    const char *target = lm_call_text(call, "target");
    bool forget = lm_call_flag(call, "forget");
    if (target && forget) {
        return lm_fail(error, LM_USAGE, "--forget takes no URL or connection");
    }
    if (!target && call->session->chosen_by == LM_BY_OPTION) {
        return lm_fail(error, LM_USAGE, "give the URL or connection without --server or --db");
    }
    if (lm_call_text(call, "token_file") && !(target && is_url(target))) {
        return lm_fail(error, LM_USAGE, "--token-file goes with the URL of a service");
    }
    json_t *result = json_pack("{ss s[]}", "kind", "connection", "warnings");
    lm_status status = result ? LM_OK : lm_fail_memory(error);
    if (status == LM_OK && target) {
        status = save(result, call, target, error);
    } else if (status == LM_OK && forget) {
        status = lm_saved_connection_remove(error);
    }
    if (status == LM_OK) {
        status = describe(result, call->session, error);
    }
    if (status == LM_OK) {
        status = lm_call_emit_json(call, json_incref(result), error);
    }
    json_decref(result);
    return status;
}

const lm_operation lm_op_connect = {
    .name = "connect",
    .summary = "Save where this account's commands go, or show that",
    .details = "The service or the database is tried first. A service's token comes from\n"
               "LOTMARK_TOKEN or --token-file, and is saved with its URL and any --ca-file.\n"
               "--server, --db and their variables still win over what is saved.",
    .example = "connect https://plant:8128 --token-file token.txt",
    .parameters =
        (const lm_parameter[]){
            {"target", LM_TEXT, LM_POSITIONAL, "URL|CONNECTION",
             "a service, or a PostgreSQL server", 0},
            {"token_file", LM_PATH, 0, "FILE", "holds the service's token; - is standard input", 0},
            {"forget", LM_FLAG, 0, NULL, "remove what was saved", 0},
            {0},
        },
    .role = LM_LOCAL,
    .run = connect_account,
};

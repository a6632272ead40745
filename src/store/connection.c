/* Opening a connection, and saying where it goes without giving its password away. */
#include "store/connection.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/home.h"

/*
 * When its wait for a synchronous standby is cancelled, PostgreSQL reports the commit as a success
 * and only warns. The warning has no code of its own, and its words depend on the language.
 */
static void receive_notice(void *context, const PGresult *notice)
{
    lm_db *db = context;
    const char *source = PQresultErrorField(notice, PG_DIAG_SOURCE_FUNCTION);
    if (source && strcmp(source, "SyncRepWaitForLSN") == 0) {
        db->unreplicated = true;
    }
}

/* libpq's own complaint would quote the string, password included. */
static lm_status check_syntax(const char *connection, lm_error *error)
{
    if (!strchr(connection, '=') && !strstr(connection, "://")) {
        return LM_OK; /* a database's name */
    }
    PQconninfoOption *options = PQconninfoParse(connection, NULL);
    if (!options) {
        return lm_fail_hint(
            error, LM_UNREACHABLE,
            "write postgresql://USER@HOST/DATABASE or \"host=HOST dbname=DATABASE\"",
            "the database's connection string is malformed");
    }
    PQconninfoFree(options);
    return LM_OK;
}

/* libpq gives a line for each host that it tried, and indented advice under some. */
static lm_status refuse_connection(PGconn *connection, lm_error *error)
{
    static const char lead[] = "connection to server ";
    lm_buffer reasons = {0};
    for (const char *line = PQerrorMessage(connection); *line;) {
        line += strncmp(line, lead, strlen(lead)) == 0 ? strlen(lead) : 0;
        int length = (int)strcspn(line, "\n");
        if (*line != '\t') {
            lm_buffer_printf(&reasons, "%s%.*s", reasons.size ? "; " : "", length, line);
        }
        line += length + (line[length] == '\n');
    }
    const char *text = lm_buffer_text(&reasons);
    const char *hint = "check --db or LOTMARK_DB, and that the server runs";
    if (strstr(text, "read-only")) {
        hint = "name the primary server too; or, only to read, add target_session_attrs=any to the "
               "connection string";
    } else if (strstr(text, "no password supplied")) {
        hint = "put the password in ~/.pgpass, with mode 600";
    }
    lm_status status =
        lm_fail_hint(error, LM_UNREACHABLE, hint, "cannot reach the database: %s", text);
    lm_buffer_free(&reasons);
    return status;
}

PGconn *lm_db_open_connection(const char *connection)
{
    /* What stands before "dbname" is a default that the string may override. */
    const struct {
        const char *key;
        const char *value;
    } settings[] = {
        {"target_session_attrs", lm_setting(NULL, "PGTARGETSESSIONATTRS") ? NULL : "read-write"},
        {"connect_timeout", lm_setting(NULL, "PGCONNECT_TIMEOUT") ? NULL : "5"}, /* for each host */
        {"keepalives_idle", "15"},
        {"keepalives_interval", "5"},
        {"keepalives_count", "3"},
        {"tcp_user_timeout", "30000"}, /* no keepalive is sent while data is unacknowledged */
        {"fallback_application_name", "lotmark"},
        {"dbname", connection},
        {"client_encoding", "UTF8"},
    };
    const char *keys[LM_COUNT(settings) + 1] = {0};
    const char *values[LM_COUNT(settings) + 1] = {0};
    for (size_t i = 0; i < LM_COUNT(settings); i++) {
        keys[i] = settings[i].key;
        values[i] = settings[i].value;
    }
    return PQconnectdbParams(keys, values, 1);
}

static lm_status set_up(lm_db *db, lm_error *error)
{
    PQconninfoOption *options = PQconninfo(db->connection);
    if (!options) {
        return lm_fail_memory(error);
    }
    for (const PQconninfoOption *option = options; option->keyword; option++) {
        if (option->val && strcmp(option->keyword, "connect_timeout") == 0) {
            db->patience_seconds = (int)strtol(option->val, NULL, 10);
        } else if (option->val && strcmp(option->keyword, "target_session_attrs") == 0) {
            db->wants_writable = strcmp(option->val, "read-write") == 0;
        }
    }
    PQconninfoFree(options);
    PQsetNoticeReceiver(db->connection, receive_notice, db);
    return PQsetnonblocking(db->connection, 1) == 0 ? LM_OK
                                                    : refuse_connection(db->connection, error);
}

lm_status lm_db_connect(lm_db **out, const char *connection, lm_error *error)
{
    *out = NULL;
    lm_status status = check_syntax(connection, error);
    if (status != LM_OK) {
        return status;
    }
    lm_db *db = calloc(1, sizeof *db);
    if (!db) {
        return lm_fail_memory(error);
    }
    db->connection = lm_db_open_connection(connection);
    status = PQstatus(db->connection) == CONNECTION_OK ? set_up(db, error)
                                                       : refuse_connection(db->connection, error);
    if (status == LM_OK) {
        status = lm_db_check_pooler(db, connection, error);
    }
    if (status != LM_OK) {
        lm_db_close(db);
        return status;
    }
    *out = db;
    return LM_OK;
}

void lm_db_close(lm_db *db)
{
    if (db) {
        for (size_t i = 0; i < db->statement_count; i++) {
            free(db->statements[i].sql);
        }
        PQfinish(db->connection);
        free(db->private_folder);
        free(db);
    }
}

/* The server announces a change of this setting with its next answer. */
static bool has_turned_read_only(const lm_db *db)
{
    const char *setting = PQparameterStatus(db->connection, "default_transaction_read_only");
    return db->refused_write || (db->wants_writable && setting && strcmp(setting, "on") == 0);
}

bool lm_db_is_alive(lm_db *db)
{
    /* An idle connection has something to read only when the server is saying goodbye. */
    struct pollfd input = {.fd = PQsocket(db->connection), .events = POLLIN};
    while (input.fd >= 0 && poll(&input, 1, 0) > 0 && PQconsumeInput(db->connection)) {
        input.fd = PQsocket(db->connection);
    }
    bool is_idle = PQtransactionStatus(db->connection) == PQTRANS_IDLE;
    return PQstatus(db->connection) == CONNECTION_OK && !(is_idle && has_turned_read_only(db));
}

void lm_db_describe(lm_buffer *out, const lm_db *db)
{
    const char *port = PQport(db->connection); /* empty when several hosts have the usual one */
    lm_buffer_printf(out, "host=%s%s%s user=%s dbname=%s", PQhost(db->connection),
                     *port ? " port=" : "", port, PQuser(db->connection), PQdb(db->connection));
}

int lm_db_major_version(const lm_db *db)
{
    return PQserverVersion(db->connection) / 10000;
}

int lm_db_backend(const lm_db *db)
{
    return db->backend;
}

static void add_quoted(lm_buffer *out, const char *text, char quote)
{
    lm_buffer_add_char(out, quote);
    for (size_t length; *text; text += length) {
        if (*text == quote || *text == '\\') {
            lm_buffer_add_char(out, '\\');
        }
        length = 1 + strcspn(text + 1, (char[]){quote, '\\', '\0'});
        lm_buffer_add(out, text, length);
    }
    lm_buffer_add_char(out, quote);
}

static void add_option(lm_buffer *out, const char *keyword, const char *value)
{
    lm_buffer_join(out, " ", keyword);
    lm_buffer_add_char(out, '=');
    add_quoted(out, value, '\'');
}

lm_status lm_db_split_password(const lm_db *db, lm_buffer *connection, lm_buffer *password,
                               lm_error *error)
{
    PQconninfoOption *options = PQconninfo(db->connection);
    if (!options) {
        return lm_fail_memory(error);
    }
    for (const PQconninfoOption *option = options; option->keyword; option++) {
        if (option->val && strcmp(option->keyword, "password") == 0) {
            lm_buffer_add_text(password, option->val);
        } else if (option->val && *option->val && *option->dispchar != '*') {
            add_option(connection, option->keyword, option->val);
        }
    }
    PQconninfoFree(options);
    return lm_buffer_status(connection->failed ? connection : password, error);
}

static bool is_among(const char *keyword, const char *const *keywords)
{
    while (*keywords && strcmp(*keywords, keyword) != 0) {
        keywords++;
    }
    return *keywords != NULL;
}

/* What to write for an option that the connection string left out, or NULL. */
static const char *implied_value(const lm_db *db, const PQconninfoOption *used)
{
    static const char *const target[] = {"host", "hostaddr", "port", "user", "dbname", NULL};
    static const char *const tls[] = {"sslmode", "sslrootcert", "sslcert", "sslkey", NULL};
    if (strcmp(used->keyword, "host") == 0 && !used->val && *PQhost(db->connection) == '/') {
        return PQhost(db->connection);
    }
    if (is_among(used->keyword, target)) {
        return used->val ? used->val : "";
    }
    return is_among(used->keyword, tls) && lm_setting(NULL, used->envvar) ? used->val : NULL;
}

lm_status lm_db_complete_connection(lm_buffer *out, const lm_db *db, const char *connection,
                                    lm_error *error)
{
    /* Both lists have every option, in one order. */
    PQconninfoOption *given = PQconninfoParse(connection, NULL);
    PQconninfoOption *used = PQconninfo(db->connection);
    for (size_t i = 0; given && used && given[i].keyword; i++) {
        const char *value = given[i].val ? given[i].val : implied_value(db, &used[i]);
        if (value) {
            add_option(out, given[i].keyword, value);
        }
    }
    lm_status status = given && used ? lm_buffer_status(out, error) : lm_fail_memory(error);
    PQconninfoFree(used);
    PQconninfoFree(given);
    return status;
}

void lm_db_array_add(lm_buffer *array, const char *element)
{
    bool first = array->size == 0;
    lm_buffer_truncate(array, first ? 0 : array->size - 1);
    lm_buffer_add_char(array, first ? '{' : ',');
    add_quoted(array, element, '"');
    lm_buffer_add_char(array, '}');
}

const char *lm_db_array_text(const lm_buffer *array)
{
    return array->size ? array->data : "{}";
}

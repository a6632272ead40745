#include "ops/session.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/account.h"
#include "base/encoding.h"
#include "base/home.h"
#include "base/json_file.h"
#include "ops/names.h"
#include "ops/saved_connection.h"

static bool copy_setting(const char **out, const char *given, const char *variable)
{
    const char *value = variable ? lm_setting(given, variable) : given;
    *out = value ? strdup(value) : NULL;
    return *out || !value;
}

/* A name that goes into the history. One with nothing visible in it counts as not given. */
static lm_status clean_name(const char **name, const char *spelling, lm_error *error)
{
    lm_status status = *name ? lm_text_clean((char *)*name, error) : LM_OK;
    if (status != LM_OK) {
        lm_error_prefix(error, "%s", spelling);
    } else if (*name && !**name) {
        free((void *)*name);
        *name = NULL;
    }
    return status;
}

static lm_status new_session(lm_session **out, const lm_session_options *given, lm_error *error)
{
    lm_session *session = calloc(1, sizeof *session);
    *out = NULL;
    if (!session) {
        return lm_fail_memory(error);
    }
    session->role = LM_LOCAL;
    lm_session_options *own = &session->options;
    if (!copy_setting(&own->database, given->database, "LOTMARK_DB") ||
        !copy_setting(&own->home, given->home, "LOTMARK_HOME") ||
        !copy_setting(&own->catalog, given->catalog, "LOTMARK_CATALOG") ||
        !copy_setting(&own->encoding, given->encoding, "LOTMARK_ENCODING") ||
        !copy_setting(&own->user, given->user, "LOTMARK_USER") ||
        !copy_setting(&own->station, given->station, "LOTMARK_STATION") ||
        !copy_setting(&own->server, given->server, given->database ? NULL : "LOTMARK_SERVER") ||
        !copy_setting(&own->token, given->token, "LOTMARK_TOKEN") ||
        !copy_setting(&own->ca_file, given->ca_file, "LOTMARK_CA_FILE")) {
        lm_session_free(session);
        return lm_fail_memory(error);
    }
    lm_status status = clean_name(&own->user, "--user or LOTMARK_USER", error);
    if (status == LM_OK) {
        status = clean_name(&own->station, "--station or LOTMARK_STATION", error);
    }
    if (status != LM_OK) {
        lm_session_free(session);
        return status;
    }
    session->given = *own;
    if (own->database || own->server) {
        session->chosen_by = given->database || given->server ? LM_BY_OPTION : LM_BY_VARIABLE;
    }
    *out = session;
    return LM_OK;
}

static bool fill_from(const char **setting, const json_t *saved, const char *key)
{
    return *setting || copy_setting(setting, lm_json_text(saved, key, NULL), NULL);
}

/* Fills in what options and variables left open. `home` is the LOTMARK_HOME that counts, or NULL.
 */
static lm_status apply_saved(lm_session *session, const char *home, lm_error *error)
{
    lm_session_options *own = &session->options;
    json_t *saved;
    lm_saved_connection_read(&saved, session->chosen_by ? NULL : &session->saved_failure);
    bool copied = true;
    if (saved && session->chosen_by == LM_BY_DEFAULT && lm_saved_connection_applies(saved, home)) {
        session->chosen_by = LM_BY_SAVED;
        copied = fill_from(&own->database, saved, "database") &&
                 fill_from(&own->server, saved, "server");
    }
    /* The saved token goes to no other service than its own. */
    if (own->server && strcmp(own->server, lm_json_text(saved, "server", "")) == 0) {
        copied = copied && fill_from(&own->token, saved, "token") &&
                 fill_from(&own->ca_file, saved, "ca_file");
    }
    json_decref(saved);
    return copied ? LM_OK : lm_fail_memory(error);
}

lm_status lm_session_open(lm_session **out, const lm_session_options *options, lm_error *error)
{
    lm_status status = new_session(out, options ? options : &(lm_session_options){0}, error);
    if (status == LM_OK) {
        (*out)->may_create = true;
        status = apply_saved(*out, (*out)->options.home, error);
    }
    if (status != LM_OK) {
        lm_session_free(*out);
        *out = NULL;
    }
    return status;
}

lm_status lm_session_clone(lm_session **out, const lm_session *original, lm_error *error)
{
    return new_session(out, &original->options, error);
}

static lm_status require_saved_read(const lm_session *session, lm_error *error)
{
    if (session->saved_failure.code != LM_OK && error) {
        *error = session->saved_failure;
    }
    return session->saved_failure.code;
}

lm_status lm_session_prefer_saved(lm_session *session, lm_error *error)
{
    lm_status status = apply_saved(session, NULL, error);
    return status == LM_OK ? require_saved_read(session, error) : status;
}

void lm_session_on_notice(lm_session *session, void (*notice)(void *context, const char *message),
                          void *context)
{
    session->notice = notice;
    session->notice_context = context;
}

void lm_session_free(lm_session *session)
{
    if (!session) {
        return;
    }
    const lm_session_options *own = &session->options;
    const char *texts[] = {own->database, own->home,   own->catalog, own->encoding, own->user,
                           own->station,  own->server, own->token,   own->ca_file};
    for (size_t i = 0; i < LM_COUNT(texts); i++) {
        free((void *)texts[i]);
    }
    lm_db_close(session->db);
    lm_http_free(session->http);
    lm_catalog_free(session->catalog);
    free(session);
}

void lm_session_name_encoding(const lm_session *session, const char *path)
{
    lm_encoding_guess guess = path && session->notice
                                  ? lm_text_file_guess(path, session->options.encoding)
                                  : (lm_encoding_guess){0};
    if (guess.name) {
        lm_error warning;
        lm_encoding_guess_explain(&warning, &guess);
        lm_error_prefix(&warning, "%s", path);
        session->notice(session->notice_context, warning.message);
    }
}

lm_status lm_session_catalog(const lm_catalog **out, lm_session *session, lm_error *error)
{
    lm_status status = LM_OK;
    if (!session->catalog) {
        lm_session_name_encoding(session, session->options.catalog);
        status = lm_catalog_open(&session->catalog, session->options.catalog,
                                 session->options.encoding, error);
    }
    *out = session->catalog;
    return status;
}

lm_status lm_session_http(lm_http **out, lm_session *session, lm_error *error)
{
    lm_status status =
        session->http ? LM_OK : lm_http_new(&session->http, session->options.ca_file, error);
    *out = session->http;
    return status;
}

lm_status lm_session_address(lm_store_address *out, const lm_session *session, lm_error *error)
{
    *out = (lm_store_address){
        .connection = session->options.database,
        .home = session->options.home,
        .may_create = session->may_create,
        .notice = session->notice,
        .notice_context = session->notice_context,
    };
    return require_saved_read(session, error);
}

static lm_status open_db(lm_session *session, lm_error *error)
{
    lm_db_close(session->db);
    session->db = NULL;
    lm_store_address address;
    lm_status status = lm_session_address(&address, session, error);
    if (status == LM_OK) {
        status = lm_store_open(&session->db, &address, false, error);
    }
    if (status == LM_OK) {
        session->may_create = false; /* one that vanishes later is not replaced by an empty one */
    } else if (status == LM_UNREACHABLE && session->chosen_by == LM_BY_SAVED) {
        lm_error_hint(error, "`lotmark connect` shows the saved connection; check it, and that "
                             "the server runs");
    }
    return status;
}

lm_status lm_session_db(lm_db **out, lm_session *session, lm_error *error)
{
    bool is_open = session->db && lm_db_is_alive(session->db);
    lm_status status = is_open ? LM_OK : open_db(session, error);
    /* A schema of another version is no fault of a request, whose sender must try again. */
    if (status != LM_OK && session->role != LM_LOCAL) {
        status = LM_UNREACHABLE;
        if (error) {
            error->code = status;
        }
    }
    *out = session->db;
    return status;
}

static const char *login_name(char out[LOGIN_NAME_MAX])
{
    if (!lm_account_name(out)) {
        snprintf(out, LOGIN_NAME_MAX, "user %d", (int)geteuid());
    }
    return out;
}

const char *lm_session_station(const lm_session *session, char host[LM_HOST_SIZE])
{
    const char *given = session->peer ? session->peer : session->options.station;
    if (given) {
        return given;
    }
    return gethostname(host, LM_HOST_SIZE) == 0 ? host : "unknown";
}

lm_status lm_session_begin_on(const lm_session *session, lm_db *db, lm_error *error)
{
    char login[LOGIN_NAME_MAX];
    char host[LM_HOST_SIZE];
    const char *user = session->actor ? session->actor : session->options.user;
    user = user ? user : login_name(login);
    const char *station = lm_session_station(session, host);

    lm_status status = lm_db_begin(db, error);
    if (status == LM_OK) {
        status = lm_db_query(db, NULL, "SELECT begin_work($1, $2, NULL)",
                             LM_PARAMETERS(user, station), error);
    }
    return status;
}

lm_status lm_session_begin(lm_session *session, lm_error *error)
{
    lm_db *db;
    lm_status status = lm_session_db(&db, session, error);
    return status == LM_OK ? lm_session_begin_on(session, db, error) : status;
}

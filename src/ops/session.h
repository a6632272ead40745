/* The inside of an lm_session. */
#ifndef LM_OPS_SESSION_H
#define LM_OPS_SESSION_H

#include <lotmark/catalog.h>
#include <lotmark/session.h>

#include "ops/role.h"
#include "remote/http.h"
#include "store/open.h"

/* What chose a session's database or service. */
typedef enum lm_chosen_by {
    LM_BY_DEFAULT, /* nothing did, so it is the private cluster */
    LM_BY_SAVED,   /* `lotmark connect` */
    LM_BY_VARIABLE,
    LM_BY_OPTION,
} lm_chosen_by;

struct lm_session {
    lm_session_options options; /* its own copies, with the environment and what is saved applied */
    lm_chosen_by chosen_by;
    lm_session_options given; /* the same texts, without those that were saved */
    lm_error saved_failure;   /* why the saved connection could not be read, if its code is set */
    bool may_create;          /* a private cluster */
    void (*notice)(void *context, const char *message);
    void *notice_context;

    lm_catalog *catalog; /* NULL until it is needed */
    lm_db *db;           /* likewise */
    lm_http *http;       /* likewise */

    /* While it serves a request. */
    lm_role role;      /* LM_LOCAL at any other time */
    const char *actor; /* the token's name */
    const char *peer;  /* where the request came from */
    bool repeating;    /* a download is being made again, and must leave no trace */
    bool has_printed;  /* the request has sent labels to a printer, or has tried to */
};

/* Another session with the same database, for another thread. It never creates a database. */
lm_status lm_session_clone(lm_session **out, const lm_session *original, lm_error *error);

/* For what has no use for a private database: goes where is saved, whatever LOTMARK_HOME is. */
lm_status lm_session_prefer_saved(lm_session *session, lm_error *error);

/* Gives a notice if the code page of a catalog or a template is only a guess. `path` may be NULL.
 */
void lm_session_name_encoding(const lm_session *session, const char *path);

lm_status lm_session_catalog(const lm_catalog **out, lm_session *session, lm_error *error);
lm_status lm_session_db(lm_db **out, lm_session *session, lm_error *error);
lm_status lm_session_http(lm_http **out, lm_session *session, lm_error *error);

/* Fails when the saved connection cannot be read, since any other database would be a guess. */
lm_status lm_session_address(lm_store_address *out, const lm_session *session, lm_error *error);

enum {
    LM_HOST_SIZE = 256
};

/* Where its events happen. `host` is room for the default. */
const char *lm_session_station(const lm_session *session, char host[LM_HOST_SIZE]);

/* Begins a transaction whose events are by this session's user, at its station. */
lm_status lm_session_begin(lm_session *session, lm_error *error);

/* The same, on a connection that is not the session's own. */
lm_status lm_session_begin_on(const lm_session *session, lm_db *db, lm_error *error);

#endif

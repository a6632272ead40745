/*
 * Everything that the lotmark program can do, for other programs.
 *
 * An operation has the name of its command, takes that command's arguments as a JSON object, and
 * gives the objects that the command prints with --json:
 *
 *     lm_session_run(session, "lookup", "{\"ids\": [\"00C200025J10042\"]}", &sink, &error);
 *
 * docs/commands.md has the keys. A session serves one thread at a time. It opens its catalog and
 * its database when an operation first needs them, and connects again after losing the database.
 */
#ifndef LOTMARK_SESSION_H
#define LOTMARK_SESSION_H

#include <stdbool.h>
#include <stddef.h>

#include <lotmark/error.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lm_session lm_session;

/*
 * A member that is NULL is taken from the environment variable, or else has its default. With no
 * database and no server from either, the session goes where `lotmark connect` says.
 */
typedef struct lm_session_options {
    const char *database; /* LOTMARK_DB: a libpq connection string; or else the private cluster */
    const char *home;     /* LOTMARK_HOME: where the private cluster lives */
    const char *catalog;  /* LOTMARK_CATALOG: the site's catalog file */
    const char *encoding; /* LOTMARK_ENCODING: of text files; or else it is detected */
    const char *user;     /* LOTMARK_USER: who, in the history; or else the login name */
    const char *station;  /* LOTMARK_STATION: where, in the history; or else the host name */
    const char *server;   /* LOTMARK_SERVER: a service's URL, to use in place of a database */
    const char *token;    /* LOTMARK_TOKEN: for that service */
    const char *ca_file;  /* LOTMARK_CA_FILE: the authorities to trust, in place of the system's */
} lm_session_options;

/* Where an operation's output goes. Any member may be NULL. `json` is one line, ended by a NUL. */
typedef struct lm_sink {
    /* One result. A change is stored before its first result comes. Return false to stop. */
    bool (*result)(void *context, const char *json, size_t size);
    /* One item that failed while others go on: {"input": ..., "error": {"code": ...}}. */
    void (*failure)(void *context, lm_status code, const char *json, size_t size);
    /* How far long work has come. `total` is 0 when it is not known. */
    void (*progress)(void *context, const char *what, size_t done, size_t total);
    void *context;
} lm_sink;

/* Copies `options`, which may be NULL. The caller frees `*out` with lm_session_free(). */
LM_API lm_status lm_session_open(lm_session **out, const lm_session_options *options,
                                 lm_error *error);
LM_API void lm_session_free(lm_session *session);

/*
 * Has `notice` called with what a person should be told although nothing failed, such as that a
 * new private database was created. Without this, such messages are dropped.
 */
LM_API void lm_session_on_notice(lm_session *session,
                                 void (*notice)(void *context, const char *message), void *context);

/*
 * Runs an operation. One that writes does all of its work or none. One that reads several items
 * hands each failed item to the sink, and still returns LM_OK.
 */
LM_API lm_status lm_session_run(lm_session *session, const char *operation, const char *arguments,
                                const lm_sink *sink, lm_error *error);

#ifdef __cplusplus
}
#endif

#endif

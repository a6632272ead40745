/* One connection to PostgreSQL, for one thread at a time. Values only ever go as parameters. */
#ifndef LM_STORE_DB_H
#define LM_STORE_DB_H

#include "base/buffer.h"

typedef struct lm_db lm_db;
typedef struct lm_rows lm_rows;

/*
 * Connects with a libpq connection string: unless that says otherwise, to the first of its hosts
 * that takes writes. It does not look at the schema.
 */
lm_status lm_db_connect(lm_db **out, const char *connection, lm_error *error);
void lm_db_close(lm_db *db);

/* False once the connection should be replaced: it is lost, or its server takes no more writes. */
bool lm_db_is_alive(lm_db *db);

/* Adds where it is connected, in words and without any password. */
void lm_db_describe(lm_buffer *out, const lm_db *db);

/* The connection string less its password, and that password, for running pg_dump. */
lm_status lm_db_split_password(const lm_db *db, lm_buffer *connection, lm_buffer *password,
                               lm_error *error);

/*
 * Adds `connection`, which opened `db`, with the host, port, user, database and TLS settings that
 * it left to the environment, so that it leads to the same place in any other. No password is
 * added.
 */
lm_status lm_db_complete_connection(lm_buffer *out, const lm_db *db, const char *connection,
                                    lm_error *error);

/* The server's major version, such as 15. */
int lm_db_major_version(const lm_db *db);

/* The number of the server's process for this connection. */
int lm_db_backend(const lm_db *db);

enum {
    LM_MONITOR_MILLISECONDS = 50
};

/* Says whether work is still wanted. It is asked at least that often. `backend` may be 0. */
typedef struct lm_db_monitor {
    bool (*is_wanted)(void *context, int backend);
    void *context;
} lm_db_monitor;

/* Until the next commit starts, a statement that is not wanted fails, and the connection is lost.
 */
void lm_db_set_monitor(lm_db *db, lm_db_monitor monitor);

/* Runs inside each transaction, before its commit. A failure rolls the transaction back. */
typedef struct lm_commit_hook {
    lm_status (*run)(void *context, lm_error *error);
    void *context;
} lm_commit_hook;

/* Returns the one that was set before. {0} is none. */
lm_commit_hook lm_db_swap_commit_hook(lm_db *db, lm_commit_hook hook);

/* The values of $1, $2 and so on, as text; NULL is SQL's null. */
typedef struct lm_parameters {
    const char *const *values;
    int count;
} lm_parameters;

#define LM_PARAMETERS(...)                                                                         \
    ((lm_parameters){(const char *const[]){__VA_ARGS__},                                           \
                     sizeof((const char *const[]){__VA_ARGS__}) / sizeof(const char *)})
#define LM_NO_PARAMETERS ((lm_parameters){0})

/*
 * Runs one statement. `rows` may be NULL; otherwise the caller frees `*rows`. A refusal raised by
 * fail() in sql/functions comes back with its own status, message and hint.
 */
lm_status lm_db_query(lm_db *db, lm_rows **rows, const char *sql, lm_parameters parameters,
                      lm_error *error);

/* Runs one statement and adds its first value to `out`; a null or no row adds nothing. */
lm_status lm_db_value(lm_db *db, lm_buffer *out, const char *sql, lm_parameters parameters,
                      lm_error *error);

/* Runs any number of statements that take no parameters. */
lm_status lm_db_script(lm_db *db, const char *sql, lm_error *error);

size_t lm_rows_count(const lm_rows *rows);
const char *lm_rows_text(const lm_rows *rows, size_t row, size_t column); /* NULL for null */
void lm_rows_free(lm_rows *rows);

lm_status lm_db_begin(lm_db *db, lm_error *error);

/* Begins a transaction that only reads, and sees the data as they were at one moment. */
lm_status lm_db_begin_snapshot(lm_db *db, lm_error *error);

/* After LM_UNREACHABLE the change may have been stored even so, and the hint says that. */
lm_status lm_db_commit(lm_db *db, lm_error *error);

/* Ends the transaction, if there is one, and keeps nothing of it. */
void lm_db_rollback(lm_db *db);

/* Whether the last failure was a deadlock, after which the transaction may simply run again. */
bool lm_db_deadlocked(const lm_db *db);

/* Whether the last statement, though it failed, may have been committed. */
bool lm_db_in_doubt(const lm_db *db);

/* Adds an element to the array literal in `array`, which is complete after every call. */
void lm_db_array_add(lm_buffer *array, const char *element);

/* The literal, also when nothing was added. */
const char *lm_db_array_text(const lm_buffer *array);

#endif

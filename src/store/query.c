/* Statements and transactions. */
#include <stdio.h>
#include <string.h>

#include "store/connection.h"

/* Returns the statement's entry if it has run before. */
static lm_statement *recall(lm_db *db, const char *sql)
{
    for (size_t i = 0; i < db->statement_count; i++) {
        if (strcmp(db->statements[i].sql, sql) == 0) {
            return &db->statements[i];
        }
    }
    char *copy = db->statement_count < LM_REMEMBERED_STATEMENTS ? strdup(sql) : NULL;
    if (copy) {
        db->statements[db->statement_count++].sql = copy;
    }
    return NULL;
}

static PGresult *execute(lm_db *db, const char *sql, lm_parameters parameters)
{
    lm_statement *statement = parameters.count > 0 ? recall(db, sql) : NULL;
    if (!statement) {
        return lm_db_await(db, PQsendQueryParams(db->connection, sql, parameters.count, NULL,
                                                 parameters.values, NULL, NULL, 0));
    }
    char name[sizeof "lotmark_2147483647"];
    snprintf(name, sizeof name, "lotmark_%d", (int)(statement - db->statements));
    if (!statement->prepared) {
        PGresult *result =
            lm_db_await(db, PQsendPrepare(db->connection, name, sql, parameters.count, NULL));
        statement->prepared = PQresultStatus(result) == PGRES_COMMAND_OK;
        if (!statement->prepared) {
            return result;
        }
        PQclear(result);
    }
    return lm_db_await(db, PQsendQueryPrepared(db->connection, name, parameters.count,
                                               parameters.values, NULL, NULL, 0));
}

lm_status lm_db_query(lm_db *db, lm_rows **rows, const char *sql, lm_parameters parameters,
                      lm_error *error)
{
    PGresult *result = execute(db, sql, parameters);
    lm_status status = lm_db_check(db, result, error);
    if (status != LM_OK || !rows) {
        PQclear(result);
        result = NULL;
    }
    if (rows) {
        *rows = (lm_rows *)result;
    }
    return status;
}

lm_status lm_db_value(lm_db *db, lm_buffer *out, const char *sql, lm_parameters parameters,
                      lm_error *error)
{
    lm_rows *rows;
    lm_status status = lm_db_query(db, &rows, sql, parameters, error);
    const char *value = lm_rows_count(rows) > 0 ? lm_rows_text(rows, 0, 0) : NULL;
    if (value) {
        lm_buffer_add_text(out, value);
        status = lm_buffer_status(out, error);
    }
    lm_rows_free(rows);
    return status;
}

lm_status lm_db_script(lm_db *db, const char *sql, lm_error *error)
{
    PGresult *result = lm_db_await(db, PQsendQuery(db->connection, sql));
    lm_status status = lm_db_check(db, result, error);
    PQclear(result);
    return status;
}

size_t lm_rows_count(const lm_rows *rows)
{
    return (size_t)PQntuples((const PGresult *)rows);
}

const char *lm_rows_text(const lm_rows *rows, size_t row, size_t column)
{
    const PGresult *result = (const PGresult *)rows;
    return PQgetisnull(result, (int)row, (int)column) ? NULL
                                                      : PQgetvalue(result, (int)row, (int)column);
}

void lm_rows_free(lm_rows *rows)
{
    PQclear((PGresult *)rows);
}

/* The functions in sql/ lock and then read, which needs each statement to see the latest data. */
lm_status lm_db_begin(lm_db *db, lm_error *error)
{
    db->deadlocked = false;
    return lm_db_script(db, "BEGIN ISOLATION LEVEL READ COMMITTED", error);
}

lm_status lm_db_begin_snapshot(lm_db *db, lm_error *error)
{
    return lm_db_script(db, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", error);
}

lm_commit_hook lm_db_swap_commit_hook(lm_db *db, lm_commit_hook hook)
{
    lm_commit_hook before = db->commit_hook;
    db->commit_hook = hook;
    return before;
}

lm_status lm_db_commit(lm_db *db, lm_error *error)
{
    /* PostgreSQL would answer COMMIT with a rollback, and report no error. */
    if (PQtransactionStatus(db->connection) == PQTRANS_INERROR) {
        lm_db_rollback(db);
        return lm_fail(error, LM_INTERNAL, "a transaction that had failed was to be committed");
    }
    lm_commit_hook hook = db->commit_hook;
    lm_status status = hook.run ? hook.run(hook.context, error) : LM_OK;
    if (status != LM_OK) {
        lm_db_rollback(db);
        return status;
    }
    db->monitor = (lm_db_monitor){0};
    status = lm_db_script(db, "COMMIT", error);
    if (status != LM_OK && PQstatus(db->connection) != CONNECTION_OK) {
        lm_error_hint(error, "the change was stored whole or not at all, but the answer was lost; "
                             "see which with `lotmark lookup` or `lot list` before you repeat it");
    }
    return status;
}

void lm_db_rollback(lm_db *db)
{
    PGTransactionStatusType state = PQtransactionStatus(db->connection);
    if (state == PQTRANS_INTRANS || state == PQTRANS_INERROR) {
        PQclear(lm_db_await(db, PQsendQuery(db->connection, "ROLLBACK")));
    }
}

bool lm_db_deadlocked(const lm_db *db)
{
    return db->deadlocked;
}

bool lm_db_in_doubt(const lm_db *db)
{
    return db->in_doubt;
}

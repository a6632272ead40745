#include "store/backup.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/process.h"
#include "store/programs.h"
#include "store/schema.h"

enum {
    CONTENTS_LIMIT = 1 << 20
};

/* This program's environment, after `first`. The caller frees the list. */
static const char **environment_with(const char *first)
{
    size_t count = 0;
    while (environ[count]) {
        count++;
    }
    const char **variables = calloc(count + 2, sizeof *variables);
    size_t used = 0;
    if (variables && first) {
        variables[used++] = first;
    }
    for (size_t i = 0; variables && i < count; i++) {
        /* The connection string says where to go; these two could overrule it. */
        if (strncmp(environ[i], "PGHOSTADDR=", strlen("PGHOSTADDR=")) != 0 &&
            strncmp(environ[i], "PGSERVICE=", strlen("PGSERVICE=")) != 0) {
            variables[used++] = environ[i];
        }
    }
    return variables;
}

/*
 * Runs a tool on this database. `words` has two empty places first, for the program and the
 * connection. The password goes by the environment, where other users cannot see it.
 */
static lm_status run_tool(lm_db *db, const char *tool, const char **words, int output,
                          lm_error *error)
{
    char program[PATH_MAX];
    lm_buffer connection = {0};
    lm_buffer password = {0};
    lm_buffer_add_text(&connection, "--dbname=");
    lm_buffer_add_text(&password, "PGPASSWORD=");
    size_t no_password = password.size;
    lm_status status = lm_db_split_password(db, &connection, &password, error);
    if (status == LM_OK &&
        lm_postgres_program(program, tool, lm_db_major_version(db), NULL) != LM_OK) {
        status = lm_postgres_program(program, tool, 0, error);
    }
    const char **variables = environment_with(password.size > no_password ? password.data : NULL);
    if (status == LM_OK) {
        words[0] = program;
        words[1] = words[1] ? words[1] : connection.data;
        lm_process process = {.arguments = words, .environment = variables, .output = output};
        status = variables ? lm_process_run(&process, error) : lm_fail_memory(error);
        words[0] = words[1] = NULL;
    }
    free((void *)variables);
    lm_buffer_free(&password);
    lm_buffer_free(&connection);
    return status;
}

lm_status lm_backup_write(lm_db *db, const char *path, lm_error *error)
{
    if (strcmp(path, "-") == 0) {
        return lm_fail(error, LM_USAGE, "a backup goes to a file, not to standard output");
    }
    lm_output file;
    lm_status status = lm_output_open(&file, path, error);
    if (status != LM_OK) {
        return status;
    }
    int descriptor = fileno(file.stream);
    if (file.temporary && fchmod(descriptor, S_IRUSR | S_IWUSR) != 0) {
        status = lm_fail_system(error, "write", path);
    }
    /* pg_dump 17 can only append to its standard output, so the table of contents that it goes
     * back to complete would end up behind the data. */
    const char *to_file = file.temporary ? "--file" : NULL;
    const char *words[] = {
        NULL,           NULL, "--no-password", "--format=custom", "--schema=lotmark", to_file,
        file.temporary, NULL};
    if (status == LM_OK) {
        status = run_tool(db, "pg_dump", words, descriptor, error);
    }
    if (status == LM_OK && file.temporary && fsync(descriptor) != 0) {
        status = lm_fail_system(error, "write", path);
    }
    if (status == LM_OK) {
        status = lm_output_commit(&file, error);
    }
    lm_output_abandon(&file);
    return status;
}

static lm_status require_backup(lm_db *db, const char *path, lm_error *error)
{
    int contents = access(path, R_OK) == 0 ? memfd_create("contents", MFD_CLOEXEC) : -1;
    if (contents < 0) {
        return lm_fail_system(error, "open", path);
    }
    const char *words[] = {NULL, "--list", "--", path, NULL};
    lm_status status = run_tool(db, "pg_restore", words, contents, error);
    char *text = calloc(1, CONTENTS_LIMIT + 1);
    if (!text) {
        status = lm_fail_memory(error);
    } else if (status != LM_OK && error && strstr(error->message, " failed: ")) {
        status = error->code = LM_INVALID;
        lm_error_prefix(error, "%s is not a backup that can be read", path);
    } else if (status == LM_OK && (pread(contents, text, CONTENTS_LIMIT, 0) < 0 ||
                                   !strstr(text, " TABLE DATA lotmark migration "))) {
        status = lm_fail(error, LM_INVALID, "%s is a backup, but not of Lotmark's data", path);
    }
    free(text);
    close(contents);
    return status;
}

lm_status lm_backup_restore(lm_db *db, const char *path, lm_error *error)
{
    lm_status status = require_backup(db, path, error);
    if (status == LM_OK) {
        status = lm_db_script(db,
                              "SELECT require_nothing_stored(); "
                              "DROP SCHEMA lotmark_code, lotmark CASCADE",
                              error);
    }
    if (status != LM_OK) {
        return status;
    }
    const char *words[] = {
        NULL, NULL, "--no-password", "--single-transaction", "--no-owner", "--no-acl", "--",
        path, NULL};
    status = run_tool(db, "pg_restore", words, 0, error);
    if (status != LM_OK) {
        lm_error_hint(error, "nothing was loaded; the file may be cut off or damaged");
        return status;
    }
    return lm_schema_prepare(db, true, error);
}

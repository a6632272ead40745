#include "store/base_backup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/json_file.h"
#include "base/process.h"
#include "base/secret.h"
#include "store/programs.h"

enum {
    FORMAT = 1 /* of the backup folder */
};

static const char *const archives[] = {LM_BASE_DATA, LM_BASE_WAL};

/* The manifest gives a position in the log as two hexadecimal halves, such as "0/2000028". */
static lm_status read_first_segment(lm_segment *out, const char *draft, lm_error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/backup_manifest", draft);
    json_t *manifest = json_load_file(path, 0, NULL);
    const json_t *range = json_array_get(json_object_get(manifest, "WAL-Ranges"), 0);
    char *slash;
    uint64_t high = strtoull(lm_json_text(range, "Start-LSN", ""), &slash, 16);
    lm_status status = LM_OK;
    if (*slash == '/') {
        out->number = (high << 32 | strtoull(slash + 1, NULL, 16)) / LM_SEGMENT_BYTES;
        out->timeline = (uint32_t)lm_json_integer(range, "Timeline", 0);
    } else {
        status = lm_fail(error, LM_UNREACHABLE, "cannot read %s", path);
    }
    json_decref(manifest);
    return status;
}

static lm_status describe_archive(json_t *record, const char *draft, const char *name,
                                  lm_error *error)
{
    char path[PATH_MAX];
    char digest[LM_DIGEST_SIZE];
    struct stat facts;
    snprintf(path, sizeof path, "%s/%s", draft, name);
    if (stat(path, &facts) != 0) {
        return lm_fail_system(error, "open", path);
    }
    lm_status status = lm_digest_file(digest, path, error);
    if (status == LM_OK &&
        json_object_set_new(
            record, name,
            json_pack("{sI ss}", "bytes", (json_int_t)facts.st_size, "sha256", digest)) != 0) {
        return lm_fail_memory(error);
    }
    return status;
}

static lm_status write_record(const char *draft, int version, lm_error *error)
{
    json_t *record = json_pack("{si si}", "format", FORMAT, "postgresql", version);
    lm_status status = LM_OK;
    for (size_t i = 0; i < LM_COUNT(archives) && status == LM_OK; i++) {
        status = describe_archive(record, draft, archives[i], error);
    }
    char *text = json_dumps(record, JSON_INDENT(2));
    if (status == LM_OK) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/" LM_BASE_RECORD, draft);
        status = text ? lm_file_write_private(path, text, error) : lm_fail_memory(error);
    }
    free(text);
    json_decref(record);
    return status;
}

static lm_status run_pg_basebackup(const lm_cluster *cluster, int version, const char *draft,
                                   lm_error *error)
{
    char program[PATH_MAX];
    lm_status status = lm_postgres_program(program, "pg_basebackup", version, error);
    lm_process process = {
        .arguments = (const char *[]){program, "--dbname", cluster->connection, "--pgdata", draft,
                                      "--format=tar", "--compress=1", "--wal-method=stream",
                                      "--checkpoint=fast", "--no-password", NULL},
        .environment = (const char *[]){NULL},
        .user = cluster->user,
        .group = cluster->group,
    };
    return status == LM_OK ? lm_process_run(&process, error) : status;
}

lm_status lm_base_backup_make(const lm_cluster *cluster, int version, const char *folder,
                              const char *series, lm_error *error)
{
    /* The pg_basebackup of a run that was killed may still be writing, so each has its own draft.
     */
    char drafts[PATH_MAX];
    char draft[PATH_MAX];
    snprintf(drafts, sizeof drafts, "%s/%s/drafts", folder, series);
    snprintf(draft, sizeof draft, "%s/XXXXXX", drafts);
    lm_remove_tree(drafts);
    mkdir(drafts, S_IRWXU);
    if (!mkdtemp(draft)) {
        return lm_fail_system(error, "create a folder in", drafts);
    }
    lm_base_backup base = {0};
    snprintf(base.series, sizeof base.series, "%s", series);
    lm_status status = run_pg_basebackup(cluster, version, draft, error);
    if (status == LM_OK) {
        status = read_first_segment(&base.first, draft, error);
    }
    if (status == LM_OK) {
        status = write_record(draft, version, error);
    }
    if (status == LM_OK) {
        char path[PATH_MAX];
        status = lm_rename_durably(draft, lm_backup_base_path(path, folder, &base, ""), error);
    }
    lm_remove_tree(drafts);
    return status;
}

static lm_status verify_archive(const char *path, const json_t *expected, bool thorough,
                                lm_error *error)
{
    struct stat facts;
    if (stat(path, &facts) != 0) {
        return lm_fail_system(error, "open", path);
    }
    char digest[LM_DIGEST_SIZE];
    lm_status status = thorough ? lm_digest_file(digest, path, error) : LM_OK;
    if (status == LM_OK &&
        (facts.st_size != lm_json_integer(expected, "bytes", -1) ||
         (thorough && strcmp(digest, lm_json_text(expected, "sha256", "")) != 0))) {
        return lm_fail(error, LM_INVALID, "%s is damaged", path);
    }
    return status;
}

lm_status lm_base_backup_verify(int *version, const char *folder, const lm_base_backup *base,
                                bool thorough, lm_error *error)
{
    char path[PATH_MAX];
    json_t *record =
        json_load_file(lm_backup_base_path(path, folder, base, LM_BASE_RECORD), 0, NULL);
    long long format = lm_json_integer(record, "format", 0);
    *version = (int)lm_json_integer(record, "postgresql", 0);
    lm_status status = LM_OK;
    if (format != FORMAT) {
        status = lm_fail(error, LM_INVALID, "%s is %s", path,
                         format > FORMAT ? "from a newer Lotmark" : "missing or damaged");
    }
    for (size_t i = 0; i < LM_COUNT(archives) && status == LM_OK; i++) {
        status = verify_archive(lm_backup_base_path(path, folder, base, archives[i]),
                                json_object_get(record, archives[i]), thorough, error);
    }
    json_decref(record);
    return status;
}

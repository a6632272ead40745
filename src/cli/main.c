/* The lotmark program: a command line becomes an operation, whose results are printed. */
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/command_line.h"
#include "cli/help.h"
#include "cli/id_list.h"
#include "cli/report.h"

typedef struct run {
    const command_line *line;
    lm_session *session;
    lm_sink sink;
    const char *list_name; /* of the operation's IDs */
    json_t *pending;       /* those that it has not been given yet */
} run;

static lm_status run_pending(run *job, lm_error *error)
{
    if (json_array_size(job->pending) > 0 &&
        json_object_set(job->line->arguments, job->list_name, job->pending) != 0) {
        return lm_fail_memory(error);
    }
    lm_status status = lm_operation_run(job->line->operation, job->session, job->line->arguments,
                                        &job->sink, error);
    json_array_clear(job->pending);
    return status;
}

static lm_status add_id(void *context, const char *id, lm_error *error)
{
    run *job = context;
    if (json_array_append_new(job->pending, json_string_nocheck(id)) != 0) {
        return lm_fail_memory(error);
    }
    return job->line->operation->needs & LM_ITEMWISE ? run_pending(job, error) : LM_OK;
}

static bool is_standard_input(const json_t *id)
{
    return strcmp(json_string_value(id), "-") == 0;
}

/* Runs the operation with standard input's IDs in the place of "-". */
static lm_status run_with_ids(run *job, lm_error *error)
{
    json_t *given = json_incref(json_object_get(job->line->arguments, job->list_name));
    bool ran_as_read = false;
    lm_status status = LM_OK;
    for (size_t i = 0; i < json_array_size(given) && status == LM_OK; i++) {
        json_t *id = json_array_get(given, i);
        if (is_standard_input(id)) {
            ran_as_read = job->line->operation->needs & LM_ITEMWISE;
            status = id_list_read(job->session->options.encoding, add_id, job, error);
        } else if (json_array_append(job->pending, id) != 0) {
            status = lm_fail_memory(error);
        }
    }
    json_decref(given);
    if (status == LM_OK && (json_array_size(job->pending) > 0 || !ran_as_read)) {
        status = run_pending(job, error);
    }
    return status;
}

static lm_status run_command(const command_line *line, report *out, lm_error *error)
{
    lm_session_options options = {
        .database = lm_json_text(line->globals, "db", NULL),
        .catalog = lm_json_text(line->globals, "catalog", NULL),
        .encoding = lm_json_text(line->globals, "encoding", NULL),
        .user = lm_json_text(line->globals, "user", NULL),
        .station = lm_json_text(line->globals, "station", NULL),
        .server = lm_json_text(line->globals, "server", NULL),
        .ca_file = lm_json_text(line->globals, "ca_file", NULL),
    };
    if (line->operation->needs & LM_KEEPS_RUNNING) {
        setvbuf(stdout, NULL, _IOLBF, 0);
    }
    out->has_document = lm_parameter_flagged(line->operation, LM_DOCUMENT) &&
                        strcmp(lm_download_path(line->operation, line->arguments), "-") == 0;
    const lm_parameter *ids = lm_parameter_of_kind(line->operation, LM_IDS);
    run job = {line, NULL, report_sink(out), ids ? ids->name : NULL, json_array()};
    lm_status status =
        job.pending ? lm_session_open(&job.session, &options, error) : lm_fail_memory(error);
    if (status == LM_OK) {
        lm_session_on_notice(job.session, show_notice, NULL);
        status = run_with_ids(&job, error);
    }
    json_decref(job.pending);
    lm_session_free(job.session);
    return status;
}

/* With a standard descriptor closed, the first file or socket opened would take its place. */
static void occupy_standard_descriptors(void)
{
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0) {
            return;
        }
    }
}

/* Otherwise glibc returns each picture's memory to the kernel, and faults it in again for the next.
 */
static void keep_memory_between_pictures(const lm_operation *operation)
{
    const int megabyte = 1024 * 1024;
    if (operation && strcmp(operation->name, "scan") == 0) {
        mallopt(M_MMAP_THRESHOLD, 16 * megabyte);
        mallopt(M_TRIM_THRESHOLD, 32 * megabyte);
    }
}

int main(int count, char **words)
{
    signal(SIGXFSZ, SIG_IGN); /* a file over `ulimit -f` is then an error like a full disk */
    occupy_standard_descriptors();
    command_line line;
    lm_error error;
    lm_status status = command_line_parse(&line, words + (count > 0), &error);
    keep_memory_between_pictures(line.operation);

    static const view no_view = {0};
    const view *chosen = line.operation ? view_for(line.operation) : &no_view;
    bool as_json = command_line_flag(&line, "json");
    bool wants_help = command_line_flag(&line, "help");
    report out;
    report_begin(&out, as_json ? NULL : wants_help ? &no_view : chosen, line.arguments);

    if (wants_help && line.operation) {
        help_command(stdout, line.operation);
    } else if (wants_help) {
        help_overview(stdout);
    } else if (status == LM_OK && command_line_flag(&line, "version")) {
        puts("lotmark " LM_VERSION_TEXT);
    } else if (status == LM_OK && !line.operation) {
        help_overview(stderr);
        report_error(&out, &(lm_error){.code = LM_USAGE, .message = "no command was given"});
    } else if (status != LM_OK || run_command(&line, &out, &error) != LM_OK) {
        report_error(&out, &error);
        if (error.code == LM_USAGE && line.operation && !as_json) {
            help_usage(stderr, line.operation);
        }
    }
    int exit_status = report_end(&out);
    command_line_free(&line);
    return exit_status;
}

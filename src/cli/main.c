/* The lotmark program: a command line becomes an operation, whose results are printed. */
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/command_line.h"
#include "cli/confirm.h"
#include "cli/help.h"
#include "cli/id_list.h"
#include "cli/report.h"

/* `hold defects.xlsx` is an easy slip. */
static void explain_file_as_id(const command_line *line, lm_error *error)
{
    const json_t *ids = json_object_get(line->arguments, "ids");
    const char *first = json_string_value(json_array_get(ids, 0));
    if (error->code == LM_NOT_FOUND && first && strchr(first, '.') && access(first, R_OK) == 0) {
        lm_error_hint(error, "to read the IDs that are in that file, give: - < '%s'", first);
    }
}

static lm_status run_operation(const command_line *line, lm_session *session, report *out,
                               lm_error *error)
{
    bool has_list = id_list_is_given(line);
    if (has_list && (line->operation->needs & LM_ITEMWISE)) {
        return id_list_run_itemwise(line, session, out, error);
    }
    lm_status status = has_list ? id_list_read(line, session, out, error)
                                : command_line_refuse_list_options(line, error);
    if (status == LM_OK) {
        status = confirm_change(line, session, has_list, error);
    }
    lm_sink sink = report_sink(out);
    if (status == LM_OK) {
        status = lm_operation_run(line->operation, session, line->arguments, &sink, error);
    }
    if (status != LM_OK) {
        explain_file_as_id(line, error);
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
    lm_session *session;
    lm_status status = lm_session_open(&session, &options, error);
    if (status == LM_OK) {
        lm_session_on_notice(session, show_notice, NULL);
        status = run_operation(line, session, out, error);
    }
    lm_session_free(session);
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

#include "ops/forward.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/secret.h"
#include "base/spool.h"
#include "ops/call.h"
#include "remote/service.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

enum {
    ATTEMPTS = 3,
    PAUSE_MICROSECONDS = 300 * 1000,
    COPY_CHUNK = 1 << 16,
};

typedef struct forwarding {
    lm_call *call;
    const char *output; /* the path that the user gave, or NULL */
    bool to_folder;
    lm_buffer name; /* of the file that is coming */
    lm_output file;
    bool delivered; /* something has reached the user, so asking again would repeat it */
} forwarding;

static lm_status finish_file(forwarding *work, lm_error *error)
{
    return work->file.stream ? lm_output_commit(&work->file, error) : LM_OK;
}

static lm_status start_file(forwarding *work, const char *name, lm_error *error)
{
    if (!work->output || strchr(name, '/') || *name == '.') {
        return lm_fail(error, LM_INVALID, "the service sent a file that was not asked for");
    }
    lm_buffer_truncate(&work->name, 0);
    lm_buffer_add_text(&work->name, name);
    lm_buffer path = {0};
    lm_buffer_printf(&path, "%s%s%s", work->output, work->to_folder ? "/" : "",
                     work->to_folder ? name : "");
    lm_status status = finish_file(work, error);
    if (status == LM_OK && work->to_folder) {
        status = lm_make_directories(work->output, error);
    }
    if (status == LM_OK) {
        status = lm_output_open(&work->file, lm_buffer_text(&path), error);
    }
    lm_buffer_free(&path);
    return status;
}

static lm_status take_file(forwarding *work, const json_t *line, lm_error *error)
{
    const char *name = lm_json_text(line, "file", "");
    bool goes_on = work->file.stream && strcmp(name, lm_buffer_text(&work->name)) == 0;
    lm_status status = goes_on ? LM_OK : start_file(work, name, error);
    lm_buffer bytes = {0};
    if (status == LM_OK && !lm_base64_read(&bytes, lm_json_text(line, "data", ""))) {
        status = lm_fail(error, LM_UNREACHABLE, "the service sent a damaged file");
    }
    /* The mark is for Excel. A program that reads standard output does not want it. */
    const char *content = lm_buffer_text(&bytes);
    bool has_mark = !goes_on && work->file.stream == stdout &&
                    strncmp(content, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0;
    size_t skipped = has_mark ? strlen(BYTE_ORDER_MARK) : 0;
    if (status == LM_OK) {
        status = lm_output_write(&work->file, content + skipped, bytes.size - skipped, error);
    }
    lm_buffer_free(&bytes);
    return status;
}

/* The files come first, so a result that names one is given only when that is in place. */
static lm_status take_result(forwarding *work, json_t *result, lm_error *error)
{
    static const char *const path_keys[] = {"file", "output"};
    lm_status status = finish_file(work, error);
    bool is_document = lm_parameter_flagged(work->call->operation, LM_DOCUMENT) != NULL;
    if (status != LM_OK || (!is_document && work->output && strcmp(work->output, "-") == 0)) {
        return status;
    }
    for (size_t i = 0; work->output && i < LM_COUNT(path_keys); i++) {
        if (json_object_get(result, path_keys[i])) {
            json_object_set_new(result, path_keys[i], json_string(work->output));
        }
    }
    return lm_call_emit_json(work->call, json_incref(result), error);
}

static lm_status take_line(void *context, json_t *line, lm_error *error)
{
    forwarding *work = context;
    work->delivered = true;
    const json_t *failure = json_object_get(line, "failure");
    if (failure) {
        const lm_sink *sink = work->call->sink;
        char *text = json_dumps(failure, JSON_COMPACT);
        lm_status code = lm_json_read_error(json_object_get(failure, "error"), NULL);
        if (text && sink->failure) {
            sink->failure(sink->context, code, text, strlen(text));
        }
        free(text);
        return text ? LM_OK : lm_fail_memory(error);
    }
    if (json_object_get(line, "result")) {
        return take_result(work, json_object_get(line, "result"), error);
    }
    return json_object_get(line, "file") ? take_file(work, line, error) : LM_OK;
}

/* What to ask the service for, in place of the path. */
static const char *download_kind(forwarding *work)
{
    const char *path = work->output;
    const char *slash = strrchr(path, '/');
    const char *dot = strrchr(slash ? slash : path, '.');
    bool has_formats = lm_parameter_named(work->call->operation, "format") != NULL;
    struct stat facts;
    bool exists = stat(path, &facts) == 0;
    if (strcmp(path, "-") != 0 && has_formats && (exists ? S_ISDIR(facts.st_mode) : !dot)) {
        work->to_folder = true;
        return "folder";
    }
    const char *format = lm_call_text(work->call, "format");
    return dot ? dot + 1 : format ? format : has_formats ? "png" : "csv";
}

/* A pipe is copied to a file first, since it may have to be sent twice. */
static lm_status open_upload(FILE **out, const char *path, lm_error *error)
{
    struct stat facts;
    FILE *source = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!source) {
        return lm_fail_system(error, "open", path);
    }
    bool is_known = source != stdin && fstat(fileno(source), &facts) == 0;
    if (is_known && S_ISREG(facts.st_mode)) {
        *out = source;
        return LM_OK;
    }
    lm_status status = is_known && S_ISDIR(facts.st_mode)
                           ? lm_fail_hint(error, LM_USAGE, "give one file at a time",
                                          "%s is a folder, which cannot be sent to a service", path)
                           : lm_spool_open_stream(out, error);
    char chunk[COPY_CHUNK];
    for (size_t size; status == LM_OK && (size = fread(chunk, 1, sizeof chunk, source)) > 0;) {
        fwrite(chunk, 1, size, *out);
    }
    if (status == LM_OK && ferror(source)) {
        status = lm_fail_system(error, "read", path);
    } else if (status == LM_OK && (fflush(*out) != 0 || ferror(*out))) {
        status = lm_fail_system(error, "write a temporary file in", lm_spool_folder());
    }
    if (source != stdin) {
        fclose(source);
    }
    return status;
}

/* Takes the paths out of the arguments, and puts their files in `command` and `work`. */
static lm_status take_paths(lm_service_command *command, json_t *arguments, forwarding *work,
                            lm_error *error)
{
    const lm_parameter *upload = lm_parameter_flagged(work->call->operation, LM_UPLOAD);
    const lm_parameter *download = lm_parameter_flagged(work->call->operation, LM_DOWNLOAD);
    work->output = lm_download_path(work->call->operation, work->call->arguments);
    if (work->output) {
        json_object_del(arguments, download->name);
        command->download = download->flags & LM_DOCUMENT ? "json" : download_kind(work);
    }
    const char *path = upload ? lm_call_text(work->call, upload->name) : NULL;
    if (!path) {
        return LM_OK;
    }
    json_object_del(arguments, upload->name);
    if (work->call->session->options.encoding) {
        json_object_set_new(arguments, "encoding",
                            json_string(work->call->session->options.encoding));
    }
    const char *slash = strrchr(path, '/');
    command->filename = slash ? slash + 1 : path;
    return open_upload(&command->upload, path, error);
}

static lm_status send_patiently(const lm_service_command *command, forwarding *work,
                                lm_error *error)
{
    lm_status status = LM_OK;
    bool answered = false;
    for (int attempt = 0; attempt < ATTEMPTS && !answered && !work->delivered; attempt++) {
        usleep(attempt * PAUSE_MICROSECONDS);
        status = lm_service_send(work->call->session->http, command, &answered, error);
    }
    if (!answered && command->key && !error->hint[0]) {
        lm_error_hint(error, "if the request did arrive, it was stored whole or not at all; see "
                             "which with `lotmark lookup` before you repeat it");
    }
    return status == LM_OK ? finish_file(work, error) : status;
}

lm_status lm_call_forward(lm_call *call, lm_error *error)
{
    lm_session *session = call->session;
    if (call->operation->role == LM_LOCAL) {
        return lm_fail_hint(error, LM_USAGE,
                            "run it where the database is, without LOTMARK_SERVER or a saved "
                            "connection (`lotmark connect --forget`)",
                            "%s does not work through a service", call->operation->name);
    }
    lm_status status = lm_service_check_url(session->options.server, error);
    if (status != LM_OK) {
        return status;
    }
    if (!session->options.token) {
        return lm_fail_hint(error, LM_FORBIDDEN,
                            "set LOTMARK_TOKEN; an admin makes one with `lotmark token create`",
                            "the service at %s needs a token", session->options.server);
    }
    char host[LM_HOST_SIZE];
    char key[LM_DIGEST_SIZE];
    forwarding work = {.call = call};
    json_t *arguments = json_copy(call->arguments);
    lm_service_command command = {
        .server = session->options.server,
        .token = session->options.token,
        .station = lm_session_station(session, host),
        .name = call->operation->name,
        .arguments = arguments,
        .key =
            call->operation->needs & (LM_WRITES | LM_OWN_TRANSACTIONS) ? lm_random_text(key) : NULL,
        .take = take_line,
        .context = &work,
    };
    status = arguments ? take_paths(&command, arguments, &work, error) : lm_fail_memory(error);
    if (status == LM_OK) {
        status = lm_session_http(&session->http, session, error);
    }
    if (status == LM_OK) {
        status = send_patiently(&command, &work, error);
    }
    if (command.upload) {
        fclose(command.upload);
    }
    lm_output_abandon(&work.file);
    lm_buffer_free(&work.name);
    json_decref(arguments);
    return status;
}

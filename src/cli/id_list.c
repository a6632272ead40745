#include "cli/id_list.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/lines.h"
#include "list/scans.h"
#include "ops/lists.h"
#include "ops/table.h"

enum {
    BATCH_SIZE = 20000
};

/* The IDs that wait to be given to an LM_ITEMWISE operation. */
typedef struct batcher {
    const command_line *line;
    lm_session *session;
    report *out;
    lm_list *list;
    json_t *pending;
    bool has_any;
} batcher;

static const char *list_key(const command_line *line)
{
    const lm_parameter *ids = lm_parameter_of_kind(line->operation, LM_IDS);
    return ids ? ids->name : "";
}

static bool is_standard_input(const json_t *id)
{
    return strcmp(json_string_value(id), "-") == 0;
}

bool id_list_is_given(const command_line *line)
{
    const json_t *given = json_object_get(line->arguments, list_key(line));
    size_t i = 0;
    while (i < json_array_size(given) && !is_standard_input(json_array_get(given, i))) {
        i++;
    }
    return i < json_array_size(given);
}

static bool keep_result(void *context, const char *json, size_t size)
{
    *(json_t **)context = json_loadb(json, size, 0, NULL);
    return true;
}

/* `list read` does it, so that through a service the plant's own catalog and stock judge it. */
static lm_status read_whole(json_t **list, const command_line *line, lm_session *session,
                            lm_error *error)
{
    json_t *arguments =
        json_pack("{ss sb}", "file", "-", "strict", (line->operation->needs & LM_FOR_GOOD) != 0);
    for (const lm_parameter *option = lm_op_list_read.parameters; option->name; option++) {
        json_t *value = json_object_get(line->globals, option->name);
        if (value) {
            json_object_set(arguments, option->name, value);
        }
    }
    lm_sink sink = {.result = keep_result, .context = list};
    lm_status status = arguments
                           ? lm_operation_run(&lm_op_list_read, session, arguments, &sink, error)
                           : lm_fail_memory(error);
    json_decref(arguments);
    return status == LM_OK && !*list ? lm_fail_memory(error) : status;
}

lm_status id_list_read(const command_line *line, lm_session *session, report *out, lm_error *error)
{
    const json_t *given = json_object_get(line->arguments, list_key(line));
    json_t *ids = json_array();
    json_t *list = NULL;
    lm_status status = read_whole(&list, line, session, error);
    bool failed = false;
    for (size_t i = 0; i < json_array_size(given) && status == LM_OK; i++) {
        json_t *id = json_array_get(given, i);
        failed |= is_standard_input(id) ? json_array_extend(ids, json_object_get(list, "ids"))
                                        : json_array_append(ids, id);
    }
    if (status == LM_OK && (failed || json_object_set(line->arguments, list_key(line), ids) != 0)) {
        status = lm_fail_memory(error);
    }
    if (status == LM_OK) {
        report_list(out, list);
    }
    json_decref(list);
    json_decref(ids);
    return status;
}

static lm_status run_pending(batcher *self, lm_error *error)
{
    if (json_array_size(self->pending) == 0) {
        return LM_OK;
    }
    const command_line *line = self->line;
    lm_sink sink = report_sink(self->out);
    lm_status status =
        json_object_set(line->arguments, list_key(line), self->pending) == 0
            ? lm_operation_run(line->operation, self->session, line->arguments, &sink, error)
            : lm_fail_memory(error);
    json_array_clear(self->pending);
    return status;
}

static lm_status add_id(batcher *self, const char *id, lm_error *error)
{
    self->has_any = true;
    if (json_array_append_new(self->pending, json_string_nocheck(id)) != 0) {
        return lm_fail_memory(error);
    }
    return json_array_size(self->pending) < BATCH_SIZE ? LM_OK : run_pending(self, error);
}

/* A program at the other end of a pipe may be waiting for the answer before it sends more. */
static lm_status answer_if_idle(batcher *self, const lm_line_reader *lines, lm_error *error)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    if (lm_line_reader_has_line(lines) || poll(&input, 1, 0) != 0) {
        return LM_OK;
    }
    lm_status status = run_pending(self, error);
    fflush(stdout);
    return status;
}

static lm_status read_scans(batcher *self, lm_text_stream *stream, lm_error *error)
{
    lm_line_reader *lines;
    lm_buffer text = {0};
    lm_line line;
    lm_status status = lm_line_reader_wrap(&lines, stream, error);
    while (status == LM_OK && (status = lm_line_reader_next(lines, &line, error)) == LM_OK &&
           line.text) {
        lm_buffer_truncate(&text, 0);
        lm_buffer_add_text(&text, line.text);
        status = lm_buffer_status(&text, error);
        for (char *rest = text.data; rest && status == LM_OK;) {
            const char *id = lm_take_scan(&rest);
            status = *id ? add_id(self, id, error) : LM_OK;
        }
        status = status == LM_OK ? answer_if_idle(self, lines, error) : status;
    }
    lm_buffer_free(&text);
    lm_line_reader_close(lines);
    return status;
}

static lm_status report_bad_row(batcher *self, const lm_error *problem, lm_error *error)
{
    lm_error copy = *problem; /* which may be `error` itself */
    lm_status status = run_pending(self, error);
    self->has_any = true;
    report_error(self->out, &copy);
    return status;
}

static lm_status take_entry(void *context, lm_list_entry *entry, lm_error *error)
{
    batcher *self = context;
    return lm_list_require_id(self->list, entry, error) == LM_OK
               ? add_id(self, entry->id, error)
               : report_bad_row(self, error, error);
}

static lm_status reject_row(void *context, lm_origin origin, lm_column column, const char *input,
                            lm_error *problem)
{
    batcher *self = context;
    (void)input;
    lm_error_prefix(problem, "%s: %s", lm_list_name(self->list),
                    lm_list_locate(self->list, origin, column).cell);
    return report_bad_row(self, problem, problem);
}

static lm_status read_table(batcher *self, const lm_buffer *first_bytes, lm_error *error)
{
    const lm_catalog *catalog;
    lm_decoder decoder;
    lm_list_options options = lm_list_options_of(self->session, self->line->globals);
    options.decoder = &decoder;
    options.table.first_bytes = first_bytes;
    options.take = take_entry;
    options.reject = reject_row;
    options.context = self;
    lm_status status = lm_session_catalog(&catalog, self->session, error);
    if (status == LM_OK) {
        status = lm_decoder_init(&decoder, catalog, NULL, error);
    }
    if (status == LM_OK) {
        status = lm_list_open(&self->list, "-", &options, error);
    }
    if (status == LM_OK && (status = lm_list_read(self->list, error)) == LM_OK) {
        json_t *description = lm_list_describe(self->list);
        report_list(self->out, description);
        json_decref(description);
    }
    lm_list_close(self->list);
    return status;
}

/* Scans are answered one by one. A table may have its total at the end, and is read whole first. */
static lm_status read_input(batcher *self, lm_error *error)
{
    lm_text_stream *stream;
    lm_buffer first = {0};
    lm_status status = lm_text_stream_open(&stream, "-", self->session->options.encoding, error);
    if (status == LM_OK) {
        status = lm_text_stream_peek(stream, &first, error);
    }
    if (status == LM_OK &&
        (isatty(STDIN_FILENO) || lm_starts_with_scan(lm_buffer_text(&first), first.size))) {
        status = read_scans(self, stream, error);
    } else {
        lm_text_stream_close(stream);
        status = status == LM_OK ? read_table(self, &first, error) : status;
    }
    lm_buffer_free(&first);
    if (status == LM_OK && !self->has_any) {
        return lm_fail(error, LM_INVALID, "there is no ID on standard input");
    }
    return status;
}

lm_status id_list_run_itemwise(const command_line *line, lm_session *session, report *out,
                               lm_error *error)
{
    json_t *given = json_incref(json_object_get(line->arguments, list_key(line)));
    batcher self = {line, session, out, NULL, json_array(), false};
    lm_status status = LM_OK;
    for (size_t i = 0; i < json_array_size(given) && status == LM_OK; i++) {
        json_t *id = json_array_get(given, i);
        if (is_standard_input(id)) {
            status = read_input(&self, error);
        } else if (json_array_append(self.pending, id) != 0) {
            status = lm_fail_memory(error);
        }
    }
    /* What was read before a fault is still answered. */
    lm_error later;
    lm_status last = run_pending(&self, status == LM_OK ? error : &later);
    json_decref(self.pending);
    json_decref(given);
    return status == LM_OK ? last : status;
}

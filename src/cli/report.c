#include "cli/report.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/json_writer.h"

enum {
    EXIT_REFUSED = 1,
    EXIT_USAGE = 2,
    EXIT_UNREACHABLE = 3,
};

static const double QUIET_SECONDS = 0.5; /* work that is over by then shows no progress */
static const double SCREEN_INTERVAL = 0.1;
static const double LOG_INTERVAL = 2;

static void clear_progress(report *out)
{
    if (out->progress_on_screen) {
        fputs("\r\033[K", stderr);
        out->progress_on_screen = false;
    }
}

static void on_progress(void *context, const char *what, size_t done, size_t total)
{
    report *out = context;
    double time = lm_clock_now();
    if (time - out->started < QUIET_SECONDS || time - out->progress_shown < SCREEN_INTERVAL) {
        return;
    }
    bool on_screen = isatty(STDERR_FILENO);
    if (!on_screen && time - out->progress_shown < LOG_INTERVAL) {
        return;
    }
    clear_progress(out);
    print_to(stderr, FAINT, total ? "%s: %zu of %zu" : done ? "%s: %zu" : "%s", what, done, total);
    fputs(on_screen ? "" : "\n", stderr);
    out->progress_shown = time;
    out->progress_on_screen = on_screen;
}

void print_list_notes(json_t *list)
{
    lm_buffer used = {0};
    lm_buffer ignored = {0};
    const char *name;
    json_t *value;
    json_object_foreach (json_object_get(list, "columns"), name, value) {
        lm_buffer_join(&used, ", ", json_string_value(value));
        lm_buffer_printf(&used, " (%s)", name);
    }
    size_t index;
    json_array_foreach (json_object_get(list, "ignored"), index, value) {
        lm_buffer_join(&ignored, ", ", json_string_value(value));
    }
    if (ignored.size > 0) {
        print_to(stderr, FAINT, "The list was read from column %s. Not used: %s.\n",
                 lm_buffer_text(&used), lm_buffer_text(&ignored));
    }
    print_warnings_to(stderr, json_object_get(list, "warnings"));
    lm_buffer_free(&used);
    lm_buffer_free(&ignored);
}

void report_list(report *out, json_t *list)
{
    if (out->view || out->has_document) {
        print_list_notes(list);
    } else if (json_array_size(json_object_get(list, "ignored")) > 0 ||
               json_array_size(json_object_get(list, "warnings")) > 0) {
        json_decref(out->list);
        out->list = json_copy(list);
        json_object_del(out->list, "ids");
        json_object_del(out->list, "kind");
    }
}

/* The result gains "list", and that list's warnings. */
static void print_with_list(report *out, const char *json, size_t size)
{
    json_t *result = json_loadb(json, size, JSON_ALLOW_NUL, NULL);
    json_array_extend(lm_json_member(result, "warnings", json_array),
                      json_object_get(out->list, "warnings"));
    json_object_del(out->list, "warnings");
    json_object_set_new(result, "list", out->list);
    out->list = NULL;
    json_dumpf(result, stdout, JSON_COMPACT | JSON_REAL_PRECISION(15));
    putchar('\n');
    json_decref(result);
}

static bool on_result(void *context, const char *json, size_t size)
{
    report *out = context;
    clear_progress(out);
    json_t *result =
        out->view || out->has_document ? json_loadb(json, size, JSON_ALLOW_NUL, NULL) : NULL;
    if (out->has_document) {
        print_warnings_to(stderr, json_object_get(result, "warnings"));
        json_decref(result);
    } else if (result) {
        out->view->show(&out->state, result);
        json_decref(result);
    } else if (out->list) {
        print_with_list(out, json, size);
    } else {
        fwrite(json, 1, size, stdout);
        putchar('\n');
    }
    out->state.index++;
    return !ferror(stdout);
}

static void print_failure(const report *out, json_t *failure)
{
    const json_t *error = json_object_get(failure, "error");
    fflush(stdout);
    print_to(stderr, RED, "error: ");
    print_to(stderr, PLAIN, "%s\n", text_of(error, "message"));
    long long position = number_of(error, "position");
    if (position > 0) {
        print_to(stderr, PLAIN, "  %s\n", text_of(error, "subject"));
        print_to(stderr, RED, "  %*s\n", (int)position, "^");
    }
    if (*text_of(error, "hint")) {
        print_to(stderr, YELLOW, "hint: ");
        print_to(stderr, PLAIN, "%s\n", text_of(error, "hint"));
    }
    json_t *decoded = json_object_get(failure, "decoded");
    if (decoded) {
        show_decoded(&out->state, decoded);
    }
}

void report_note(report *out, lm_status code)
{
    int status = code == LM_USAGE         ? EXIT_USAGE
                 : code == LM_UNREACHABLE ? EXIT_UNREACHABLE
                                          : EXIT_REFUSED;
    out->exit_status = status > out->exit_status ? status : out->exit_status;
}

static void on_failure(void *context, lm_status code, const char *json, size_t size)
{
    report *out = context;
    clear_progress(out);
    report_note(out, code);
    json_t *failure = out->view ? json_loadb(json, size, JSON_ALLOW_NUL, NULL) : NULL;
    if (failure) {
        print_failure(out, failure);
        json_decref(failure);
    } else {
        puts(json);
    }
}

void report_begin(report *out, const view *chosen, const json_t *arguments)
{
    *out = (report){.view = chosen, .state.arguments = arguments, .started = lm_clock_now()};
}

lm_sink report_sink(report *out)
{
    return (lm_sink){on_result, on_failure, on_progress, out};
}

report *report_of(const lm_sink *sink)
{
    return sink->context;
}

void report_error(report *out, const lm_error *error)
{
    lm_buffer json = {0};
    lm_json_write_failure(&json, error->subject[0] ? error->subject : NULL, error);
    on_failure(out, error->code, lm_buffer_text(&json), json.size);
    lm_buffer_free(&json);
}

int report_end(report *out)
{
    clear_progress(out);
    if (out->list) {
        print_list_notes(out->list);
        json_decref(out->list);
    }
    if (out->exit_status == 0 && out->view && out->view->finish) {
        out->view->finish(&out->state);
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        print_to(stderr, RED, "error: ");
        print_to(stderr, PLAIN, "cannot write the output (%s); any change was still stored\n",
                 strerror(errno));
        report_note(out, LM_UNREACHABLE);
    }
    return out->exit_status;
}

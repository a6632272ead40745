#include "cli/confirm.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "cli/print.h"
#include "serial/scan_text.h"

typedef struct preview {
    long long module_count;
    bool is_widened;
} preview;

/* A script reads the output, or gives the command no keyboard. A list takes the keyboard's place.
 */
static bool is_at_terminal(bool has_read_list)
{
    return isatty(STDOUT_FILENO) && (has_read_list || isatty(STDIN_FILENO));
}

static bool keep_preview(void *context, const char *json, size_t size)
{
    preview *seen = context;
    json_t *result = json_loadb(json, size, 0, NULL);
    seen->module_count = lm_json_integer(result, "module_count", 0);
    seen->is_widened = json_is_true(json_object_get(result, "widened"));
    json_decref(result);
    return true;
}

static lm_status try_first(preview *seen, const command_line *line, lm_session *session,
                           lm_error *error)
{
    json_t *arguments = json_copy(line->arguments);
    lm_sink sink = {.result = keep_preview, .context = seen};
    lm_status status = json_object_set_new(arguments, "dry_run", json_true()) == 0
                           ? lm_operation_run(line->operation, session, arguments, &sink, error)
                           : lm_fail_memory(error);
    json_decref(arguments);
    return status;
}

static bool says_yes(void)
{
    const char *terminal = isatty(STDIN_FILENO) ? NULL : ttyname(STDOUT_FILENO);
    int keyboard = terminal ? open(terminal, O_RDONLY | O_NOCTTY | O_CLOEXEC) : STDIN_FILENO;
    char answer[LM_ID_SIZE] = {0};
    /* After sudo or su, the terminal's own file may belong to another account. */
    bool is_read = read(keyboard < 0 ? STDOUT_FILENO : keyboard, answer, sizeof answer - 1) > 0;
    if (keyboard > STDIN_FILENO) {
        close(keyboard);
    }
    return is_read && (lm_same_folded(answer, "y") || lm_same_folded(answer, "yes") ||
                       lm_same_folded(answer, "是"));
}

lm_status confirm_change(const command_line *line, lm_session *session, bool has_read_list,
                         lm_error *error)
{
    if (!(line->operation->needs & LM_FOR_GOOD) || command_line_flag(line, "yes") ||
        json_is_true(json_object_get(line->arguments, "dry_run")) ||
        !is_at_terminal(has_read_list)) {
        return LM_OK;
    }
    preview seen = {0};
    lm_status status = try_first(&seen, line, session, error);
    if (status != LM_OK || !seen.is_widened || seen.module_count < 2) {
        return status;
    }
    print(YELLOW, "This will %s %lld modules. Go on? [y/N] ", line->operation->name,
          seen.module_count);
    fflush(stdout);
    return says_yes() ? LM_OK : lm_fail(error, LM_REFUSED, "not confirmed, so nothing was changed");
}

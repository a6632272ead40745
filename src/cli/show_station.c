/* A running station's results, a line each, for a pipe, a file or a log. */
#include <string.h>

#include "cli/view.h"

enum {
    WORD_WIDTH = sizeof "unchecked" - 1,
    SHOWN_INPUT_LIMIT = 40,
};

const char *station_word(const json_t *result)
{
    const char *outcome = lm_json_text(result, "outcome", text_of(result, "kind"));
    return lm_json_text(result, "verdict", outcome);
}

static void describe_item(lm_buffer *out, const json_t *item)
{
    static const char *const facts[][2] = {
        {"model", ""},       {"state", ""},
        {"date", ""},        {"lot", "lot "},
        {"box", "in box "},  {"pallet", "on pallet "},
        {"customer", "to "}, {"shipment", "in shipment "},
    };
    lm_buffer_add_text(out, text_of(item, "kind"));
    if (json_is_true(json_object_get(item, "held")) || number_of(item, "held_count") > 0) {
        lm_buffer_add_text(out, ", ON HOLD");
    }
    if (json_object_get(item, "count")) {
        long long count = number_of(item, "count");
        lm_buffer_printf(out, ", %lld module%s", count, plural(count));
    }
    for (size_t i = 0; i < LM_COUNT(facts); i++) {
        if (*text_of(item, facts[i][0])) {
            lm_buffer_printf(out, ", %s%s", facts[i][1], text_of(item, facts[i][0]));
        }
    }
}

void describe_scan(lm_buffer *out, const json_t *result)
{
    const char *message = text_of(result, "message");
    const char *subject = lm_json_text(result, "id", text_of(result, "input"));
    const json_t *item = json_object_get(result, "item");
    const json_t *decoded = json_object_get(result, "decoded");
    if (*subject && strlen(subject) <= SHOWN_INPUT_LIMIT && !strstr(message, subject)) {
        lm_buffer_printf(out, "%s: ", subject);
    }
    if (json_is_object(item)) {
        describe_item(out, item);
    } else {
        lm_buffer_add_text(out, message);
    }
    if (*text_of(decoded, "scheme")) {
        lm_buffer_printf(out, "; it reads as a serial of %s",
                         lm_json_text(decoded, "model", text_of(decoded, "scheme")));
    }
    if (json_is_true(json_object_get(result, "closed"))) {
        lm_buffer_add_text(out, "; the box is closed");
    }
    if (strcmp(text_of(result, "kind"), "replay") == 0) {
        lm_buffer_add_text(out, " (from the queue)");
    }
}

void show_station_result(const view_state *state, json_t *result)
{
    (void)state;
    const char *word = station_word(result);
    bool is_good =
        (strcmp(word, "ok") == 0 || strcmp(word, "repeat") == 0 || strcmp(word, "printed") == 0) &&
        json_array_size(json_object_get(result, "warnings")) == 0;
    bool is_bad = strcmp(word, "refused") == 0 || strcmp(word, "failed") == 0;
    lm_buffer line = {0};
    describe_scan(&line, result);
    print_cell(is_good ? GREEN : is_bad ? RED : YELLOW, WORD_WIDTH, word);
    print(PLAIN, "%s\n", lm_buffer_text(&line));
    if (*text_of(result, "hint")) {
        print_cell(PLAIN, WORD_WIDTH, "");
        print(YELLOW, "hint: ");
        print(PLAIN, "%s\n", text_of(result, "hint"));
    }
    lm_buffer_free(&line);
}

#include <string.h>

#include "cli/view.h"

enum {
    EVENT_WIDTH = sizeof "uncertain" - 1
};

static void print_optional(const char *before, const char *text, const char *after)
{
    if (*text) {
        print(PLAIN, "%s%s%s", before, text, after);
    }
}

static void print_detail(json_t *detail)
{
    const char *key;
    json_t *value;
    json_object_foreach (detail, key, value) {
        if (json_is_string(value)) {
            print(PLAIN, ", %s %s", key, json_string_value(value));
        }
    }
}

static void print_event(const json_t *event, const json_t *item)
{
    const char *at = text_of(event, "at");
    const char *kind = text_of(event, "event");
    const char *container = text_of(event, "container");
    print(FAINT, "  %.10s %.8s  ", at, at + strcspn(at, "T") + 1);
    print_cell(BOLD, EVENT_WIDTH, kind);
    long long count = number_of(event, "count");
    if (strcmp(text_of(item, "kind"), "module") != 0 && count > 0) {
        print(PLAIN, "%lld module%s ", count, plural(count));
    }
    if (strcmp(container, text_of(item, "id")) != 0) {
        bool leaves = strcmp(kind, "unpack") == 0 || strcmp(kind, "return") == 0;
        print_optional(leaves ? "from " : "in ", container, " ");
    }
    print_optional("(", text_of(event, "customer"), ") ");
    print_optional("", text_of(event, "hold"), " ");
    print(PLAIN, "by %s at %s", text_of(event, "by"), text_of(event, "station"));
    print_detail(json_object_get(event, "detail"));
    print_optional(": ", text_of(event, "reason"), "");
    print(PLAIN, "\n");
}

static void print_place(const json_t *item)
{
    static const char *const rows[][2] = {
        {"Lot", "lot"},           {"Box", "box"},           {"Pallet", "pallet"},
        {"Shipment", "shipment"}, {"Customer", "customer"}, {"Reference", "ref"},
    };
    for (size_t i = 0; i < LM_COUNT(rows); i++) {
        print_row(rows[i][0], lm_json_text(item, rows[i][1], NULL));
    }
}

static void print_module(json_t *module)
{
    const char *state = text_of(module, "state");
    print(PLAIN, "Module ");
    print(BOLD, "%s", text_of(module, "id"));
    print(PLAIN, ": %s, ", text_of(module, "model"));
    print(strcmp(state, "scrapped") == 0 ? RED : GREEN, "%s", state);
    print(RED, "%s", json_is_true(json_object_get(module, "held")) ? ", ON HOLD" : "");
    print(PLAIN, "\n");
    size_t index;
    const json_t *hold;
    json_array_foreach (json_object_get(module, "holds"), index, hold) {
        print_label("Hold");
        print(RED, "%s: %s\n", text_of(hold, "id"), text_of(hold, "reason"));
    }
    print_row("Customer serial", lm_json_text(module, "customer_serial", NULL));
    print_row("Date", text_of(module, "date"));
}

/* Where the modules of a lot or a container are now. */
void print_census(json_t *item)
{
    lm_buffer words = {0};
    const char *state;
    json_t *count;
    json_t *states = json_object_get(item, "states");
    json_object_foreach (states, state, count) {
        lm_buffer_printf(&words, "%s%lld %s", words.size ? ", " : "", json_integer_value(count),
                         state);
    }
    if (number_of(item, "held_count") > 0) {
        lm_buffer_printf(&words, "; %lld on hold", number_of(item, "held_count"));
    }
    print_row("Modules now", words.data);
    lm_buffer_free(&words);
}

void show_lookup(const view_state *state, json_t *result)
{
    const char *kind = text_of(result, "kind");
    const json_t *ignored = json_object_get(result, "ignored");
    if (state->index == 0 && json_array_size(ignored) > 0) {
        print(PLAIN, "Other barcodes in the picture\n");
        print_list_row("Ignored", ignored);
        print(PLAIN, "\n");
    }
    print(PLAIN, "%s", state->index ? "\n" : "");
    if (strcmp(kind, "module") == 0) {
        print_module(result);
    } else if (strcmp(kind, "lot") == 0) {
        long long count = number_of(result, "count");
        print(PLAIN, "Lot ");
        print(BOLD, "%s", text_of(result, "id"));
        print(PLAIN, ": %lld module%s of %s\n", count, plural(count), text_of(result, "model"));
        print_serial_ranges(result);
    } else {
        print_container_line(result);
        print_row("Date", lm_json_text(result, "date", NULL));
    }
    print_place(result);
    print_row("Printed label", lm_json_text(result, "printed", NULL));
    size_t uncertain = json_array_size(json_object_get(result, "uncertain_labels"));
    if (uncertain > 0) {
        print_label("Uncertain labels");
        print(RED, "%zu, which `lotmark print status` lists\n", uncertain);
    }
    print_census(result);
    print_grade(result);
    print_fields(json_object_get(result, "fields"));
    print_list_row("Pallets", json_object_get(result, "pallets"));
    print_list_row("Boxes", json_object_get(result, "boxes"));
    print_list_row("Modules", json_object_get(result, "modules"));
    print_list_row("Loose modules", json_object_get(result, "loose_modules"));

    print(BOLD, "History\n");
    size_t index;
    const json_t *event;
    json_array_foreach (json_object_get(result, "history"), index, event) {
        print_event(event, result);
    }
}

#include <string.h>

#include "cli/view.h"

enum {
    NAME_WIDTH = 12,
    URI_WIDTH = sizeof "socket://192.168.100.100:9100" - 1,
};

static void print_settings(const json_t *printer)
{
    static const char *const numbers[] = {"dpi", "darkness", "speed"};
    static const char *const templates[] = {"template", "box_template", "pallet_template"};
    print(PLAIN, "status %s", text_of(printer, "status"));
    for (size_t i = 0; i < LM_COUNT(numbers); i++) {
        if (json_is_integer(json_object_get(printer, numbers[i]))) {
            print(PLAIN, ", %s %lld", numbers[i], number_of(printer, numbers[i]));
        }
    }
    double x = json_number_value(json_object_get(printer, "offset_x"));
    double y = json_number_value(json_object_get(printer, "offset_y"));
    if (x != 0 || y != 0) {
        print(PLAIN, ", offset %g,%g", x, y);
    }
    print(PLAIN, "%s", json_is_true(json_object_get(printer, "raster")) ? ", raster" : "");
    for (size_t i = 0; i < LM_COUNT(templates); i++) {
        if (*text_of(printer, templates[i])) {
            print(PLAIN, ", template %s", text_of(printer, templates[i]));
        }
    }
    print(PLAIN, "\n");
}

void show_new_printer(const view_state *state, json_t *result)
{
    (void)state;
    print(GREEN, "Added printer %s\n", text_of(result, "name"));
    print_row("Address", text_of(result, "uri"));
    print_row("Model", lm_json_text(result, "model", NULL));
    print_label("Settings");
    print_settings(result);
    print_warnings(json_object_get(result, "warnings"));
}

void show_printer_line(const view_state *state, json_t *result)
{
    (void)state;
    print_cell(BOLD, NAME_WIDTH, text_of(result, "name"));
    print_cell(PLAIN, URI_WIDTH, text_of(result, "uri"));
    print_settings(result);
}

void finish_printer_list(const view_state *state)
{
    if (state->index == 0) {
        print(PLAIN, "There are no printers. `lotmark printer add` names one.\n");
    }
}

void show_removed_printer(const view_state *state, json_t *result)
{
    (void)state;
    print(PLAIN, "Removed printer %s\n", text_of(result, "name"));
}

void show_printer_status(const view_state *state, json_t *result)
{
    (void)state;
    const char *condition = text_of(result, "state");
    print(PLAIN, "Printer %s ", text_of(result, "printer"));
    if (strcmp(condition, "unknown") == 0) {
        print(YELLOW, "can be reached, but gives no status\n");
    } else {
        style look = strcmp(condition, "ready") == 0 ? GREEN : YELLOW;
        print(strcmp(condition, "stopped") == 0 ? RED : look, "is %s\n", condition);
    }
    print_list_row("Faults", json_object_get(result, "faults"));
    if (number_of(result, "waiting") > 0) {
        print_label("Labels waiting");
        print(PLAIN, "%lld\n", number_of(result, "waiting"));
    }
    if (number_of(result, "dpi") > 0) {
        print_label("Model");
        print(PLAIN, "%s, firmware %s, %lld dpi\n", text_of(result, "model"),
              text_of(result, "firmware"), number_of(result, "dpi"));
    }
    print_warnings(json_object_get(result, "warnings"));
}

void show_printer_test(const view_state *state, json_t *result)
{
    (void)state;
    bool confirmed = strcmp(text_of(result, "state"), "confirmed") == 0;
    const json_t *warnings = json_object_get(result, "warnings");
    print(warnings ? YELLOW : GREEN, "%s",
          confirmed ? "Printed a sample label on" : "Sent a sample label to");
    print(PLAIN, " %s (%lld dpi)\n", text_of(result, "printer"), number_of(result, "dpi"));
    print_warnings(warnings);
}

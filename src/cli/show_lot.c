#include <string.h>

#include "cli/view.h"

enum {
    ID_WIDTH = 20, /* an ID made on the day of a restore */
    MODEL_WIDTH = 12,
};

static void print_range(const char *label, const char *first, const char *last)
{
    if (*first) {
        print_label(label);
        print(PLAIN, strcmp(first, last) != 0 ? "%s to %s\n" : "%s\n", first, last);
    }
}

void print_serial_ranges(const json_t *lot)
{
    print_range("Date", text_of(lot, "date"), text_of(lot, "last_date"));
    print_range("Serials", text_of(lot, "first"), text_of(lot, "last"));
    print_range("Customer serials", text_of(lot, "customer_first"), text_of(lot, "customer_last"));
}

void show_new_lot(const view_state *state, json_t *result)
{
    (void)state;
    long long count = number_of(result, "count");
    print(PLAIN, "Issued lot ");
    print(BOLD, "%s", text_of(result, "id"));
    print(PLAIN, ": %lld module%s of %s\n", count, plural(count), text_of(result, "model"));
    print_serial_ranges(result);
    print_grade(result);
    print_warnings(json_object_get(result, "warnings"));
}

void show_lot_line(const view_state *state, json_t *result)
{
    if (state->index == 0) {
        print(FAINT, "%-*s  %-*s  %-10s  %7s  %s\n", ID_WIDTH, "LOT", MODEL_WIDTH, "MODEL", "DATE",
              "MODULES", "SERIALS");
    }
    print_cell(BOLD, ID_WIDTH, text_of(result, "id"));
    print_cell(PLAIN, MODEL_WIDTH, text_of(result, "model"));
    print(PLAIN, "%s  %7lld  %s to %s\n", text_of(result, "date"), number_of(result, "count"),
          text_of(result, "first"), text_of(result, "last"));
}

void finish_lot_list(const view_state *state)
{
    if (state->index == 0) {
        print(PLAIN, "No lots.\n");
    }
}

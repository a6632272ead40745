/* What a supervisor has to do after a restore, and the confirmation that it is done. */
#include <string.h>

#include "cli/view.h"

void print_restore_notice(const json_t *restore)
{
    if (!json_is_object(restore)) {
        return;
    }
    const char *last = text_of(restore, "last_stored");
    print(YELLOW, "The database was restored, so the work done after the backup is missing.\n");
    if (*last) {
        print_label("Backup ends");
        print(PLAIN, "%.10s %.8s\n", last, last + strcspn(last, "T") + 1);
    }
    print_list_row("Check contents of", json_object_get(restore, "containers"));
    print(PLAIN, "Record the lost lots and boxes again, as backup.md describes.\n"
                 "Repeat the shipments, returns, holds and scraps.\n"
                 "Then run `lotmark restore confirm`.\n");
    const char *through = text_of(restore, "through");
    print(PLAIN, "If any label is dated after %s, add --through with the latest date.\n",
          *through ? through : "tomorrow");
}

void show_restore_confirmed(const view_state *state, json_t *result)
{
    const json_t *holds = json_object_get(result, "holds");
    print(GREEN, "Confirmed that the holds are back. Shipments no longer warn.\n");
    print(PLAIN, "A lot dated up to %s needs --after, once for each prefix.\n",
          text_of(result, "through"));
    print_warnings(json_object_get(result, "warnings"));
    print_list_row("Check contents of", json_object_get(result, "containers"));
    print(PLAIN, "%s\n", json_array_size(holds) ? "" : "No module is on hold.");
    for (size_t i = 0; i < json_array_size(holds); i++) {
        show_hold_line(&(view_state){state->arguments, i}, json_array_get(holds, i));
    }
}

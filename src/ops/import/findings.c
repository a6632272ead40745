/* Reporting bad rows. */
#include "base/json_writer.h"
#include "ops/import/import.h"

enum {
    /* An option settles all rows that ask for it at once, so a few show the matter. */
    ROWS_SHOWN_FOR_A_QUESTION = 3
};

lm_list_position lm_import_where(const lm_import *import, lm_origin origin)
{
    return lm_list_locate(import->list, origin, LM_COLUMN_IGNORE);
}

static bool was_asked_enough(lm_import *import, const char *hint)
{
    uint32_t number;
    if (lm_dictionary_add(&number, &import->questions, hint, &(size_t){0}, NULL) != LM_OK) {
        return false;
    }
    size_t *times = lm_dictionary_entry(&import->questions, number);
    return ++*times > ROWS_SHOWN_FOR_A_QUESTION;
}

void lm_import_reject(lm_import *import, lm_origin origin, lm_column column, const char *input,
                      lm_error *problem)
{
    if (origin.row == import->last_rejected.row && origin.table == import->last_rejected.table) {
        return;
    }
    import->last_rejected = origin;
    import->bad_count++;
    if (problem->code == LM_AMBIGUOUS) {
        import->open_count++;
        if (was_asked_enough(import, problem->hint)) {
            import->unshown_count++;
            return;
        }
    }
    lm_list_position position = lm_list_locate(import->list, origin, column);
    lm_error_prefix(problem, "%s", position.cell);
    lm_buffer members = {0};
    lm_json_write_integer(&members, "row", origin.row);
    lm_json_write_text(&members, "column", *position.letters.text ? position.letters.text : NULL);
    lm_json_write_text(&members, "sheet", position.sheet);
    lm_call_fail_item(import->call, input, problem, members.failed ? NULL : members.data);
    lm_buffer_free(&members);
}

void lm_import_reject_module(lm_import *import, lm_import_module *module, lm_column column,
                             lm_error *problem)
{
    int kind = column == LM_COLUMN_CUSTOMER_SERIAL ? LM_CUSTOMERS : LM_OWN;
    char serial[LM_SERIAL_SIZE];
    if (!module->is_bad) {
        module->is_bad = true;
        lm_import_reject(import, module->origin, column,
                         lm_import_spell(serial, import, module, kind), problem);
    }
}

/* A list of IDs or of modules, laid out in any way. */
#include <string.h>

#include "base/utf8.h"
#include "fuzz.h"
#include "list/list.h"
#include "serial/misfit.h"

enum {
    ENTRIES_LIMIT = 20000
};

static lm_status take(void *context, lm_list_entry *entry, lm_error *error)
{
    (void)error;
    require(lm_list_locate(*(lm_list **)context, entry->origin, LM_COLUMN_IGNORE).row[0]);
    for (lm_column column = 0; column < LM_COLUMN_COUNT; column++) {
        require(lm_utf8_valid(entry->cells[column]->text, strlen(entry->cells[column]->text)));
    }
    for (int kind = 0; kind < LM_SERIAL_KINDS; kind++) {
        require(!entry->schemes[kind] ||
                lm_misfit_count(entry->schemes[kind], entry->cells[kind]->text) == 0);
    }
    return LM_OK;
}

static lm_status reject(void *context, lm_origin origin, lm_column column, const char *input,
                        lm_error *problem)
{
    (void)input;
    require(lm_list_locate(*(lm_list **)context, origin, column).cell[0]);
    require(!accepted(problem->code, problem));
    return LM_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    lm_decoder decoder;
    lm_error error;
    require_ok(lm_decoder_init(&decoder, fuzz_catalog(), NULL, &error), &error);
    for (lm_list_purpose purpose = LM_LIST_OF_MODULES; purpose <= LM_LIST_OF_IDS; purpose++) {
        lm_list *list;
        lm_list_options options = {.purpose = purpose,
                                   .decoder = &decoder,
                                   .fill = (lm_fill)(size % (LM_FILL_NOTHING + 1)),
                                   .is_acted_on = size % 2,
                                   .limit = ENTRIES_LIMIT,
                                   .take = take,
                                   .reject = reject,
                                   .context = &list};
        if (accepted(lm_list_open(&list, fuzz_file(data, size), &options, &error), &error) &&
            accepted(lm_list_read(list, &error), &error)) {
            accepted(lm_list_check_blanks(list, &error), &error);
            json_t *description = lm_list_describe(list);
            require(description);
            json_decref(description);
        }
        lm_list_close(list);
    }
    return 0;
}

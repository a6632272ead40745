/* One entry of the list to one module of the plan. */
#include <stdlib.h>
#include <string.h>

#include "ops/import/import.h"
#include "ops/names.h"

enum {
    FIRST_CAPACITY = 1024,
    PROGRESS_MODULES = 1 << 14,
};

static const char decimal_digits[] = "0123456789";

lm_status lm_import_clean_cell(lm_buffer *out, const char *prefix, lm_import_row *row,
                               lm_column column, lm_error *error)
{
    row->at_fault = column;
    lm_buffer_truncate(out, 0);
    lm_buffer_add_text(out, prefix ? prefix : "");
    lm_buffer_add_text(out, row->cells[column]->text);
    lm_status status = lm_list_check_cell(row->cells[column], column, error);
    if (status != LM_OK || (status = lm_buffer_status(out, error)) != LM_OK) {
        return status;
    }
    status = lm_text_clean(out->data, error);
    if (status != LM_OK) {
        lm_error_set(error, status, "the cell %s", error->message);
    }
    return status;
}

/* Lets the decoder choose the scheme, or say what is wrong. */
static lm_status decode_scheme(lm_row_serial *serial, const lm_import *import, lm_import_row *row,
                               lm_error *error)
{
    lm_decoder decoder = import->decoder;
    lm_status status = lm_import_row_model(&decoder.model, import, row, error);
    if (status != LM_OK) {
        return status;
    }
    row->at_fault = serial->column;
    lm_serial decoded;
    status = lm_decoder_read(&decoder, serial->text, &decoded, error);
    if (status == LM_OK) {
        serial->scheme = decoded.scheme;
    } else if (status == LM_AMBIGUOUS) {
        lm_error_hint(error, "add a model column, or give --model");
    } else if (serial->text[strspn(serial->text, decimal_digits)] == '\0') {
        lm_error_hint(error, "a spreadsheet may have taken it for a number and dropped its leading "
                             "zeros; format the column as Text and enter it again");
    }
    return status;
}

static lm_status read_serial(lm_row_serial *serial, const lm_import *import, lm_import_row *row,
                             lm_column column, lm_error *error)
{
    const char *text = row->cells[column]->text;
    serial->column = column;
    serial->scheme = row->schemes[column];
    row->at_fault = column;
    lm_status status = LM_OK;
    if (serial->scheme) {
        memcpy(serial->text, text, strlen(text) + 1);
    } else if ((status = lm_fold_scan(serial->text, text + (*text == '\''), error)) == LM_OK) {
        status = decode_scheme(serial, import, row, error);
    }
    if (status == LM_OK) {
        serial->sequence = lm_number_read(&serial->scheme->numbers[LM_SEQUENCE], serial->text);
    }
    return status;
}

static lm_status read_module(lm_import_module *module, lm_import *import, lm_import_row *row,
                             lm_error *error)
{
    lm_row_serial serials[LM_SERIAL_KINDS];
    size_t count = 0;
    for (lm_column column = LM_COLUMN_SERIAL; column <= LM_COLUMN_CUSTOMER_SERIAL; column++) {
        if (*row->cells[column]->text) {
            lm_status status = read_serial(&serials[count++], import, row, column, error);
            if (status != LM_OK) {
                return status;
            }
        }
    }
    if (count == 0) {
        row->at_fault = LM_COLUMN_SERIAL;
        return lm_fail_hint(error, LM_INVALID, "fill it in, or delete the row",
                            "the serial is missing");
    }
    if (count == LM_SERIAL_KINDS && strcmp(serials[0].text, serials[1].text) == 0) {
        count = 1;
    }
    lm_status status = lm_import_find_batch(&module->batch, import, row, serials, count, error);
    if (status != LM_OK) {
        return status;
    }
    const lm_import_batch *batch = lm_import_batch_at(import, module->batch);
    for (int kind = 0; kind < LM_SERIAL_KINDS; kind++) {
        module->sequences[kind] = serials[batch->cells[kind]].sequence;
    }
    return lm_import_place(module, import, row, error);
}

static lm_status make_room(lm_import *import, lm_error *error)
{
    if (import->module_count < import->module_capacity) {
        return LM_OK;
    }
    size_t capacity = FIRST_CAPACITY + 2 * import->module_capacity;
    lm_import_module *modules = reallocarray(import->modules, capacity, sizeof *modules);
    if (!modules) {
        return lm_fail_memory(error);
    }
    import->modules = modules;
    import->module_capacity = capacity;
    return LM_OK;
}

lm_status lm_import_add_entry(lm_import *import, const lm_list_entry *entry, lm_error *error)
{
    lm_import_row *row = &(lm_import_row){.cells = entry->cells,
                                          .schemes = entry->schemes,
                                          .origin = entry->origin,
                                          .dates_from_1904 = entry->dates_from_1904};
    if (++import->listed_count % PROGRESS_MODULES == 0) {
        lm_call_progress(import->call, "Reading modules", import->listed_count, 0);
    }
    lm_status status = make_room(import, error);
    if (status != LM_OK) {
        return status;
    }
    lm_import_module *module = &import->modules[import->module_count];
    *module = (lm_import_module){.origin = row->origin};
    status = read_module(module, import, row, error);
    if (status == LM_NO_MEMORY) {
        return status;
    }
    if (status != LM_OK) {
        lm_import_reject(import, row->origin, row->at_fault, row->cells[row->at_fault]->text,
                         error);
        module->is_bad = true;
    }
    /* A bad row whose serials are good is kept, so that a second row with them is found too. */
    import->module_count += module->batch != 0;
    return LM_OK;
}

const char *lm_import_spell(char out[LM_SERIAL_SIZE], const lm_import *import,
                            const lm_import_module *module, int kind)
{
    uint32_t prefix = lm_import_batch_at(import, module->batch)->prefixes[kind];
    if (!prefix) {
        return NULL;
    }
    const char *text = lm_dictionary_key(&import->prefixes, prefix);
    const lm_scheme *scheme = lm_import_prefix_at(import, prefix)->scheme;
    memcpy(out, text, strlen(text) + 1);
    lm_number_write(&scheme->numbers[LM_SEQUENCE], module->sequences[kind], out);
    return out;
}

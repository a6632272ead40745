/*
 * What a row's serials, model, date, lot and factory mean together. That is worked out for the
 * first row of a batch; rows that differ from it only in their sequence numbers just find it.
 */
#include <string.h>

#include "ops/import/import.h"

/* A model's code in its customer serials, such as N0E20, stands for the model too. */
static const char *model_with_code(const lm_catalog *catalog, const char *text)
{
    char code[LM_ID_SIZE];
    for (size_t i = 0; i < catalog->scheme_count && lm_fold(code, sizeof code, text); i++) {
        const lm_scheme *scheme = &catalog->schemes[i];
        for (const lm_field *field = scheme->fields; field < scheme->fields + scheme->field_count;
             field++) {
            const char *name = lm_json_text(field->codes, code, NULL);
            if (field->identifies_model && name) {
                return name;
            }
        }
    }
    return NULL;
}

lm_status lm_import_row_model(const lm_model **out, const lm_import *import, lm_import_row *row,
                              lm_error *error)
{
    const lm_catalog *catalog = import->call->catalog;
    const lm_model *given = import->decoder.model;
    const char *text = row->cells[LM_COLUMN_MODEL]->text;
    *out = given;
    if (!*text) {
        return LM_OK;
    }
    const char *coded = model_with_code(catalog, text);
    row->at_fault = LM_COLUMN_MODEL;
    lm_status status = lm_list_check_cell(row->cells[LM_COLUMN_MODEL], LM_COLUMN_MODEL, error);
    if (status == LM_OK) {
        status = lm_catalog_model(out, catalog, coded ? coded : text, error);
    }
    if (status == LM_OK && given && *out != given) {
        return lm_fail_hint(error, LM_INVALID, "leave out --model, or correct the row",
                            "the model is %s, and --model says %s", (*out)->name, given->name);
    }
    return status;
}

static lm_status decode_all(lm_serial *decoded, const lm_decoder *decoder, lm_import_row *row,
                            const lm_row_serial *serials, size_t count, lm_error *error)
{
    lm_status status;
    size_t i = 0;
    do { /* a row has at least one serial */
        row->at_fault = serials[i].column;
        status = lm_decoder_read(decoder, serials[i].text, &decoded[i], error);
    } while (++i < count && status == LM_OK);
    return status;
}

/* Decodes the serials as those of the model that the row names, or that one of them tells. */
static lm_status decode_with_model(lm_serial *decoded, const lm_import *import, lm_import_row *row,
                                   const lm_row_serial *serials, size_t count, lm_error *error)
{
    lm_decoder decoder = import->decoder;
    lm_status status = lm_import_row_model(&decoder.model, import, row, error);
    if (status == LM_OK) {
        status = decode_all(decoded, &decoder, row, serials, count, error);
    }
    if (status != LM_OK || decoder.model) {
        return status;
    }
    decoder.model = decoded[0].model ? decoded[0].model : decoded[count - 1].model;
    if (!decoder.model) {
        return lm_fail_hint(error, LM_AMBIGUOUS,
                            "add a model column, or give --model; a model that `lotmark catalog` "
                            "lacks must be added with --catalog",
                            "%s does not tell its model", decoded[count - 1].text);
    }
    return decode_all(decoded, &decoder, row, serials, count, error);
}

/* Either serial may stand in either column. */
static lm_status tell_serials_apart(lm_import_batch *batch, const lm_serial *decoded, size_t count,
                                    lm_error *error)
{
    const lm_scheme *customers = batch->model->customer_scheme;
    if (count == 1) {
        return LM_OK;
    }
    if ((decoded[0].scheme == customers) == (decoded[1].scheme == customers)) {
        return lm_fail_hint(error, LM_INVALID, "give each module a row of its own",
                            "%s and %s are not a serial and a customer serial of %s",
                            decoded[0].text, decoded[1].text, batch->model->name);
    }
    batch->cells[decoded[0].scheme == customers ? LM_OWN : LM_CUSTOMERS] = 1;
    return LM_OK;
}

static lm_status add_prefix(uint32_t *number, lm_import *import, const lm_serial *serial,
                            lm_error *error)
{
    char text[LM_SERIAL_SIZE];
    lm_serial_prefix(serial, text);
    lm_import_prefix prefix = {.scheme = serial->scheme, .highest = -1, .stored_highest = -1};
    return lm_dictionary_add(number, &import->prefixes, text, &prefix, error);
}

static lm_status note_serials(lm_import_batch *batch, lm_import *import, const lm_import_row *row,
                              const lm_serial *decoded, lm_error *error)
{
    const lm_serial *own = &decoded[batch->cells[LM_OWN]];
    const lm_serial *other = &decoded[batch->cells[LM_CUSTOMERS]];
    for (const lm_serial *serial = decoded; serial <= own || serial <= other; serial++) {
        for (size_t i = 0; i < serial->warning_count; i++) {
            lm_list_warn(import->list, LM_WARNING_OF_VALUE, row->origin, "%s", serial->warnings[i]);
        }
    }
    if (!lm_import_can_be_of(other, batch->date)) {
        lm_list_warn(import->list, LM_WARNING_OF_VALUE, row->origin,
                     "the customer serial has another date than the serial, whose date is taken");
    }
    if (own == other && batch->model->customer_scheme) {
        lm_list_warn(import->list, LM_WARNING_OF_VALUE, row->origin,
                     "only one of the module's two serials is given, so the other's counter does "
                     "not move; a new lot with that date needs --after");
    }
    batch->zbd = lm_serial_is_zbd(own) || lm_serial_is_zbd(other);
    lm_status status = add_prefix(&batch->prefixes[LM_OWN], import, own, error);
    if (status == LM_OK && other->scheme == batch->model->customer_scheme) {
        status = add_prefix(&batch->prefixes[LM_CUSTOMERS], import, other, error);
    }
    return status;
}

static lm_status work_out(lm_import_batch *batch, lm_import *import, lm_import_row *row,
                          const lm_row_serial *serials, size_t count,
                          const lm_date_readings *readings, lm_error *error)
{
    lm_serial decoded[LM_SERIAL_KINDS];
    lm_status status = decode_with_model(decoded, import, row, serials, count, error);
    if (status == LM_OK) {
        batch->model = decoded[0].model;
        status = tell_serials_apart(batch, decoded, count, error);
    }
    if (status == LM_OK) {
        const lm_serial *own = &decoded[batch->cells[LM_OWN]];
        row->at_fault = serials[batch->cells[LM_OWN]].column;
        status = lm_import_date_made(&batch->date, own, import, row, readings, error);
    }
    const char *factory = row->cells[LM_COLUMN_FACTORY]->text;
    if (status == LM_OK && *factory) {
        row->at_fault = LM_COLUMN_FACTORY;
        status = lm_catalog_factory(&batch->factory, import->call->catalog, NULL, factory, error);
    }
    if (status == LM_OK) {
        status = lm_import_find_lot(&batch->lot, import, row, batch->model, error);
    }
    return status == LM_OK ? note_serials(batch, import, row, decoded, error) : status;
}

/* Everything that work_out() looks at, but for the sequence numbers. */
static void write_key(lm_buffer *key, const lm_import_row *row, const lm_row_serial *serials,
                      size_t count, const lm_date_readings *readings)
{
    static const lm_column columns[] = {LM_COLUMN_MODEL, LM_COLUMN_YEAR, LM_COLUMN_LOT,
                                        LM_COLUMN_FACTORY};
    lm_buffer_truncate(key, 0);
    for (size_t i = 0; i < count; i++) {
        const lm_number *sequence = &serials[i].scheme->numbers[LM_SEQUENCE];
        size_t start = key->size;
        lm_buffer_add_text(key, serials[i].text);
        lm_buffer_add_char(key, '\n');
        if (!key->failed) {
            memset(key->data + start + sequence->offset, LM_SEQUENCE_MARK, sequence->width);
        }
    }
    for (size_t i = 0; i < LM_COUNT(columns); i++) {
        lm_buffer_add_text(key, row->cells[columns[i]]->text);
        lm_buffer_add_char(key, (char)('\n' + row->cells[columns[i]]->kind));
    }
    for (const lm_date *date = readings->dates; date < readings->dates + readings->count; date++) {
        /* Each part is small enough for one byte, and none is zero. */
        const char parts[] = {(char)(date->year - LM_FIRST_YEAR + 1), (char)date->month,
                              (char)date->day};
        lm_buffer_add(key, parts, sizeof parts);
    }
}

lm_status lm_import_find_batch(uint32_t *number, lm_import *import, lm_import_row *row,
                               const lm_row_serial *serials, size_t count, lm_error *error)
{
    lm_date_readings readings = {0};
    lm_status status = LM_OK;
    if (*row->cells[LM_COLUMN_DATE]->text) {
        row->at_fault = LM_COLUMN_DATE;
        status = lm_cell_dates(&readings, row->cells[LM_COLUMN_DATE], import->date_order,
                               row->dates_from_1904, error);
    }
    lm_buffer *key = &import->scratch;
    if (status == LM_OK) {
        write_key(key, row, serials, count, &readings);
        status = lm_buffer_status(key, error);
    }
    if (status != LM_OK) {
        return status;
    }
    *number = lm_dictionary_find(&import->batches, key->data);
    if (*number) {
        return LM_OK;
    }
    lm_import_batch batch = {0};
    status = work_out(&batch, import, row, serials, count, &readings, error);
    return status == LM_OK ? lm_dictionary_add(number, &import->batches, key->data, &batch, error)
                           : status;
}

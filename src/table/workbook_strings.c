/* The text of cells: the table of shared strings, and what inline strings have in common with it.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "table/workbook.h"

enum {
    ESCAPE_SIZE = sizeof "_x000D_" - 1,
    MEBIBYTE = 1 << 20,
};

typedef struct strings_reading {
    lm_workbook *workbook;
    lm_string_builder string;
} strings_reading;

void lm_string_clear(lm_string_builder *builder)
{
    lm_buffer_truncate(&builder->text, 0);
    *builder = (lm_string_builder){.text = builder->text};
}

static void note_element(lm_string_builder *builder, const char *name, bool opens)
{
    if (strcmp(name, "t") == 0 || strcmp(name, "v") == 0) {
        builder->in_text = opens;
    } else if (strcmp(name, "rPh") == 0) {
        builder->in_phonetic = opens;
    } else if (strcmp(name, "r") == 0) {
        builder->in_struck_run = false;
    }
}

void lm_string_start(lm_string_builder *builder, const char *name, const char **attributes)
{
    note_element(builder, name, true);
    if (strcmp(name, "strike") == 0) {
        builder->in_struck_run = lm_xml_flag(attributes, "val", true);
    }
}

void lm_string_end(lm_string_builder *builder, const char *name)
{
    note_element(builder, name, false);
}

unsigned lm_string_marks(const lm_string_builder *builder)
{
    if (!builder->has_struck_text) {
        return 0;
    }
    return LM_CELL_STRUCK | (builder->has_other_text ? LM_CELL_PARTLY_STRUCK : 0);
}

lm_status lm_string_text(lm_string_builder *builder, const lm_package *package, const char *text,
                         size_t size, lm_error *error)
{
    if (!builder->in_text || builder->in_phonetic) {
        return LM_OK;
    }
    if (builder->text.size + size > LM_TABLE_ROW_LIMIT) {
        return lm_package_past_limit(package, LM_TABLE_ROW_LIMIT, "bytes in one cell", error);
    }
    builder->has_struck_text |= builder->in_struck_run;
    builder->has_other_text |= !builder->in_struck_run;
    lm_buffer_add(&builder->text, text, size);
    return lm_buffer_status(&builder->text, error);
}

/* The character that an escape at `text` stands for, or 0 if it is none that UTF-8 text can hold.
 */
static unsigned escaped_character(const char *text)
{
    if (strncmp(text, "_x", 2) != 0 || strspn(text + 2, "0123456789ABCDEFabcdef") != 4 ||
        text[ESCAPE_SIZE - 1] != '_') {
        return 0;
    }
    unsigned character = (unsigned)strtoul(text + 2, NULL, 16);
    return character >= 0xD800 && character <= 0xDFFF ? 0 : character;
}

static char *put_utf8(char *to, unsigned character)
{
    if (character < 0x80) {
        *to++ = (char)character;
        return to;
    }
    if (character < 0x800) {
        *to++ = (char)(0xC0 | character >> 6);
    } else {
        *to++ = (char)(0xE0 | character >> 12);
        *to++ = (char)(0x80 | (character >> 6 & 0x3F));
    }
    *to++ = (char)(0x80 | (character & 0x3F));
    return to;
}

void lm_string_unescape(lm_string_builder *builder)
{
    char *to = builder->text.size > 0 ? strchr(builder->text.data, '_') : NULL;
    if (!to) {
        return;
    }
    for (const char *from = to; *from;) {
        unsigned character = escaped_character(from);
        if (character) {
            to = put_utf8(to, character);
            from += ESCAPE_SIZE;
        } else {
            *to++ = *from++;
        }
    }
    lm_buffer_truncate(&builder->text, (size_t)(to - builder->text.data));
}

static lm_status on_start(void *context, const char *name, const char **attributes, lm_error *error)
{
    (void)error;
    strings_reading *reading = context;
    lm_string_start(&reading->string, name, attributes);
    return LM_OK;
}

static lm_status on_text(void *context, const char *text, size_t size, lm_error *error)
{
    strings_reading *reading = context;
    return lm_string_text(&reading->string, reading->workbook->package, text, size, error);
}

static lm_status on_end(void *context, const char *name, lm_error *error)
{
    strings_reading *reading = context;
    lm_workbook *workbook = reading->workbook;
    lm_buffer *text = &reading->string.text;
    if (strcmp(name, "si") != 0) {
        lm_string_end(&reading->string, name);
        return LM_OK;
    }
    if (workbook->strings.size + workbook->string_offsets.size >
        (size_t)LM_WORKBOOK_STRINGS_LIMIT_MIB * MEBIBYTE) {
        return lm_package_past_limit(workbook->package, LM_WORKBOOK_STRINGS_LIMIT_MIB,
                                     "MiB of shared strings", error);
    }
    lm_string_unescape(&reading->string);
    uint32_t offset = (uint32_t)workbook->strings.size;
    lm_buffer_add(&workbook->string_offsets, &offset, sizeof offset);
    lm_buffer_add_char(&workbook->strings, (char)lm_string_marks(&reading->string));
    lm_buffer_add(&workbook->strings, lm_buffer_text(text), text->size + 1);
    lm_string_clear(&reading->string);
    return workbook->strings.failed || workbook->string_offsets.failed ? lm_fail_memory(error)
                                                                       : LM_OK;
}

lm_status lm_workbook_load_strings(lm_workbook *workbook, lm_error *error)
{
    static const lm_xml_handlers handlers = {on_start, on_end, on_text};
    strings_reading reading = {.workbook = workbook};
    lm_status status =
        lm_package_parse(workbook->package, workbook->strings_part, &handlers, &reading, error);
    lm_buffer_free(&reading.string.text);
    return status;
}

lm_cell lm_workbook_string(const lm_workbook *workbook, size_t index)
{
    uint32_t offset;
    if (index >= workbook->string_offsets.size / sizeof offset) {
        return (lm_cell){0};
    }
    memcpy(&offset, workbook->string_offsets.data + index * sizeof offset, sizeof offset);
    const char *stored = workbook->strings.data + offset;
    return (lm_cell){stored + 1, LM_CELL_TEXT, (unsigned char)*stored};
}

/* Text and barcodes in the printer's own commands, after Zebra's ZPL II Programming Guide. */
#include "label/zpl_fields.h"

#include <math.h>
#include <string.h>

#include "label/draw.h"
#include "label/fonts.h"

enum {
    SMALLEST_FONT_DOTS = 10, /* of ^A0 */
    WIDEST_MODULE_DOTS = 10, /* of ^BY */
};

/* Font 0's capitals are 0.75 of its height, and the standard font's are 0.69 of its size. */
static const double FONT_HEIGHT = 0.92;
/* Font 0 is condensed. Stretched further than this, it looks distorted. */
static const double WIDEST_STRETCH = 1.25;
/* Printers' copies of font 0 differ a little, so text is set this much narrower than its room. */
static const double WIDTH_SAFETY = 0.97;

/* How wide font 0's characters are, in hundredths of the width given to ^A0. Where printers
 * differ, as they do on the signs, this errs on the wide side. */
static const struct {
    int width;
    const char *characters;
} font_widths[] = {
    {28, " '/:;Ifijlt"}, {33, "!(),.[]`r"}, {44, "Jckvxyzs"}, {56, "ABCKPSVXY"}, {61, "DGHNOQRU"},
    {67, "&w"},          {78, "Mm"},        {83, "W"},        {91, "%+-<=>@"},
};
static const int USUAL_WIDTH = 50;

/* Adds ^FH^FD, the data with every byte that could start a command escaped, and ^FS. */
static void add_data(lm_buffer *out, const char *data, size_t size)
{
    lm_buffer_add_text(out, "^FH^FD");
    for (size_t i = 0; i < size; i++) {
        unsigned char byte = (unsigned char)data[i];
        if (byte < ' ' || byte > '~' || strchr("^~_", byte)) {
            lm_buffer_printf(out, "_%02X", byte);
        } else {
            lm_buffer_add_char(out, (char)byte);
        }
    }
    lm_buffer_add_text(out, "^FS\n");
}

static int character_width(char character)
{
    for (size_t i = 0; i < LM_COUNT(font_widths); i++) {
        if (strchr(font_widths[i].characters, character)) {
            return font_widths[i].width;
        }
    }
    return USUAL_WIDTH;
}

/* In units of ^A0's width; or 0 when the text has a character that a printer may lack. */
static double text_width(const char *text, size_t size)
{
    int hundredths = 0;
    for (size_t i = 0; i < size; i++) {
        unsigned char byte = (unsigned char)text[i];
        /* Some printers' code pages have a cent sign in the place of the backslash. */
        if (byte < ' ' || byte > '~' || byte == '\\') {
            return 0;
        }
        hundredths += character_width(text[i]);
    }
    return hundredths / 100.0;
}

/* The font is stretched so that the text spans the room that was checked for it, and no more. */
bool lm_zpl_add_text(lm_buffer *out, const lm_part *part, const lm_mark *mark, int shift_x,
                     int shift_y)
{
    size_t size = 0;
    const char *text = lm_line_text(mark->text.line, &size);
    double units = text_width(text, size);
    if (units == 0 || part->element->font) {
        return false;
    }
    int height = (int)lround(mark->text.size * FONT_HEIGHT);
    int width = (int)fmin(mark->area.width * WIDTH_SAFETY / units, height * WIDEST_STRETCH);
    if (MIN(height, width) < SMALLEST_FONT_DOTS) {
        return false;
    }
    int spare = mark->area.width - (int)ceil(units * width);
    int x = mark->area.x + lm_align_offset(spare, part->element->align);
    lm_buffer_printf(out, "^FT%d,%d^A0N,%d,%d%s", x + shift_x, mark->text.y + shift_y, height,
                     width, lm_mark_is_inverse(part, mark) ? "^FR" : "");
    add_data(out, text, size);
    return true;
}

/* In ^BC's data, '>' starts an invocation code; ">:" starts subset B. */
static void add_code128(lm_buffer *out, const lm_mark *mark, const char *data)
{
    lm_buffer invoked = {0};
    lm_buffer_add_text(&invoked, ">:");
    for (const char *next = data; *next; next++) {
        if (*next == '>') {
            lm_buffer_add_text(&invoked, ">0");
        } else {
            lm_buffer_add_char(&invoked, *next);
        }
    }
    lm_buffer_printf(out, "^BY%d^BCN,%d,N,N,N,N", mark->symbol.module, mark->area.height);
    add_data(out, invoked.data, invoked.size);
    out->failed |= invoked.failed;
    lm_buffer_free(&invoked);
}

/* The printer rounds the wide bar down to whole dots, so the ratio is rounded up. */
static void add_code39(lm_buffer *out, const lm_mark *mark, const char *data)
{
    int module = mark->symbol.module;
    int tenths = (mark->symbol.wide * 10 + module - 1) / module;
    lm_buffer_printf(out, "^BY%d,%d.%d^B3N,N,%d,N,N", module, tenths / 10, tenths % 10,
                     mark->area.height);
    add_data(out, data, strlen(data));
}

/* ^BX always has an escape character, and its default depends on the firmware. */
#define DATAMATRIX_ESCAPE "`"

static void add_datamatrix(lm_buffer *out, const lm_mark *mark, const char *data)
{
    lm_buffer_printf(out, "^BXN,%d,200,%d,%d,6," DATAMATRIX_ESCAPE, mark->symbol.module,
                     mark->symbol.cells.width, mark->symbol.cells.height);
    add_data(out, data, strlen(data));
}

static bool printer_can_encode(lm_label_symbology symbology, const lm_mark *mark, const char *data)
{
    switch (symbology) {
    case LM_LABEL_CODE128:
        /* These two need invocation codes on which printers and their clones disagree. */
        return mark->symbol.module <= WIDEST_MODULE_DOTS && !strpbrk(data, "^~");
    case LM_LABEL_CODE39:
        return mark->symbol.module <= WIDEST_MODULE_DOTS;
    case LM_LABEL_DATAMATRIX:
        return !strpbrk(data, DATAMATRIX_ESCAPE "\\|");
    default:
        return false; /* ^BQ chooses its own size and place */
    }
}

bool lm_zpl_add_barcode(lm_buffer *out, const lm_part *part, const lm_mark *mark, int shift_x,
                        int shift_y)
{
    lm_label_symbology symbology = part->element->symbology;
    const char *data = lm_buffer_text(&part->content);
    if (!printer_can_encode(symbology, mark, data)) {
        return false;
    }
    lm_buffer_printf(out, "^FO%d,%d", mark->area.x + shift_x, mark->area.y + shift_y);
    if (symbology == LM_LABEL_CODE128) {
        add_code128(out, mark, data);
    } else if (symbology == LM_LABEL_CODE39) {
        add_code39(out, mark, data);
    } else {
        add_datamatrix(out, mark, data);
    }
    return true;
}

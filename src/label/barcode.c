/* Placing a barcode: zint gives the modules, and each becomes a whole number of dots. */
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <zint.h>

#include "label/layout.h"

static const double CODE39_RATIO = 2.5;
static const double MODULE_TOLERANCE = 0.97; /* two dots at 203 dpi count as 0.254 mm */
static const double SHORTEST_BARS_MM = 2;

static const struct symbology {
    const char *name;
    int zint_id;
    int quiet_zone; /* in modules */
    const char *holds;
} symbologies[] = {
    /* Subset B alone: every serial of a scheme is then as wide, here and in a printer's ^BC. */
    [LM_LABEL_CODE128] = {"Code 128", BARCODE_CODE128B, 10, "printable ASCII"},
    [LM_LABEL_CODE39] = {"Code 39", BARCODE_CODE39, 10, "0-9, A-Z, space and - . $ / + %"},
    /* ISO/IEC 16022 asks for one module and recommends two or more. */
    [LM_LABEL_DATAMATRIX] = {"Data Matrix", BARCODE_DATAMATRIX, 2, "ASCII"},
    [LM_LABEL_QRCODE] = {"QR Code", BARCODE_QRCODE, 4, "ASCII"},
};

/* The data codewords of the squares from 10 to 132 modules, in zint's order. Readers disagree
 * about how the last one, 144, is interleaved. */
static const size_t datamatrix_capacities[] = {3,   5,   8,   12,  18,  22,   30,  36,
                                               44,  62,  86,  114, 144, 174,  204, 280,
                                               368, 456, 576, 696, 816, 1050, 1304};

/* Nothing is left to zint or a printer to change quietly, as both do with Code 39's lower case. */
static bool can_hold(lm_label_symbology symbology, unsigned char character)
{
    switch (symbology) {
    case LM_LABEL_CODE128:
        return character >= ' ' && character <= '~';
    case LM_LABEL_CODE39:
        return strchr("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ -.$/+%", character) != NULL;
    default:
        return character < 0x80;
    }
}

static lm_status check_data(lm_label_symbology symbology, const char *data, lm_error *error)
{
    if (!*data) {
        return lm_fail_hint(error, LM_REFUSED, "add \"if\" to draw it only when it has a value",
                            "the barcode's data is empty");
    }
    for (const char *next = data; *next; next++) {
        if (!can_hold(symbology, (unsigned char)*next)) {
            return lm_fail(error, LM_REFUSED,
                           "%s cannot hold character %d of '%.200s': it takes %s",
                           symbologies[symbology].name, (int)(next - data) + 1, data,
                           symbologies[symbology].holds);
        }
    }
    return LM_OK;
}

/*
 * A printer encodes the data itself and prints nothing if it overflows the size that we name. So
 * the size holds the plainest encodation (a codeword for a character or a pair of digits), with a
 * codeword to spare, and not only zint's best. Returns zint's number for it, or 0.
 */
static int datamatrix_size(const char *data)
{
    size_t codewords = 1;
    for (const char *next = data; *next; codewords++) {
        next += isdigit((unsigned char)next[0]) && isdigit((unsigned char)next[1]) ? 2 : 1;
    }
    for (size_t i = 0; i < LM_COUNT(datamatrix_capacities); i++) {
        if (codewords <= datamatrix_capacities[i]) {
            return (int)i + 1;
        }
    }
    return 0;
}

static lm_status encode(struct zint_symbol *symbol, lm_label_symbology symbology, const char *data,
                        lm_error *error)
{
    symbol->symbology = symbologies[symbology].zint_id;
    symbol->input_mode = DATA_MODE;
    symbol->warn_level = WARN_FAIL_ALL; /* a warning means that zint guessed, or broke a standard */
    bool too_long = false;
    if (symbology == LM_LABEL_DATAMATRIX) {
        symbol->option_2 = datamatrix_size(data);
        too_long = symbol->option_2 == 0;
    }
    int result = too_long ? ZINT_ERROR_TOO_LONG
                          : ZBarcode_Encode(symbol, (const unsigned char *)data, (int)strlen(data));
    if (result == ZINT_ERROR_TOO_LONG) {
        return lm_fail_hint(
            error, LM_REFUSED,
            "copy the template and give it less data, such as {short_payload} for {payload}",
            "%zu characters are more than one %s holds", strlen(data), symbologies[symbology].name);
    }
    if (result == ZINT_ERROR_MEMORY) {
        return lm_fail_memory(error);
    }
    return result == 0 ? LM_OK : lm_fail(error, LM_INTERNAL, "zint: %s", symbol->errtxt);
}

static bool is_dark(const struct zint_symbol *symbol, int x, int y)
{
    return symbol->encoded_data[y][x / 8] >> x % 8 & 1;
}

/* ISO/IEC 16388 wants wide bars of 2.2 to 3 times the narrow ones at these sizes. */
static int code39_wide(int module)
{
    return module == 1 ? 3 : (int)(module * CODE39_RATIO);
}

/* Returns the width in dots and, given `cells`, draws there. zint's wide bars are two modules. */
static int stretch_code39(lm_bitmap *cells, const struct zint_symbol *symbol, int module)
{
    int position = 0;
    for (int x = 0; x < symbol->width; x++) {
        bool dark = is_dark(symbol, x, 0);
        bool continues = x > 0 && dark == is_dark(symbol, x - 1, 0);
        int dots = continues ? code39_wide(module) - module : module;
        for (int i = 0; i < dots && dark && cells; i++) {
            lm_bitmap_set(cells, position + i, 0);
        }
        position += dots;
    }
    return position;
}

static lm_status copy_cells(lm_mark *mark, const struct zint_symbol *symbol, lm_error *error)
{
    lm_bitmap *cells = &mark->symbol.cells;
    bool is_code39 = symbol->symbology == BARCODE_CODE39;
    lm_status status =
        lm_bitmap_new(cells, is_code39 ? mark->area.width : symbol->width, symbol->rows, error);
    if (status != LM_OK) {
        return status;
    }
    if (is_code39) {
        mark->symbol.wide = code39_wide(mark->symbol.module);
        stretch_code39(cells, symbol, mark->symbol.module);
        return LM_OK;
    }
    for (int y = 0; y < symbol->rows; y++) {
        for (int x = 0; x < symbol->width; x++) {
            if (is_dark(symbol, x, y)) {
                lm_bitmap_set(cells, x, y);
            }
        }
    }
    return LM_OK;
}

/* The symbol's place with its quiet zone, and through `ink` without. Bars fill the box's height. */
static lm_area arrange(lm_area *ink, const lm_part *part, const struct zint_symbol *symbol,
                       int module)
{
    bool linear = symbol->rows == 1;
    int quiet_x = symbologies[part->element->symbology].quiet_zone * module;
    int quiet_y = linear ? 0 : quiet_x;
    int width = symbol->symbology == BARCODE_CODE39 ? stretch_code39(NULL, symbol, module)
                                                    : symbol->width * module;
    int height = linear ? part->box.height : symbol->rows * module;
    lm_area clear = lm_part_align(part, width + 2 * quiet_x, height + 2 * quiet_y);
    *ink = (lm_area){clear.x + quiet_x, clear.y + quiet_y, width, height};
    return clear;
}

static lm_status place(lm_part *part, const lm_label *label, const struct zint_symbol *symbol,
                       lm_error *error)
{
    const lm_element *element = part->element;
    if (element->height < SHORTEST_BARS_MM) {
        return lm_fail(error, LM_REFUSED, "a barcode must be at least %g mm high, not %g",
                       SHORTEST_BARS_MM, element->height);
    }
    int module = MAX(1, (int)lround(lm_label_dots(label, element->size)));
    int smallest = module;
    if (element->min_size > 0) {
        smallest = (int)ceil(lm_label_dots(label, element->min_size) * MODULE_TOLERANCE);
        module = MAX(module, smallest);
    }
    lm_area ink;
    lm_area clear = arrange(&ink, part, symbol, module);
    while (clear.width > part->box.width || clear.height > part->box.height) {
        if (module == smallest) {
            return lm_fail_hint(
                error, LM_REFUSED, "give it more room, or a smaller module or min_module",
                "%s of %zu characters needs %.1f x %.1f mm with its quiet zones at %d dots a "
                "module, and has %g x %g mm",
                symbologies[element->symbology].name, part->content.size,
                lm_label_millimetres(label, clear.width), lm_label_millimetres(label, clear.height),
                module, element->width, element->height);
        }
        clear = arrange(&ink, part, symbol, --module);
    }
    lm_mark *mark = lm_part_add(part, LM_MARK_SYMBOL, ink);
    if (!mark) {
        return lm_fail_memory(error);
    }
    mark->clear = clear;
    mark->symbol.module = module;
    return copy_cells(mark, symbol, error);
}

lm_status lm_place_barcode(lm_part *part, const lm_label *label, lm_error *error)
{
    const char *data = lm_buffer_text(&part->content);
    lm_status status = check_data(part->element->symbology, data, error);
    if (status != LM_OK) {
        return status;
    }
    /* A new one each time, because encoding changes a symbol's options. */
    struct zint_symbol *symbol = ZBarcode_Create();
    if (!symbol) {
        return lm_fail_memory(error);
    }
    status = encode(symbol, part->element->symbology, data, error);
    if (status == LM_OK) {
        status = place(part, label, symbol, error);
    }
    ZBarcode_Delete(symbol);
    return status;
}

/* The fields of a ZPL format. Each function adds whole lines to `out`. */
#ifndef LM_LABEL_ZPL_FIELDS_H
#define LM_LABEL_ZPL_FIELDS_H

#include "label/layout.h"

/*
 * These use the printer's own font and barcodes, `shift_x` and `shift_y` dots from the mark's
 * place. They add nothing and return false when the printer cannot draw the mark.
 */
bool lm_zpl_add_text(lm_buffer *out, const lm_part *part, const lm_mark *mark, int shift_x,
                     int shift_y);
bool lm_zpl_add_barcode(lm_buffer *out, const lm_part *part, const lm_mark *mark, int shift_x,
                        int shift_y);

/* `dots` with their corner at `x` and `y`. With `inverse` they clear the ink under them. */
lm_status lm_zpl_add_graphic(lm_buffer *out, const lm_bitmap *dots, int x, int y, bool inverse,
                             lm_error *error);

#endif

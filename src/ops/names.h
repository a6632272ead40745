/* The text that people choose: IDs of lots and containers, customers, reasons. */
#ifndef LM_OPS_NAMES_H
#define LM_OPS_NAMES_H

#include "serial/scan_text.h"
#include "serial/serial.h"

/* Checks that `name` may be the ID of a `kind` ("lot"), and gives its key. */
lm_status lm_name_key(char key[LM_ID_SIZE], const char *name, const char *kind,
                      const lm_catalog *catalog, lm_error *error);

/*
 * Makes a person's text fit to store, in place: drops the characters that cannot be seen, and the
 * spaces at its ends. It may come out empty. One that fails lm_line_check() is left as it is.
 */
lm_status lm_text_clean(char *text, lm_error *error);

/* Checks that `text` is one line of UTF-8. The message lacks its subject: "is not UTF-8 text". */
lm_status lm_line_check(const char *text, size_t size, lm_error *error);

#endif

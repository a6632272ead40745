/* What the fuzz targets share. A property that does not hold ends the program, as a crash does. */
#ifndef LM_TEST_FUZZ_H
#define LM_TEST_FUZZ_H

#include <jansson.h>
#include <lotmark/catalog.h>
#include <stdint.h>

#include "base/buffer.h"

/* libFuzzer's interface. A target defines the first, and may define the second. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

_Noreturn void fuzz_fail(const char *format, ...) LM_PRINTF(1);

#define require(property)                                                                          \
    ((property) ? (void)0 : fuzz_fail("%s:%d: not true: %s", __FILE__, __LINE__, #property))

void require_ok(lm_status status, const lm_error *error);
void require_same(const char *actual, const char *expected);

/* Whether it succeeded. A failure must blame the input, and say so in UTF-8. */
bool accepted(lm_status status, const lm_error *error);

/* Parses what `json` holds, which must be JSON, and frees it. */
void require_json(lm_buffer *json);

/* The input as a C string. The caller frees it. */
char *fuzz_text(const uint8_t *data, size_t size);

/* The path of a file in memory that holds the bytes until the next call. */
const char *fuzz_file(const void *bytes, size_t size);

/* The built-in catalog. */
const lm_catalog *fuzz_catalog(void);

/* A number below `bound`, from a generator that is the same on every machine. */
size_t fuzz_below(uint64_t *state, size_t bound);

/* A mutator that mostly leaves JSON well-formed, so as to reach the checks behind the parser. */
size_t fuzz_mutate_json(uint8_t *data, size_t size, size_t room, unsigned seed);

/* The same for a PNG, whose checksums it puts right. */
size_t fuzz_mutate_png(uint8_t *data, size_t size, size_t room, unsigned seed);

/* Decodes `text` as `scheme` (or NULL), and checks that it encodes to itself again. */
void fuzz_check_serial(const lm_catalog *catalog, const char *text, const char *scheme,
                       const char *model);

/* Reads the table that these bytes are, and checks every row. */
void fuzz_check_table(const void *bytes, size_t size);

#endif

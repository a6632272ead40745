/* The value of the header Idempotency-Key. */
#ifndef LM_SERVER_IDEMPOTENCY_KEY_H
#define LM_SERVER_IDEMPOTENCY_KEY_H

#include "base/buffer.h"

/*
 * Adds the key that `header` means. The IETF's draft makes it a String of RFC 9651, which is in
 * quotes and may have parameters. Many clients send it bare, and that is the same key.
 */
lm_status lm_idempotency_key_read(lm_buffer *key, const char *header, lm_error *error);

#endif

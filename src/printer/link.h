/*
 * Bytes to and from a printer. Every wait has a limit, and nothing raises SIGPIPE. Messages leave
 * the address out, because not every user may see it.
 */
#ifndef LM_PRINTER_LINK_H
#define LM_PRINTER_LINK_H

#include "printer/address.h"

typedef enum lm_link_kind {
    LM_LINK_CLOSED,
    LM_LINK_SOCKET, /* the only kind that can be read */
    LM_LINK_DEVICE, /* or a pipe */
    LM_LINK_FILE,   /* is added to */
} lm_link_kind;

typedef struct lm_link {
    lm_link_kind kind;
    int descriptor;
} lm_link;

/* Milliseconds on a clock that never steps, for deadlines. */
long long lm_link_now(void);
void lm_link_sleep(int milliseconds);

lm_status lm_link_open(lm_link *out, const lm_printer_address *address, lm_error *error);

/* Fails when the other side takes nothing for `patience` milliseconds. */
lm_status lm_link_write(lm_link *link, const char *bytes, size_t size, int patience,
                        lm_error *error);

/* Reads up to `room` bytes. `*size` is 0 when none came by the deadline. */
lm_status lm_link_read(lm_link *link, char *out, size_t room, size_t *size, long long deadline,
                       lm_error *error);

/* Waits until what was written has reached the printer or the disk. */
lm_status lm_link_flush(lm_link *link, int patience, lm_error *error);

/*
 * Tells a socket's other side that no more will come, and waits up to `wait` milliseconds for it to
 * close too, which shows that it has read everything. `*has_spoken` is whether it sent anything.
 */
bool lm_link_end_input(lm_link *link, int wait, bool *has_spoken);

/* Discards what has not left this machine. Does nothing to a zeroed or closed link. */
void lm_link_close(lm_link *link);

#endif

/*
 * What a ZPL printer answers, after Zebra's ZPL II Programming Guide.
 *
 * These are pure functions on bytes. Each returns false, and leaves `*out` alone, unless the bytes
 * hold a whole and well-formed reply, so a caller can try again as more of them arrive.
 */
#ifndef LM_PRINTER_REPLY_H
#define LM_PRINTER_REPLY_H

#include <stdbool.h>
#include <stddef.h>

/* What keeps a printer from printing, as bits. A cause comes before the pause that it leads to. */
typedef enum lm_printer_fault {
    LM_FAULT_PAPER_OUT = 1 << 0,
    LM_FAULT_RIBBON_OUT = 1 << 1,
    LM_FAULT_HEAD_OPEN = 1 << 2,
    LM_FAULT_CUTTER = 1 << 3,
    LM_FAULT_TOO_HOT = 1 << 4,
    LM_FAULT_DIAGNOSTICS = 1 << 5,
    LM_FAULT_OTHER = 1 << 6,
    LM_FAULT_PAUSED = 1 << 7,
    LM_FAULT_LAST = LM_FAULT_PAUSED,
} lm_printer_fault;

/* One fault in words: "paper out". */
const char *lm_printer_fault_name(lm_printer_fault fault);

typedef struct lm_host_status {
    unsigned faults;
    size_t waiting;      /* labels that it holds and has not finished */
    bool buffer_full;    /* so there may be more than it has counted */
    bool partial_format; /* it has the start of a label, and not the end */
    bool label_offered;  /* it peels labels off, and waits for someone to take one */
} lm_host_status;

/* The reply to ~HS. Nothing is kept of its third frame, which can hold the password. */
bool lm_reply_host_status(lm_host_status *out, const char *bytes, size_t size);

/* The faults in the reply to ~HQES. */
bool lm_reply_errors(unsigned *out, const char *bytes, size_t size);

typedef struct lm_printer_identity {
    char model[48]; /* both are printable ASCII */
    char firmware[48];
    int dpi;
} lm_printer_identity;

/* The reply to ~HI. */
bool lm_reply_identity(lm_printer_identity *out, const char *bytes, size_t size);

/* The reply to a getvar of media.speed, in inches a second. It is 0 for "?", which is "unknown". */
bool lm_reply_speed(double *out, const char *bytes, size_t size);

#endif

/*
 * Feeding labels to a printer a few at a time, and counting those that have come out:
 *
 *     lm_feed_begin(), then lm_feed_send() for each batch, then lm_feed_finish();
 *     lm_feed_cancel() if any of them failed.
 *
 * The count holds only while nothing else prints to that printer.
 */
#ifndef LM_PRINTER_FEED_H
#define LM_PRINTER_FEED_H

#include "printer/query.h"

enum {
    LM_BATCH_SIZE = 10 /* about as many labels as a fault can leave uncertain */
};

typedef enum lm_status_mode {
    LM_STATUS_AUTO, /* ask, and go on without a status if there is no answer */
    LM_STATUS_ON,   /* silence is a fault */
    LM_STATUS_OFF,  /* never ask */
} lm_status_mode;

/* Whether a printer that replied like this is held to its status, or is fed without one. */
bool lm_status_is_expected(lm_status_mode mode, const lm_printer_state *state);

/* Start from {0}, and use lm_feed_open(). */
typedef struct lm_feed {
    const lm_printer_address *address;
    lm_link link;
    lm_status_mode mode;
    bool has_status;
    size_t sent;        /* labels of which any byte may have left */
    size_t done;        /* the first so many of them are known to have come out */
    bool may_be_unread; /* after lm_feed_finish(): nothing shows that the printer has read them */

    /* The caller sets these, from which comes the time that the last label needs. */
    double last_label_mm;
    int speed; /* inches a second, if the labels set it */
} lm_feed;

/* `address` must outlive the feed. The caller closes `link`. */
lm_status lm_feed_open(lm_feed *feed, const lm_printer_address *address, lm_error *error);

/*
 * The first status query of a connection. After silence it also finds out whether the printer is
 * reading at all, and then the link is a new one, or is of no more use if its port is held.
 */
lm_status lm_feed_ask_state(lm_printer_state *out, lm_feed *feed, lm_status_mode mode,
                            lm_error *error);

/* Checks that the printer is ready and empty. With `may_wait`, it may first end other work. */
lm_status lm_feed_begin(lm_feed *feed, lm_status_mode mode, bool may_wait, lm_error *error);

/* Sends `count` labels, and returns when the printer has nearly finished them. */
lm_status lm_feed_send(lm_feed *feed, const char *zpl, size_t size, size_t count, lm_error *error);

/* Waits for the last label or, without a status, until the printer has taken it. */
lm_status lm_feed_finish(lm_feed *feed, lm_error *error);

/* Tells the printer to forget what it holds, which would come out once the fault is cleared. */
void lm_feed_cancel(lm_feed *feed);

#endif

#include "printer/feed.h"

#include <stdint.h>
#include <string.h>
#include <sys/param.h>

enum {
    REFILL_AT = 2,      /* labels still in the printer, so that it never stands between batches */
    STALL_MS = 30000,   /* with no fault, and no label either */
    TAKING_MS = 300000, /* for a person to take a peeled label */
    QUICKEST_POLL_MS = 1,
    SLOWEST_POLL_MS = 100,
    LAST_LABEL_MS = 200, /* for a fault on the last label to show */
    CANCEL_MS = 500,
    CLOSE_MS = 1000,     /* for a printer to close a connection that has ended */
    RECONNECT_MS = 1000, /* and then to listen again */
    DEFAULT_SPEED = 2, /* inches a second: ^PR's default, and the slowest that most printers have */
};

static const double MM_PER_INCH = 25.4;
/* A printer also feeds the gap, backs up to the head, and takes time to reach its speed. */
static const double TRAVEL_MARGIN = 1.25;

bool lm_status_is_expected(lm_status_mode mode, const lm_printer_state *state)
{
    return mode == LM_STATUS_ON || state->answered || state->garbled || state->is_port_held ||
           state->status.faults;
}

lm_status lm_feed_open(lm_feed *feed, const lm_printer_address *address, lm_error *error)
{
    feed->address = address;
    return lm_link_open(&feed->link, address, error);
}

static lm_status reconnect(lm_feed *feed, lm_error *error)
{
    lm_link_close(&feed->link);
    long long deadline = lm_link_now() + RECONNECT_MS;
    lm_status status;
    while ((status = lm_link_open(&feed->link, feed->address, error)) != LM_OK &&
           lm_link_now() < deadline) {
        lm_link_sleep(SLOWEST_POLL_MS);
    }
    return status;
}

static bool is_silent(const lm_printer_state *state)
{
    return !lm_status_is_expected(LM_STATUS_AUTO, state);
}

/*
 * A printer serves one connection at a time. Its network stack accepts the next one too, and leaves
 * it unread, which looks like a printer that has no status. The difference is that a printer closes
 * a connection when it has read its end.
 */
lm_status lm_feed_ask_state(lm_printer_state *out, lm_feed *feed, lm_status_mode mode,
                            lm_error *error)
{
    int wait = mode == LM_STATUS_ON ? LM_ANSWER_MS : LM_PROBE_MS;
    lm_status status = lm_printer_ask_state(out, &feed->link, wait, error);
    if (status != LM_OK || !is_silent(out) || feed->link.kind != LM_LINK_SOCKET) {
        return status;
    }
    bool answered_late;
    if (!lm_link_end_input(&feed->link, CLOSE_MS, &answered_late) && !answered_late) {
        out->is_port_held = true;
        return LM_OK;
    }
    status = reconnect(feed, error);
    if (status == LM_OK && answered_late) {
        status = lm_printer_ask_state(out, &feed->link, LM_ANSWER_MS, error);
        out->is_port_held = is_silent(out); /* it does have a status, so the port was taken again */
    }
    return status;
}

static lm_status command(lm_feed *feed, const char *text, int patience, lm_error *error)
{
    return lm_link_write(&feed->link, text, strlen(text), patience, error);
}

static lm_status ask_sound(lm_printer_state *state, lm_feed *feed, lm_error *error)
{
    lm_status status = lm_printer_ask_state(state, &feed->link, LM_ANSWER_MS, error);
    return status == LM_OK ? lm_printer_require_sound(state, error) : status;
}

/*
 * Asks until the printer holds no more than `most` labels. Only a status without a fault counts.
 * A label that has just left the queue may still be under the head, so it is done only when the
 * next one has left too.
 */
static lm_status wait_until_holding(lm_feed *feed, size_t most, lm_error *error)
{
    size_t least = SIZE_MAX;
    long long moved = 0;
    for (int pause = QUICKEST_POLL_MS;; pause = MIN(2 * pause, SLOWEST_POLL_MS)) {
        lm_printer_state state;
        lm_status status = ask_sound(&state, feed, error);
        if (status != LM_OK) {
            return status;
        }
        size_t held = state.status.waiting + state.status.partial_format;
        if (!state.status.buffer_full && held < feed->sent) {
            feed->done = MAX(feed->done, feed->sent - held - 1);
        }
        if (!state.status.buffer_full && held <= most) {
            return LM_OK;
        }
        if (held < least) {
            least = held;
            moved = lm_link_now();
        }
        int patience = state.status.label_offered ? TAKING_MS : STALL_MS;
        if (lm_link_now() - moved > patience) {
            return lm_fail(error, LM_UNREACHABLE, "no label came out for %d s", patience / 1000);
        }
        lm_link_sleep(pause);
    }
}

/* Half a label from a job that was cut off would be printed on top of the first of this one. */
static lm_status drop_partial_format(lm_feed *feed, lm_error *error)
{
    return feed->link.kind == LM_LINK_FILE ? LM_OK : command(feed, "~JX", STALL_MS, error);
}

lm_status lm_feed_begin(lm_feed *feed, lm_status_mode mode, bool may_wait, lm_error *error)
{
    lm_printer_state state = {0};
    feed->mode = mode;
    lm_status status = mode == LM_STATUS_OFF ? LM_OK : lm_feed_ask_state(&state, feed, mode, error);
    if (status != LM_OK) {
        return status;
    }
    feed->has_status = lm_status_is_expected(mode, &state);
    if (!feed->has_status) {
        return drop_partial_format(feed, error);
    }
    status = lm_printer_require_sound(&state, error);
    if (status == LM_OK && state.status.partial_format) {
        status = drop_partial_format(feed, error);
    }
    if (status != LM_OK || state.status.waiting == 0) {
        return status;
    }
    return may_wait ? wait_until_holding(feed, 0, error)
                    : lm_fail_hint(error, LM_UNREACHABLE,
                                   "let them come out, and see whether they are the ones you need",
                                   "it still holds labels of an earlier job");
}

lm_status lm_feed_send(lm_feed *feed, const char *zpl, size_t size, size_t count, lm_error *error)
{
    feed->sent += count;
    lm_status status = lm_link_write(&feed->link, zpl, size, STALL_MS, error);
    if (status != LM_OK || feed->link.kind != LM_LINK_SOCKET) {
        return status;
    }
    return feed->has_status ? wait_until_holding(feed, REFILL_AT, error)
                            : lm_link_flush(&feed->link, STALL_MS, error);
}

/* All that a printer without a status can tell is that it hung up. */
static lm_status watch_for_hang_up(lm_feed *feed, lm_error *error)
{
    char unwanted[256];
    size_t size = 1;
    long long deadline = lm_link_now() + LAST_LABEL_MS;
    lm_status status = LM_OK;
    while (status == LM_OK && size > 0) {
        status = lm_link_read(&feed->link, unwanted, sizeof unwanted, &size, deadline, error);
    }
    if (status == LM_OK && feed->mode == LM_STATUS_OFF) {
        bool has_spoken;
        feed->may_be_unread = !lm_link_end_input(&feed->link, CLOSE_MS, &has_spoken);
    }
    return status;
}

/* A printer that is told to go faster than it can goes slower, so it is asked in any case. */
static lm_status find_speed(double *out, lm_feed *feed, lm_error *error)
{
    double reported = 0;
    lm_status status =
        feed->last_label_mm > 0 ? lm_printer_ask_speed(&reported, &feed->link, error) : LM_OK;
    if (reported >= 1) {
        *out = feed->speed ? MIN(reported, feed->speed) : reported;
    } else {
        *out = feed->speed ? feed->speed : DEFAULT_SPEED;
    }
    return status;
}

/* Some printers stop counting a label when they start it, so they look idle while it prints. */
static lm_status wait_for_last_label(lm_feed *feed, lm_error *error)
{
    long long started = lm_link_now();
    double speed;
    lm_status status = find_speed(&speed, feed, error);
    double seconds = feed->last_label_mm / MM_PER_INCH / speed * TRAVEL_MARGIN;
    long long deadline = started + (long long)(seconds * 1000) + LAST_LABEL_MS;
    for (bool is_out = false; status == LM_OK && !is_out;) {
        long long left = deadline - lm_link_now();
        is_out = left <= LAST_LABEL_MS;
        lm_link_sleep((int)MIN(left, LAST_LABEL_MS));
        status = wait_until_holding(feed, 0, error);
    }
    return status;
}

lm_status lm_feed_finish(lm_feed *feed, lm_error *error)
{
    if (!feed->has_status) {
        return feed->link.kind == LM_LINK_SOCKET ? watch_for_hang_up(feed, error)
                                                 : lm_link_flush(&feed->link, STALL_MS, error);
    }
    lm_status status = wait_until_holding(feed, 0, error);
    if (status == LM_OK) {
        status = wait_for_last_label(feed, error);
    }
    if (status == LM_OK) {
        feed->done = feed->sent;
    }
    return status;
}

void lm_feed_cancel(lm_feed *feed)
{
    if (feed->has_status && feed->sent > feed->done &&
        command(feed, "~JA", CANCEL_MS, NULL) == LM_OK) {
        lm_link_flush(&feed->link, CANCEL_MS, NULL);
    }
}

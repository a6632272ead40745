/*
 * The inside of a running station. One thread owns all of it; the couriers only carry requests.
 *
 * A scan goes from intake.c, which stores it, to sending.c, which settles it with the service.
 * Whichever comes first gives it its one verdict: the service's answer, or offline.c.
 *
 * The queue's memory holds:
 *   place     the service's last word on the "box", "strays", "shipment" and number of "refusals",
 *             and the "serial" that it last took
 *   refusals  the first of the service's list for this station
 *   notices   what went wrong that the service does not list: {at, text, message, scan}
 *   labels    those that are still to be printed: {box, printer, key, attempt}
 *   last      what an undo would apply to: an lm_last_scan
 */
#ifndef LM_STATION_STATE_H
#define LM_STATION_STATE_H

#include "serial/keyboard.h"
#include "station/courier.h"
#include "station/forecast.h"
#include "station/queue.h"
#include "station/splitter.h"
#include "station/station.h"

/* These numbers are stored. */
typedef enum lm_last_scan {
    LM_LAST_TAKEN = 0,
    LM_LAST_REFUSED_BY_SERVICE = 1,
    LM_LAST_REFUSED_HERE = 2, /* the service knows nothing of it */
} lm_last_scan;

typedef struct lm_source {
    int descriptor; /* -1 when there is nothing to read */
    lm_splitter splitter;
    const lm_keyboard *keyboard;
    struct lm_text_stream *file; /* for a regular file, which may be in any encoding */
    double quiet;                /* seconds spent waiting since its last byte */
} lm_source;

typedef enum lm_errand {
    LM_ERRAND_SCAN,
    LM_ERRAND_HEARTBEAT,
    LM_ERRAND_REFUSALS,
} lm_errand;

/* A courier, and when it may try again. Times are by lm_clock_now(). */
typedef struct lm_lane {
    lm_courier *courier;
    double retry_at;
    double failed_at;
    lm_error obstacle; /* LM_OK while requests get through */
} lm_lane;

typedef struct lm_station {
    const lm_station_options *options;
    const char *name;
    lm_station_summary *summary;
    lm_decoder decoder;
    lm_queue *queue;
    json_t *memory;
    double patience; /* seconds */
    double ended_at; /* when the input did, or 0 */
    bool is_stopping;
    lm_error failure; /* what ended the input, if something did */

    lm_source input;
    lm_source device;
    long long baud;
    double device_retry_at;
    lm_error device_problem;

    /* Scans with no verdict yet, oldest first. One that is not in the queue has an "error". */
    json_t *untold;
    lm_forecast forecast;
    bool has_forecast; /* false once the service has said something newer */

    lm_lane scans;
    lm_errand errand;
    json_t *in_flight;   /* the scan that is being sent */
    long long exposed;   /* the number of a scan that may have reached the service */
    long long to_list;   /* that of one which is sent again, for the service to list its refusal */
    bool was_exposed;    /* before this attempt */
    bool is_greeted;     /* a heartbeat has been answered since the last failure */
    bool owes_heartbeat; /* the service believes that scans are waiting */
    double heard_at;
    long long refusals_listed; /* their number when the list was fetched */

    lm_lane labels;
    json_t *label_in_flight; /* it has left the list if it was cancelled meanwhile */
    json_t *failed_boxes;    /* its keys are those whose label failed in this run, and is wanted */
} lm_station;

/* intake.c */
lm_status lm_intake_open(lm_station *station, const char *encoding, lm_error *error);
void lm_intake_close(lm_station *station);
void lm_intake_read(lm_station *station, lm_source *source);
void lm_intake_reconnect(lm_station *station);
void lm_intake_end(lm_station *station);

/* offline.c */

/* Gives the verdicts that need no service, and with `all` does not wait for it for the rest. */
void lm_offline_decide(lm_station *station, bool all);

/* The forecast after every scan that has had amber, or NULL when the mode has none. */
lm_forecast *lm_offline_forecast(lm_station *station);

/* sending.c */
void lm_sending_next(lm_station *station);
void lm_sending_collect(lm_station *station);
void lm_lane_fail(lm_lane *lane, const lm_error *obstacle, double pause);

/* labels.c */

/* Brings the waiting labels up to date with the service's answer to a scan. */
void lm_labels_update(lm_station *station, const json_t *scan, const json_t *answer);
void lm_labels_next(lm_station *station);
void lm_labels_collect(lm_station *station);

/* results.c. Each of these releases `result`. */
void lm_results_show(lm_station *station, json_t *result);

/* The verdict of the oldest scan that has none. */
void lm_results_verdict(lm_station *station, json_t *result);

/* What became of `scan`, which had amber or was made before a restart. */
void lm_results_replay(lm_station *station, const json_t *scan, json_t *result);

/* A result with the verdict "refused", and a word on keyboard layouts if one would explain it. */
json_t *lm_results_refusal(const lm_station *station, const char *text, lm_error *problem);

void lm_results_status(lm_station *station);

/* memory.c. Changes are stored by the next lm_queue_update(). */
json_t *lm_memory_list(lm_station *station, const char *name);
lm_last_scan lm_memory_last(const lm_station *station);
void lm_memory_set_last(lm_station *station, lm_last_scan last);
void lm_memory_set_place(lm_station *station, const json_t *answer, const char *text);
void lm_memory_add_notice(lm_station *station, const char *text, const char *message, json_t *scan);

enum {
    LM_TIME_SIZE = sizeof "2026-12-20T08:15:02.123Z"
};

const char *lm_time_now(char out[LM_TIME_SIZE]);

#endif

/* Starting a station, waiting for whatever comes next, and ending it. */
#include <math.h>
#include <poll.h>
#include <string.h>

#include "base/clock.h"
#include "ops/names.h"
#include "remote/service.h"
#include "station/state.h"

/* In seconds. */
static const double USUAL_PATIENCE = 0.9;
static const double SILENCE = 5; /* after which a service is given up, when nobody is waiting */
static const double STOPPING_TIME = 2;
static const double SCAN_TIMEOUT = 10;
static const double PRINT_TIMEOUT = 120;

enum {
    TICK_MS = 100,
    NAME_LIMIT = 64,     /* the service's */
    UNTOLD_LIMIT = 1000, /* a long file is not read further ahead than this */
    WAIT_LIMIT_MS = 600 * 1000,
};

static lm_status check_start(const lm_station *station, const lm_session_options *given,
                             lm_error *error)
{
    if (!given->server) {
        return lm_fail_hint(error, LM_USAGE,
                            "run `lotmark serve` where the database is, and there `lotmark token "
                            "create NAME --role operator`; then set LOTMARK_TOKEN here, and give "
                            "--server URL (http://127.0.0.1:8128 on the same machine)",
                            "a station needs a service to send its scans to");
    }
    lm_status status = lm_service_check_url(given->server, error);
    if (status != LM_OK) {
        return status;
    }
    if (!given->token) {
        return lm_fail_hint(error, LM_FORBIDDEN,
                            "set LOTMARK_TOKEN; an admin makes one with `lotmark token create`",
                            "the service at %s needs a token", given->server);
    }
    size_t length = strlen(station->name);
    if (length > NAME_LIMIT || !station->name[strspn(station->name, " ")] ||
        lm_line_check(station->name, length, NULL) != LM_OK) {
        return lm_fail(error, LM_USAGE, "a station's name is one line of UTF-8, of 1 to %d bytes",
                       NAME_LIMIT);
    }
    if (station->options->wait_ms > WAIT_LIMIT_MS) {
        return lm_fail(error, LM_USAGE, "--wait is at most %d ms", WAIT_LIMIT_MS);
    }
    return LM_OK;
}

static lm_status start(lm_station *station, lm_session *session, lm_error *error)
{
    const lm_session_options *given = &session->options;
    const lm_catalog *catalog;
    lm_status status = check_start(station, given, error);
    if (status == LM_OK && (status = lm_session_catalog(&catalog, session, error)) == LM_OK) {
        status = lm_decoder_init(&station->decoder, catalog, NULL, error);
    }
    /* A station runs for months, and may boot with its clock in 1970. It refuses no date. */
    station->decoder.latest = (lm_date){LM_LAST_YEAR, 1, 1};
    if (status == LM_OK) {
        status = lm_queue_open(&station->queue, given->home, station->name, error);
    }
    if (status != LM_OK || (status = lm_intake_open(station, given->encoding, error)) != LM_OK) {
        return status;
    }
    station->memory = lm_queue_memory(station->queue);
    long long wait_ms = station->options->wait_ms;
    station->patience = wait_ms               ? (double)wait_ms / 1000
                        : station->input.file ? SILENCE
                                              : USUAL_PATIENCE;
    status = lm_courier_new(&station->scans.courier, given, station->name,
                            fmax(SCAN_TIMEOUT, station->patience), error);
    if (status == LM_OK) {
        status =
            lm_courier_new(&station->labels.courier, given, station->name, PRINT_TIMEOUT, error);
    }
    return status;
}

static bool has_failed_since_end(const lm_station *station, const lm_lane *lane)
{
    return lane->failed_at >= station->ended_at;
}

/* At the end of its input it goes on for as long as it gets anywhere. */
static bool is_over(lm_station *station)
{
    if (station->ended_at == 0) {
        return false;
    }
    if (station->is_stopping && lm_clock_now() >= station->ended_at + STOPPING_TIME) {
        return true;
    }
    const lm_courier *courier = station->scans.courier;
    size_t labels = json_array_size(lm_memory_list(station, "labels"));
    bool has_work = lm_queue_length(station->queue) > 0 || labels > 0;
    double limit = has_work ? fmax(SILENCE, station->patience) : station->patience;
    bool is_away =
        has_failed_since_end(station, &station->scans) || lm_courier_delay(courier) >= limit;
    bool has_sent_all = lm_queue_length(station->queue) == 0 && !lm_courier_is_busy(courier) &&
                        station->is_greeted && !station->owes_heartbeat;
    bool has_printed_all = (labels == 0 && !lm_courier_is_busy(station->labels.courier)) ||
                           has_failed_since_end(station, &station->labels);
    return is_away || (has_sent_all && has_printed_all);
}

static void wait_and_act(lm_station *station)
{
    enum {
        SCAN_REPLY,
        LABEL_REPLY,
        INPUT,
        DEVICE,
        STOP,
        WATCHED,
    };
    bool is_reading = station->ended_at == 0 && json_array_size(station->untold) < UNTOLD_LIMIT;
    struct pollfd watched[WATCHED] = {
        [SCAN_REPLY] = {lm_courier_descriptor(station->scans.courier), POLLIN, 0},
        [LABEL_REPLY] = {lm_courier_descriptor(station->labels.courier), POLLIN, 0},
        [INPUT] = {is_reading ? station->input.descriptor : -1, POLLIN, 0},
        [DEVICE] = {is_reading ? station->device.descriptor : -1, POLLIN, 0},
        [STOP] = {station->is_stopping ? -1 : station->options->stop, POLLIN, 0},
    };
    double before = lm_clock_now();
    poll(watched, WATCHED, TICK_MS);
    /* Only this counts as a pause in typing: a slow disk must not make one. */
    station->input.quiet += lm_clock_now() - before;

    if (watched[INPUT].revents) {
        lm_intake_read(station, &station->input);
    }
    if (watched[DEVICE].revents) {
        lm_intake_read(station, &station->device);
    }
    if (watched[SCAN_REPLY].revents) {
        lm_sending_collect(station);
    }
    if (watched[LABEL_REPLY].revents) {
        lm_labels_collect(station);
    }
    if (watched[STOP].revents) {
        station->is_stopping = true;
        lm_intake_end(station);
    }
}

static void run(lm_station *station)
{
    lm_lane *lane = &station->scans;
    while (!is_over(station)) {
        if (lane->obstacle.code == LM_OK && lm_courier_delay(lane->courier) >= station->patience) {
            lm_error_set(&lane->obstacle, LM_UNREACHABLE, "the service is not answering");
        }
        lm_intake_reconnect(station);
        lm_offline_decide(station, false);
        lm_sending_next(station);
        lm_labels_next(station);
        if (station->options->wants_status) {
            lm_results_status(station);
        }
        wait_and_act(station);
    }
    if (lane->obstacle.code == LM_OK && lm_courier_is_busy(lane->courier)) {
        lm_error_set(&lane->obstacle, LM_UNREACHABLE, "the service has not answered yet");
    }
    lm_offline_decide(station, true);

    lm_station_summary *summary = station->summary;
    summary->waiting = lm_queue_length(station->queue);
    summary->labels_waiting = json_array_size(lm_memory_list(station, "labels"));
    summary->labels_failed = json_object_size(station->failed_boxes);
    summary->obstacle = lane->obstacle.code != LM_OK ? lane->obstacle : station->labels.obstacle;
}

lm_status lm_station_run(lm_station_summary *summary, lm_session *session,
                         const lm_station_options *options, lm_error *error)
{
    char host[LM_HOST_SIZE];
    *summary = (lm_station_summary){0};
    lm_station station = {.options = options,
                          .name = lm_session_station(session, host),
                          .summary = summary,
                          .device.descriptor = -1,
                          .untold = json_array(),
                          .failed_boxes = json_object()};
    lm_status status = station.untold && station.failed_boxes ? start(&station, session, error)
                                                              : lm_fail_memory(error);
    if (status == LM_OK) {
        run(&station);
        *error = station.failure;
        status = station.failure.code;
    }
    lm_courier_free(station.scans.courier);
    lm_courier_free(station.labels.courier);
    lm_intake_close(&station);
    lm_forecast_free(&station.forecast);
    json_decref(station.in_flight);
    json_decref(station.untold);
    json_decref(station.label_in_flight);
    json_decref(station.failed_boxes);
    lm_queue_close(station.queue);
    return status;
}

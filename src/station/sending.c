/* Settling the queue with the service: strictly in order, and each scan under its own key. */
#include <string.h>

#include "base/clock.h"
#include "station/state.h"

static const double RETRY_SECONDS = 1;
static const double HEARTBEAT_SECONDS = 5;

enum {
    REFUSALS_SHOWN = 20
};

void lm_lane_fail(lm_lane *lane, const lm_error *obstacle, double pause)
{
    lane->obstacle = *obstacle;
    lane->failed_at = lm_clock_now();
    lane->retry_at = lane->failed_at + pause;
}

static void go_offline(lm_station *station, const lm_error *obstacle)
{
    lm_lane_fail(&station->scans, obstacle, RETRY_SECONDS);
    station->is_greeted = false;
    lm_offline_decide(station, true);
}

static long long refusal_count(const lm_station *station)
{
    return lm_json_integer(json_object_get(station->memory, "place"), "refusals", 0);
}

static void send_heartbeat(lm_station *station)
{
    lm_buffer path = {0};
    lm_buffer_add_text(&path, "/v1/stations/");
    lm_url_add_escaped(&path, station->name);
    lm_buffer_add_text(&path, "/heartbeats");
    json_t *body = json_pack("{ss}", "mode", station->options->mode);
    size_t waiting = lm_queue_length(station->queue);
    if (waiting > 0) {
        json_object_set_new(body, "waiting", json_integer((json_int_t)waiting));
    }
    station->owes_heartbeat = waiting > 0;
    station->errand = LM_ERRAND_HEARTBEAT;
    lm_courier_send(station->scans.courier, lm_buffer_text(&path), body, NULL);
    lm_buffer_free(&path);
}

static void ask_for_refusals(lm_station *station)
{
    lm_buffer path = {0};
    lm_buffer_printf(&path, "/v1/refusals?limit=%d&station=", REFUSALS_SHOWN);
    lm_url_add_escaped(&path, station->name);
    station->errand = LM_ERRAND_REFUSALS;
    lm_courier_send(station->scans.courier, lm_buffer_text(&path), NULL, NULL);
    lm_buffer_free(&path);
}

static bool is_queued(const lm_station *station, const json_t *scan)
{
    return lm_json_integer(scan, "queued", 0) ||
           lm_json_integer(scan, "number", 0) == station->to_list;
}

static void send_scan(lm_station *station, json_t *scan)
{
    long long number = lm_json_integer(scan, "number", 0);
    lm_buffer key = {0};
    lm_buffer_printf(&key, "%s%s", lm_json_text(scan, "key", ""),
                     number == station->to_list ? "-q" : "");
    json_t *body = json_pack("{ss ss ss ss ss* ss* sb}",             //
                             "station", station->name,               //
                             "mode", lm_json_text(scan, "mode", ""), //
                             "text", lm_json_text(scan, "text", ""), //
                             "at", lm_json_text(scan, "at", ""),     //
                             "to", lm_json_text(scan, "to", NULL),   //
                             "ref", lm_json_text(scan, "ref", NULL), //
                             "queued", is_queued(station, scan));
    station->was_exposed = station->exposed == number;
    station->exposed = number;
    station->in_flight = scan;
    station->errand = LM_ERRAND_SCAN;
    lm_courier_send(station->scans.courier, "/v1/scans", body, lm_buffer_text(&key));
    lm_buffer_free(&key);
}

/* After a failure a heartbeat goes first, so that a new scan can still be checked and withdrawn. */
void lm_sending_next(lm_station *station)
{
    double now = lm_clock_now();
    if (lm_courier_is_busy(station->scans.courier) || now < station->scans.retry_at) {
        return;
    }
    json_t *scan = NULL;
    lm_error problem;
    bool is_running = station->ended_at == 0;
    if (station->is_greeted && lm_queue_next(station->queue, 0, &scan, &problem) != LM_OK) {
        go_offline(station, &problem);
    } else if (scan) {
        send_scan(station, scan);
    } else if (!station->is_greeted || station->owes_heartbeat ||
               (is_running && now >= station->heard_at + HEARTBEAT_SECONDS)) {
        send_heartbeat(station);
    } else if (is_running && refusal_count(station) != station->refusals_listed) {
        ask_for_refusals(station);
    }
}

/* The service's answer with the same keys for every verdict, though a refusal comes as a problem.
 */
static json_t *result_of(const lm_station *station, const char *text, lm_reply *reply)
{
    static const char *const kept[] = {"verdict", "id",     "message",  "closed",  "item",
                                       "box",     "strays", "shipment", "warnings"};
    bool is_refused = strcmp(lm_json_text(reply->body, "verdict", "refused"), "refused") == 0;
    json_t *result =
        is_refused ? lm_results_refusal(station, text, &reply->problem) : json_object();
    for (size_t i = 0; i < LM_COUNT(kept); i++) {
        if (!json_object_get(result, kept[i])) {
            json_object_set(result, kept[i], json_object_get(reply->body, kept[i]));
        }
    }
    return result;
}

static void remember(lm_station *station, json_t *scan, const lm_reply *reply, bool is_untold)
{
    const char *text = lm_json_text(scan, "text", "");
    const char *verdict = lm_json_text(reply->body, "verdict", "");
    bool is_refused = strcmp(verdict, "refused") == 0;
    if (reply->kind == LM_REJECTED) {
        lm_memory_add_notice(station, text, reply->problem.message, scan);
        station->has_forecast = false;
    } else {
        lm_memory_set_place(station, reply->body, is_refused ? NULL : text);
    }
    if (is_untold && strcmp(verdict, "repeat") != 0) {
        lm_memory_set_last(station, reply->kind == LM_REJECTED ? LM_LAST_REFUSED_HERE
                                    : is_refused               ? LM_LAST_REFUSED_BY_SERVICE
                                                               : LM_LAST_TAKEN);
    }
    lm_labels_update(station, scan, reply->body);
}

static void settle(lm_station *station, json_t *scan, lm_reply *reply)
{
    long long number = lm_json_integer(scan, "number", 0);
    bool is_untold = number == lm_json_integer(json_array_get(station->untold, 0), "number", 0);
    bool is_lookup = strcmp(lm_json_text(scan, "mode", ""), "lookup") == 0;
    bool is_refused = strcmp(lm_json_text(reply->body, "verdict", ""), "refused") == 0;
    /* The service believes that the operator saw red. After a restart this comes round again. */
    if (is_refused && !is_untold && !is_lookup && !is_queued(station, scan)) {
        station->to_list = number;
        return;
    }
    remember(station, scan, reply, is_untold);
    /* Before the verdict: a refusal that was shown must not be replayed as one that was not. */
    lm_queue_update(station->queue, LM_SCAN_SETTLED, number, NULL);
    json_t *result = result_of(station, lm_json_text(scan, "text", ""), reply);
    if (is_untold) {
        lm_results_verdict(station, result);
    } else {
        lm_results_replay(station, scan, result);
    }
}

static bool take_scan_reply(lm_station *station, lm_reply *reply)
{
    json_t *scan = station->in_flight;
    station->in_flight = NULL;
    /* A scan of something unknown has a verdict, so a bare "not found" means a wrong URL. */
    bool is_settled = json_object_get(reply->body, "verdict") ||
                      (reply->kind == LM_REJECTED && reply->problem.code != LM_NOT_FOUND &&
                       reply->problem.code != LM_UNREACHABLE);
    if (is_settled) {
        settle(station, scan, reply);
    } else if (reply->kind == LM_UNSENT && !station->was_exposed) {
        station->exposed = 0;
    }
    json_decref(scan);
    return is_settled;
}

static bool take_heartbeat_reply(lm_station *station, const lm_reply *reply)
{
    if (reply->kind != LM_ANSWERED || !json_object_get(reply->body, "station")) {
        return false;
    }
    station->is_greeted = true;
    lm_memory_set_place(station, reply->body, NULL);
    lm_queue_update(station->queue, LM_NO_SCAN_CHANGE, 0, NULL);
    /* One may have been dismissed and another added, so any list is fetched again. */
    if (json_array_size(lm_memory_list(station, "refusals")) > 0) {
        station->refusals_listed = -1;
    }
    return true;
}

static bool take_refusals(lm_station *station, const lm_reply *reply)
{
    json_t *refusals = json_object_get(reply->body, "items");
    if (reply->kind != LM_ANSWERED || !json_is_array(refusals)) {
        return false;
    }
    station->refusals_listed = refusal_count(station);
    json_object_set(station->memory, "refusals", refusals);
    lm_queue_update(station->queue, LM_NO_SCAN_CHANGE, 0, NULL);
    return true;
}

void lm_sending_collect(lm_station *station)
{
    lm_reply reply;
    lm_courier_collect(station->scans.courier, &reply);
    bool got_through = station->errand == LM_ERRAND_SCAN ? take_scan_reply(station, &reply)
                       : station->errand == LM_ERRAND_HEARTBEAT
                           ? take_heartbeat_reply(station, &reply)
                           : take_refusals(station, &reply);
    if (got_through) {
        station->scans.obstacle.code = LM_OK;
        station->heard_at = lm_clock_now();
    } else {
        go_offline(station, &reply.problem);
    }
    json_decref(reply.body);
}

/* Printing the labels of closed boxes, by a courier of their own so that no scan waits for one. */
#include "base/clock.h"
#include "station/state.h"

static const double SERVICE_RETRY_SECONDS = 1;
static const double PRINTER_RETRY_SECONDS = 3;

void lm_labels_add(lm_station *station, const json_t *scan, const json_t *box)
{
    const char *printer = lm_json_text(scan, "printer", NULL);
    if (printer) {
        json_array_append_new(lm_memory_list(station, "labels"),
                              json_pack("{ss ss ss si}", "box", lm_json_text(box, "id", ""),
                                        "printer", printer, "key", lm_json_text(scan, "key", ""),
                                        "attempt", 1));
    }
}

void lm_labels_next(lm_station *station)
{
    const json_t *label = json_array_get(lm_memory_list(station, "labels"), 0);
    lm_lane *lane = &station->labels;
    if (!label || !station->is_greeted || lm_courier_is_busy(lane->courier) ||
        lm_clock_now() < lane->retry_at) {
        return;
    }
    lm_buffer key = {0};
    lm_buffer_printf(&key, "%s-p%lld", lm_json_text(label, "key", ""),
                     lm_json_integer(label, "attempt", 1));
    lm_courier_send(lane->courier, "/v1/prints",
                    json_pack("{s[s] ss}", "ids", lm_json_text(label, "box", ""), "printer",
                              lm_json_text(label, "printer", "")),
                    lm_buffer_text(&key));
    lm_buffer_free(&key);
}

static void show(lm_station *station, const json_t *label, const char *outcome, const char *message)
{
    lm_results_show(station, json_pack("{ss ss ss ss}", "kind", "label", "outcome", outcome, "id",
                                       lm_json_text(label, "box", ""), "message", message));
}

static void finish(lm_station *station, json_t *label, const lm_reply *reply)
{
    lm_buffer message = {0};
    bool is_printed = reply->kind == LM_ANSWERED;
    if (is_printed) {
        lm_buffer_printf(&message, "label printed on %s", lm_json_text(label, "printer", ""));
        const json_t *job = json_array_get(json_object_get(reply->body, "items"), 0);
        const json_t *warnings = json_object_get(job, "warnings");
        for (size_t i = 0; i < json_array_size(warnings); i++) {
            lm_buffer_printf(&message, "; %s", json_string_value(json_array_get(warnings, i)));
        }
    } else {
        lm_buffer_printf(&message, "label not printed: %s",
                         lm_json_text(reply->body, "detail", ""));
        lm_buffer_printf(&message, "%s%s", *reply->problem.hint ? "; " : "",
                         lm_json_text(reply->body, "hint", ""));
        lm_memory_add_notice(station, lm_json_text(label, "box", ""), lm_buffer_text(&message),
                             NULL);
        station->summary->labels_failed++;
    }
    station->labels.obstacle.code = LM_OK;
    show(station, label, is_printed ? "printed" : "failed", lm_buffer_text(&message));
    json_array_remove(lm_memory_list(station, "labels"), 0);
    lm_buffer_free(&message);
}

/*
 * The old key would only bring back the old answer. A new one is safe, because the service prints
 * a label once, and refuses one that may have come out.
 */
static void wait_for_printer(lm_station *station, json_t *label, const lm_reply *reply)
{
    if (station->labels.obstacle.code == LM_OK) {
        show(station, label, "waiting", lm_json_text(reply->body, "detail", ""));
    }
    json_object_set_new(label, "attempt", json_integer(lm_json_integer(label, "attempt", 1) + 1));
    lm_lane_fail(&station->labels, &reply->problem, PRINTER_RETRY_SECONDS);
}

void lm_labels_collect(lm_station *station)
{
    lm_reply reply;
    lm_courier_collect(station->labels.courier, &reply);
    json_t *label = json_array_get(lm_memory_list(station, "labels"), 0);
    if (reply.kind == LM_UNSETTLED || reply.kind == LM_UNSENT) {
        lm_lane_fail(&station->labels, &reply.problem, SERVICE_RETRY_SECONDS);
    } else if (reply.kind == LM_REJECTED && reply.problem.code == LM_UNREACHABLE) {
        wait_for_printer(station, label, &reply);
    } else {
        finish(station, label, &reply);
    }
    lm_queue_update(station->queue, LM_NO_SCAN_CHANGE, 0, NULL);
    json_decref(reply.body);
}

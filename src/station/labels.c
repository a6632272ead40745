/* Printing the labels of closed boxes, by a courier of their own so that no scan waits for one. */
#include <string.h>

#include "base/clock.h"
#include "station/state.h"

static const double SERVICE_RETRY_SECONDS = 1;
static const double PRINTER_RETRY_SECONDS = 3;

/* Drops the box's waiting label, and the notice of one that failed. */
static void cancel(lm_station *station, const char *box)
{
    json_t *labels = lm_memory_list(station, "labels");
    for (size_t i = json_array_size(labels); i-- > 0;) {
        if (strcmp(lm_json_text(json_array_get(labels, i), "box", ""), box) == 0) {
            json_array_remove(labels, i);
        }
    }
    if (json_array_size(labels) == 0) {
        station->labels.obstacle.code = LM_OK;
    }
    json_t *notices = lm_memory_list(station, "notices");
    for (size_t i = json_array_size(notices); i-- > 0;) {
        const json_t *notice = json_array_get(notices, i);
        if (!json_object_get(notice, "scan") &&
            strcmp(lm_json_text(notice, "text", ""), box) == 0) {
            json_array_remove(notices, i);
        }
    }
    json_object_del(station->failed_boxes, box);
}

void lm_labels_update(lm_station *station, const json_t *scan, const json_t *answer)
{
    const json_t *box = json_object_get(answer, "box");
    const char *id = lm_json_text(box, "id", "");
    const char *printer = lm_json_text(scan, "printer", NULL);
    bool has_closed = json_is_true(json_object_get(answer, "closed"));
    if (has_closed || strcmp(lm_json_text(box, "state", ""), "open") == 0) {
        cancel(station, id);
    }
    if (has_closed && printer) {
        json_array_append_new(lm_memory_list(station, "labels"),
                              json_pack("{ss ss ss si}", "box", id, "printer", printer, "key",
                                        lm_json_text(scan, "key", ""), "attempt", 1));
    }
}

/* Scans go first, since one that is still in the queue may reopen the box. */
void lm_labels_next(lm_station *station)
{
    json_t *label = json_array_get(lm_memory_list(station, "labels"), 0);
    lm_lane *lane = &station->labels;
    if (!label || !station->is_greeted || lm_queue_length(station->queue) > 0 ||
        lm_courier_is_busy(lane->courier) || lm_clock_now() < lane->retry_at) {
        return;
    }
    station->label_in_flight = json_incref(label);
    /* By a key of this form the service knows that the print is automatic. */
    lm_buffer key = {0};
    lm_buffer_printf(&key, "%s-p%lld", lm_json_text(label, "key", ""),
                     lm_json_integer(label, "attempt", 1));
    lm_courier_send(lane->courier, "/v1/prints",
                    json_pack("{s[s] ss}", "ids", lm_json_text(label, "box", ""), "printer",
                              lm_json_text(label, "printer", "")),
                    lm_buffer_text(&key));
    lm_buffer_free(&key);
}

static json_t *new_result(const json_t *label, const char *outcome, const char *message)
{
    return json_pack("{ss ss ss ss}", "kind", "label", "outcome", outcome, "id",
                     lm_json_text(label, "box", ""), "message", message);
}

static void show_printed(lm_station *station, const json_t *label, const lm_reply *reply)
{
    const json_t *job = json_array_get(json_object_get(reply->body, "items"), 0);
    if (lm_json_integer(job, "count", 1) == 0) {
        return; /* an earlier request printed this very label */
    }
    json_t *warnings = json_array();
    if (lm_json_integer(job, "labelled_before", 0) > 0) {
        json_array_append_new(warnings, json_string("destroy any earlier label of this box"));
    }
    json_array_extend(warnings, json_object_get(job, "warnings"));
    lm_buffer message = {0};
    lm_buffer_printf(&message, "label printed on %s", lm_json_text(label, "printer", ""));
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        lm_buffer_printf(&message, "; %s", json_string_value(json_array_get(warnings, i)));
    }
    json_t *result = new_result(label, "printed", lm_buffer_text(&message));
    json_object_set_new(result, "warnings", warnings);
    lm_results_show(station, result);
    lm_buffer_free(&message);
}

static void note_failure(lm_station *station, const json_t *label, const lm_reply *reply)
{
    const char *box = lm_json_text(label, "box", "");
    lm_buffer message = {0};
    lm_buffer_printf(&message, "label not printed: %s%s%s", lm_json_text(reply->body, "detail", ""),
                     *reply->problem.hint ? "; " : "", lm_json_text(reply->body, "hint", ""));
    lm_memory_add_notice(station, box, lm_buffer_text(&message), NULL);
    json_object_set_new(station->failed_boxes, box, json_true());
    lm_results_show(station, new_result(label, "failed", lm_buffer_text(&message)));
    lm_buffer_free(&message);
}

/*
 * The old key would only bring back the old answer. A new one is safe, because the service prints
 * a label once, and refuses one that may have come out.
 */
static void wait_for_printer(lm_station *station, json_t *label, const lm_reply *reply)
{
    if (station->labels.obstacle.code == LM_OK) {
        lm_results_show(station,
                        new_result(label, "waiting", lm_json_text(reply->body, "detail", "")));
    }
    json_object_set_new(label, "attempt", json_integer(lm_json_integer(label, "attempt", 1) + 1));
    lm_lane_fail(&station->labels, &reply->problem, PRINTER_RETRY_SECONDS);
}

/* For the first label of the list. */
static void take_reply(lm_station *station, json_t *label, const lm_reply *reply)
{
    if (reply->kind == LM_UNSETTLED || reply->kind == LM_UNSENT) {
        lm_lane_fail(&station->labels, &reply->problem, SERVICE_RETRY_SECONDS);
    } else if (reply->kind == LM_REJECTED && reply->problem.code == LM_UNREACHABLE) {
        wait_for_printer(station, label, reply);
    } else {
        if (reply->kind == LM_REJECTED) {
            note_failure(station, label, reply);
        }
        station->labels.obstacle.code = LM_OK;
        json_array_remove(lm_memory_list(station, "labels"), 0);
    }
    lm_queue_update(station->queue, LM_NO_SCAN_CHANGE, 0, NULL);
}

/* Of a label that was cancelled on its way, it only matters whether it came out. */
void lm_labels_collect(lm_station *station)
{
    lm_reply reply;
    lm_courier_collect(station->labels.courier, &reply);
    json_t *label = station->label_in_flight;
    station->label_in_flight = NULL;
    if (reply.kind == LM_ANSWERED) {
        show_printed(station, label, &reply);
    }
    if (label == json_array_get(lm_memory_list(station, "labels"), 0)) {
        take_reply(station, label, &reply);
    }
    json_decref(label);
    json_decref(reply.body);
}

/* What a station remembers besides its scans. state.h lists it. */
#include <string.h>
#include <time.h>

#include "ops/call.h"
#include "station/state.h"

const char *lm_time_now(char out[LM_TIME_SIZE])
{
    struct timespec now;
    struct tm parts;
    clock_gettime(CLOCK_REALTIME, &now);
    size_t length = strftime(out, LM_TIME_SIZE, "%FT%T", gmtime_r(&now.tv_sec, &parts));
    snprintf(out + length, LM_TIME_SIZE - length, ".%03ldZ", now.tv_nsec / 1000000);
    return out;
}

json_t *lm_memory_list(lm_station *station, const char *name)
{
    if (!json_is_array(json_object_get(station->memory, name))) {
        json_object_set_new(station->memory, name, json_array());
    }
    return json_object_get(station->memory, name);
}

lm_last_scan lm_memory_last(const lm_station *station)
{
    return (lm_last_scan)lm_json_integer(station->memory, "last", LM_LAST_TAKEN);
}

void lm_memory_set_last(lm_station *station, lm_last_scan last)
{
    if (strcmp(station->options->mode, "pack") != 0) {
        return; /* only packing is undone */
    }
    /* The service will spend the next undo on its own refusal, so this one needs no care. */
    if (last != LM_LAST_REFUSED_HERE || lm_memory_last(station) != LM_LAST_REFUSED_BY_SERVICE) {
        json_object_set_new(station->memory, "last", json_integer(last));
    }
}

/* A shipment's lists can be long, and this is stored at every scan. */
static json_t *shipment_in_brief(const json_t *shipment)
{
    return json_pack("{sO sO}", "id", json_object_get(shipment, "id"), "count",
                     json_object_get(shipment, "count"));
}

/* `text` is what the service has just taken, or NULL. */
void lm_memory_set_place(lm_station *station, const json_t *answer, const char *text)
{
    const json_t *before = json_object_get(station->memory, "place");
    json_t *box = json_object_get(answer, "box");
    char key[LM_ID_SIZE];
    const char *serial = NULL;
    if (text && lm_id_key(key, text, NULL) == LM_OK) {
        serial = key;
    } else if (json_equal(box, json_object_get(before, "box"))) {
        serial = lm_json_text(before, "serial", NULL);
    }
    json_object_set_new(station->memory, "place",
                        json_pack("{ss sO? sO? so? sI ss?}",                   //
                                  "mode", lm_json_text(answer, "mode", ""),    //
                                  "box", box,                                  //
                                  "strays", json_object_get(answer, "strays"), //
                                  "shipment",                                  //
                                  shipment_in_brief(json_object_get(answer, "shipment")),
                                  "refusals", lm_json_integer(answer, "refusals", 0), //
                                  "serial", serial));
    station->has_forecast = false;
}

void lm_memory_add_notice(lm_station *station, const char *text, const char *message, json_t *scan)
{
    char now[LM_TIME_SIZE];
    json_array_append_new(lm_memory_list(station, "notices"),
                          json_pack("{ss ss ss sO*}", "at", lm_time_now(now), "text", text,
                                    "message", message, "scan", scan));
}

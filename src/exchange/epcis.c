#include "exchange/epcis.h"

#include <string.h>
#include <time.h>

#include "base/json_writer.h"
#include "remote/url.h"

#define GS1_CONTEXT "https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld"

typedef enum shape {
    PLAIN,
    MODULES_MADE,
    AGGREGATION,
    LEAVING,
} shape;

/* The words are those of GS1's Core Business Vocabulary 2.0. */
typedef struct meaning {
    const char *step;
    const char *name; /* lotmark:event */
    shape shape;
    const char *action;
    const char *business_step;
    const char *disposition;
    const char *kind; /* of what is commissioned */
} meaning;

static const meaning meanings[] = {
    {"commission", "commission", MODULES_MADE, "ADD", "commissioning", "active", "module"},
    {"open box", "commission", PLAIN, "ADD", "commissioning", "active", "box"},
    {"open pallet", "commission", PLAIN, "ADD", "commissioning", "active", "pallet"},
    {"pack box", "pack", AGGREGATION, "ADD", "packing", "in_progress", NULL},
    {"pack pallet", "pack", AGGREGATION, "ADD", "packing", "in_progress", NULL},
    /* A disposition would hide that a module is held or scrapped. */
    {"unpack", "unpack", AGGREGATION, "DELETE", "unpacking", NULL, NULL},
    {"ship", "ship", LEAVING, "OBSERVE", "shipping", "in_transit", NULL},
    {"return", "return", PLAIN, "OBSERVE", "receiving", "returned", NULL},
    /* Not `decommissioning` and `inactive`, which say that the object may be used again. */
    {"scrap", "scrap", PLAIN, "DELETE", "destroying", "destroyed", NULL},
    {"hold", "hold", PLAIN, "OBSERVE", "holding", "non_sellable_other", NULL},
    /* There is no word for a release. A hold is for review, and a review is `inspecting`. */
    {"release", "release", PLAIN, "OBSERVE", "inspecting", "conformant", NULL},
    {"release blocked", "release", PLAIN, "OBSERVE", "inspecting", "non_sellable_other", NULL},
};

typedef struct writer {
    lm_buffer *out;
    const char *base_uri;
    lm_buffer uri; /* scratch */
} writer;

static void write_uri_of(writer *self, const char *key, const char *path, const char *id,
                         size_t size)
{
    lm_buffer_truncate(&self->uri, 0);
    lm_buffer_add_text(&self->uri, self->base_uri);
    lm_buffer_add_text(&self->uri, path);
    lm_url_add_escaped_bytes(&self->uri, id, size);
    lm_json_write_text(self->out, key, lm_buffer_text(&self->uri));
}

static void write_uri(writer *self, const char *key, const char *path, const char *id)
{
    write_uri_of(self, key, path, id, strlen(id));
}

static void write_if_known(lm_buffer *out, const char *key, const char *text)
{
    if (text) {
        lm_json_write_text(out, key, text);
    }
}

static size_t line_size(const char *line)
{
    return strcspn(line, "\n");
}

/* NULL after the last. */
static const char *next_line(const char *line)
{
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

static void write_members(writer *self, const char *key, const char *members)
{
    lm_json_begin_list(self->out, key);
    for (const char *id = members; id; id = next_line(id)) {
        write_uri_of(self, NULL, "/obj/", id, line_size(id));
    }
    lm_json_end_list(self->out);
}

static void write_location(writer *self, const char *key, const char *name)
{
    lm_json_begin_object(self->out, key);
    write_uri(self, "id", "/loc/", name);
    lm_json_end_object(self->out);
}

/* A list of one {"type": TYPE, KEY: URI}. */
static void write_typed(writer *self, const char *list, const char *type, const char *key,
                        const char *path, const char *id)
{
    lm_json_begin_list(self->out, list);
    lm_json_begin_object(self->out, NULL);
    lm_json_write_text(self->out, "type", type);
    write_uri(self, key, path, id);
    lm_json_end_object(self->out);
    lm_json_end_list(self->out);
}

/* Pairs, because a list in JSON-LD has no order. */
static void write_customer_serials(writer *self, const lm_epcis_event *event)
{
    const char *serial = event->customer_serials;
    if (!serial || !serial[strspn(serial, "\n")]) {
        return;
    }
    lm_json_begin_list(self->out, "lotmark:customerSerials");
    for (const char *id = event->members; id && serial; id = next_line(id)) {
        if (line_size(serial) > 0) {
            lm_json_begin_object(self->out, NULL);
            lm_json_write_bytes(self->out, "lotmark:serial", id, line_size(id));
            lm_json_write_bytes(self->out, "lotmark:customerSerial", serial, line_size(serial));
            lm_json_end_object(self->out);
        }
        serial = next_line(serial);
    }
    lm_json_end_list(self->out);
}

static void write_making(writer *self, const lm_epcis_event *event)
{
    lm_json_begin_object(self->out, "ilmd");
    lm_json_write_text(self->out, "cbvmda:lotNumber", event->lot);
    lm_json_write_text(self->out, "lotmark:model", event->model);
    lm_json_write_text(self->out, "lotmark:date", event->date);
    lm_json_write_raw(self->out, "lotmark:zbd", event->zbd);
    lm_json_end_object(self->out);
    write_customer_serials(self, event);
}

static void write_shipment(writer *self, const lm_epcis_event *event, bool leaving)
{
    write_typed(self, "bizTransactionList", "desadv", "bizTransaction", "/bt/", event->container);
    write_typed(self, leaving ? "destinationList" : "sourceList", "owning_party",
                leaving ? "destination" : "source", "/sd/", event->customer);
    lm_json_write_text(self->out, "lotmark:customer", event->customer);
    write_if_known(self->out, "lotmark:ref", event->reference);
    write_if_known(self->out, "lotmark:shippedOn", event->shipped_on);
}

static void write_standard_part(writer *self, const meaning *sense, const lm_epcis_event *event)
{
    lm_buffer *out = self->out;
    bool aggregates = sense->shape == AGGREGATION;
    lm_json_write_text(out, "type", aggregates ? "AggregationEvent" : "ObjectEvent");
    lm_buffer_printf(out, ",\"eventID\":\"urn:uuid:%s\"", event->uuid);
    lm_json_write_text(out, "eventTime", event->time);
    lm_json_write_text(out, "eventTimeZoneOffset", event->offset);
    lm_json_write_text(out, "action", sense->action);
    lm_json_write_text(out, "bizStep", sense->business_step);
    write_if_known(out, "disposition", sense->disposition);
    if (aggregates) {
        write_uri(self, "parentID", "/obj/", event->container);
    }
    write_members(self, aggregates ? "childEPCs" : "epcList", event->members);
    write_location(self, "readPoint", event->station);
}

static const meaning *meaning_of(const char *step)
{
    for (size_t i = 0; i < LM_COUNT(meanings); i++) {
        if (strcmp(meanings[i].step, step) == 0) {
            return &meanings[i];
        }
    }
    return NULL;
}

lm_status lm_epcis_write_event(lm_buffer *out, const char *base_uri, const lm_epcis_event *event,
                               lm_error *error)
{
    const meaning *sense = meaning_of(event->step);
    if (!sense) {
        return lm_fail(error, LM_INTERNAL, "'%s' has no meaning in EPCIS", event->step);
    }
    writer self = {.out = out, .base_uri = base_uri};
    lm_json_begin_object(out, NULL);
    write_standard_part(&self, sense, event);
    if (sense->shape == MODULES_MADE) {
        write_making(&self, event);
    } else if (event->customer) { /* an imported return names no shipment */
        write_shipment(&self, event, sense->shape == LEAVING);
    }
    lm_json_write_text(out, "lotmark:event", sense->name);
    lm_json_write_raw(out, "lotmark:sequence", event->sequence);
    write_if_known(out, "lotmark:kind", sense->kind);
    write_if_known(out, "lotmark:hold", event->hold);
    write_if_known(out, "lotmark:reason", event->reason);
    if (event->imported) {
        lm_json_write_boolean(out, "lotmark:imported", true);
    }
    lm_json_end_object(out);
    lm_status status = lm_buffer_status(self.uri.failed ? &self.uri : out, error);
    lm_buffer_free(&self.uri);
    return status;
}

/* A base URI has no character that JSON would escape. */
void lm_epcis_write_start(lm_buffer *out, const char *base_uri)
{
    char created[sizeof "2026-12-20T08:15:02Z"];
    time_t now = time(NULL);
    struct tm parts;
    strftime(created, sizeof created, "%FT%TZ", gmtime_r(&now, &parts));
    lm_buffer_printf(out,
                     "{\"@context\":[\"" GS1_CONTEXT "\",{\"lotmark\":\"%s/ns/\"}],"
                     "\"type\":\"EPCISDocument\",\"schemaVersion\":\"2.0\",\"creationDate\":\"%s\","
                     "\"epcisBody\":{\"eventList\":[\n",
                     base_uri, created);
}

void lm_epcis_write_end(lm_buffer *out)
{
    lm_buffer_add_text(out, "\n]}}\n");
}

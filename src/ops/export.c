/* `export epcis`. */
#include <string.h>

#include "base/file.h"
#include "base/json_writer.h"
#include "exchange/epcis.h"
#include "exchange/history.h"
#include "ops/call.h"
#include "ops/table.h"

typedef struct exporting {
    lm_call *call;
    const char *path;
    const char *base_uri;
    lm_output file;
    size_t count;
} exporting;

static lm_status write_event(void *context, const char *sequence, const lm_buffer *json,
                             lm_error *error)
{
    (void)sequence;
    exporting *self = context;
    const char *separator = self->count++ > 0 ? LM_EPCIS_SEPARATOR : "";
    if (self->file.stream != stdout) {
        lm_call_progress(self->call, "Events written", self->count, 0);
    }
    lm_status status = lm_output_write(&self->file, separator, strlen(separator), error);
    return status == LM_OK ? lm_output_write(&self->file, json->data, json->size, error) : status;
}

static lm_status write_and_free(exporting *self, lm_buffer *text, lm_error *error)
{
    lm_status status = lm_buffer_status(text, error);
    if (status == LM_OK) {
        status = lm_output_write(&self->file, text->data, text->size, error);
    }
    lm_buffer_free(text);
    return status;
}

static lm_status write_document(exporting *self, lm_error *error)
{
    lm_buffer text = {0};
    lm_status status = lm_output_open(&self->file, self->path, error);
    if (status == LM_OK) {
        lm_epcis_write_start(&text, self->base_uri);
        status = write_and_free(self, &text, error);
    }
    if (status == LM_OK) {
        status = lm_history_read(self->call->db, self->base_uri, write_event, self, error);
    }
    if (status == LM_OK) {
        lm_epcis_write_end(&text);
        status = write_and_free(self, &text, error);
    }
    if (status == LM_OK) {
        status = lm_output_commit(&self->file, error);
    }
    lm_output_abandon(&self->file);
    return status;
}

static lm_status open_history(lm_call *call, lm_error *error)
{
    char key[LM_ID_SIZE];
    const char *shipment = lm_call_text(call, "shipment");
    const char *from = lm_call_text(call, "from");
    const char *to = lm_call_text(call, "to");
    lm_status status = shipment ? lm_id_key(key, shipment, error) : LM_OK;
    shipment = shipment ? key : NULL;
    return status == LM_OK ? lm_db_query(call->db, NULL, "SELECT open_export($1, $2, $3)",
                                         LM_PARAMETERS(from, to, shipment), error)
                           : status;
}

static lm_status report(const exporting *self, const char *warnings, lm_error *error)
{
    lm_buffer json = {0};
    lm_json_begin_object(&json, NULL);
    lm_json_write_text(&json, "file", self->path);
    lm_json_write_integer(&json, "count", (long long)self->count);
    lm_json_write_text(&json, "base_uri", self->base_uri);
    lm_json_write_raw(&json, "warnings", warnings);
    lm_json_end_object(&json);
    return lm_call_emit_buffer(self->call, &json, error);
}

static lm_status export_epcis(lm_call *call, lm_error *error)
{
    if (call->session->role != LM_LOCAL && !lm_call_text(call, "output")) {
        return lm_fail_hint(error, LM_USAGE, "use GET /v1/epcis", "an export is a download");
    }
    exporting self = {.call = call, .path = lm_download_path(call->operation, call->arguments)};
    const char *given = lm_call_text(call, "base_uri");
    lm_rows *base = NULL;
    lm_status status = lm_db_begin_snapshot(call->db, error);
    if (status == LM_OK) {
        status = lm_db_query(call->db, &base,
                             "SELECT uri, to_json(base_uri_warnings(uri)) FROM base_uri($1) uri",
                             LM_PARAMETERS(given), error);
    }
    if (status == LM_OK) {
        self.base_uri = lm_rows_text(base, 0, 0);
        status = open_history(call, error);
    }
    if (status == LM_OK) {
        status = write_document(&self, error);
    }
    if (status == LM_OK) {
        status = report(&self, lm_rows_text(base, 0, 1), error);
    }
    lm_rows_free(base);
    return status;
}

const lm_operation lm_op_export_epcis = {
    .name = "export epcis",
    .summary = "Write the history as a GS1 EPCIS 2.0 document",
    .details = "An event has the same ID in every export. The dates are the factory's.",
    .example =
        "export epcis --base-uri https://id.example.com --from 2026-12-01 -o december.jsonld",
    .parameters =
        (const lm_parameter[]){
            {"base_uri", LM_TEXT, 0, "URI", "what identifiers start with (config base_uri)", 0},
            {"from", LM_DATE, 0, "DATE", "only events on or after this day", 0},
            {"to", LM_DATE, 0, "DATE", "only events on or before this day", 0},
            {"shipment", LM_TEXT, LM_ONE_ID, "ID", "only the history of what went in this shipment",
             0},
            {"output", LM_PATH, LM_DOWNLOAD | LM_DOCUMENT, "FILE",
             "where to write it (standard output)", 'o'},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_DB | LM_HEAVY,
    .run = export_epcis,
};

/* `station scan` and `station heartbeat`: what every station sends. See sql/functions/stations.sql.
 */
#include <string.h>

#include "base/json_writer.h"
#include "base/suggest.h"
#include "base/utf8.h"
#include "ops/call.h"
#include "ops/spelling.h"
#include "ops/table.h"
#include "ops/together.h"
#include "serial/serial.h"

enum {
    STATION_NAME_LIMIT = 64,
    KEPT_TEXT_LIMIT = 200, /* of a refused scan */
    SHORTEST_TIME = sizeof "2026-12-20T08:15Z" - 1,
};

static lm_status check_station(const lm_call *call, lm_role role, lm_error *error)
{
    static const char *const modes[] = {"pack", "ship", "lookup"};
    const char *mode = lm_call_text(call, "mode");
    if (strlen(lm_call_text(call, "station")) > STATION_NAME_LIMIT) {
        return lm_fail(error, LM_INVALID, "a station's name has at most %d bytes",
                       STATION_NAME_LIMIT);
    }
    lm_suggestion suggestion = {.typed = mode};
    for (size_t i = 0; i < LM_COUNT(modes); i++) {
        if (strcmp(modes[i], mode) == 0) {
            lm_role needed = strcmp(mode, "lookup") == 0 ? LM_VIEWER : LM_OPERATOR;
            return lm_role_require(role, needed, mode, error);
        }
        lm_suggestion_offer(&suggestion, modes[i]);
    }
    lm_error_set(error, LM_USAGE, "'%s' is not a mode of a station", mode);
    lm_suggestion_hint(&suggestion, error);
    return LM_USAGE;
}

/* PostgreSQL would also take "yesterday", and a time with no zone. */
static lm_status check_time(const char *at, lm_error *error)
{
    bool good =
        !at || (strlen(at) >= SHORTEST_TIME && at[strspn(at, "0123456789-:.TZ+")] == '\0' &&
                at[strlen("2026-12-20")] == 'T' && strpbrk(at + strlen("2026-12-20"), "Z+-"));
    return good ? LM_OK
                : lm_fail(error, LM_INVALID, "'%s' is not a time such as 2026-12-20T08:15:02Z", at);
}

/* `misspelt` is NULL, or why the text is not the ID that it folds to. */
static void write_text(lm_buffer *out, const lm_call *call, const lm_error *misspelt)
{
    const char *text = lm_call_text(call, "text");
    char kept[KEPT_TEXT_LIMIT + 1] = "";
    strncat(kept, text, KEPT_TEXT_LIMIT);
    lm_utf8_repair(kept);
    lm_json_write_text(out, "text", kept);

    char key[LM_ID_SIZE];
    lm_error problem;
    if (misspelt || lm_id_key(key, text, &problem) != LM_OK) {
        const lm_error *why = misspelt ? misspelt : &problem;
        lm_json_write_text(out, "problem", why->message);
        lm_json_write_text(out, "code", misspelt ? lm_status_name(why->code) : "invalid");
        lm_json_write_text(out, "hint", misspelt ? why->hint : NULL);
        return;
    }
    lm_json_write_text(out, "key", key);
    if (lm_call_flag(call, "queued")) {
        lm_decoder decoder;
        lm_serial serial;
        lm_json_write_boolean(out, "is_serial",
                              lm_decoder_init(&decoder, call->catalog, NULL, NULL) == LM_OK &&
                                  lm_decoder_read(&decoder, key, &serial, NULL) == LM_OK);
    }
}

static lm_status write_scan(lm_buffer *out, const lm_call *call, lm_role role,
                            const lm_error *misspelt, lm_error *error)
{
    static const char *const copied[] = {"station", "mode", "at", "to", "ref"};
    lm_status status = check_station(call, role, error);
    if (status != LM_OK || (status = check_time(lm_call_text(call, "at"), error)) != LM_OK) {
        return status;
    }
    lm_json_begin_object(out, NULL);
    for (size_t i = 0; i < LM_COUNT(copied); i++) {
        lm_json_write_text(out, copied[i], lm_call_text(call, copied[i]));
    }
    lm_json_write_boolean(out, "queued", lm_call_flag(call, "queued"));
    write_text(out, call, misspelt);
    lm_json_end_object(out);
    return lm_buffer_status(out, error);
}

static lm_status take_scan(lm_call *call, lm_error *error)
{
    lm_buffer scan = {0};
    lm_buffer capacities = {0};
    lm_catalog_write_capacities(&capacities, call->catalog, false);
    lm_status status = lm_spelling_check(call, lm_call_text(call, "text"), error);
    if (status == LM_OK || status == LM_NOT_FOUND) {
        lm_error misspelt = status == LM_OK ? (lm_error){0} : *error;
        status = write_scan(&scan, call, call->session->role, status ? &misspelt : NULL, error);
    }
    if (status == LM_OK && (status = lm_buffer_status(&capacities, error)) == LM_OK) {
        status = strcmp(lm_call_text(call, "mode"), "lookup") == 0
                     ? lm_call_emit_query(call, "SELECT station_lookup($1)",
                                          LM_PARAMETERS(scan.data), error)
                     : lm_call_emit_query(call, "SELECT station_scan($1, $2)",
                                          LM_PARAMETERS(scan.data, capacities.data), error);
    }
    lm_buffer_free(&capacities);
    lm_buffer_free(&scan);
    return status;
}

/*
 * Shipping and undoing need the stock to themselves, and looking a lot up may be slow. A text with
 * hyphens or spaces in it needs its spelling checked first.
 */
static bool share_scan(lm_buffer *out, const lm_call *call)
{
    char key[LM_ID_SIZE];
    const char *text = lm_call_text(call, "text");
    lm_error error;
    return strcmp(lm_call_text(call, "mode"), "pack") == 0 &&
           lm_id_key(key, text, &error) == LM_OK &&
           lm_spelling_compare(text, key) == LM_SPELT_ALIKE && strcmp(key, "CMD.UNDO") != 0 &&
           write_scan(out, call, LM_OPERATOR, NULL, &error) == LM_OK;
}

static lm_status take_scans(lm_rows **results, lm_session *session, const lm_shared_calls *calls,
                            lm_error *error)
{
    lm_buffer capacities = {0};
    lm_catalog_write_capacities(&capacities, session->catalog, false);
    lm_status status = lm_buffer_status(&capacities, error);
    if (status == LM_OK) {
        status = lm_db_query(
            session->db, results, "SELECT * FROM scan_together($1, $2, $3, $4, $5, $6, $7)",
            LM_PARAMETERS(calls->digests.data, calls->roles.data, calls->values.data,
                          calls->keys.data, calls->fingerprints.data, LM_STORED_RESULT,
                          capacities.data),
            error);
    }
    lm_buffer_free(&capacities);
    return status;
}

const lm_operation lm_op_station_scan = {
    .name = "station scan",
    .summary = "Take one scan from a station",
    .details =
        "The verdict is ok, repeat (harmless) or refused. In pack mode a box opens and closes\n"
        "by itself. The texts CMD.UNDO and CMD.CLOSE are commands.",
    .example = "station scan pack 00C200025J10042 --station line-1",
    .parameters =
        (const lm_parameter[]){
            {"mode", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "MODE", "pack, ship or lookup", 0},
            {"text", LM_SCAN, LM_POSITIONAL | LM_REQUIRED, "TEXT", "as the scanner sent it", 0},
            {"station", LM_TEXT, LM_REQUIRED, "NAME", "the station", 0},
            {"to", LM_TEXT, 0, "CUSTOMER", "in ship mode, who gets it", 0},
            {"ref", LM_TEXT, 0, "DOCUMENT", "in ship mode, the delivery note or order", 0},
            {"at", LM_TEXT, 0, "TIME", "when it was scanned, in RFC 3339, if not now", 0},
            {"queued", LM_FLAG, 0, NULL, "its operator saw no verdict, so list it if it is refused",
             0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_CATALOG | LM_WRITES,
    .run = take_scan,
    .sharing = &(const lm_sharing){LM_OPERATOR, share_scan, take_scans},
};

static lm_status take_heartbeat(lm_call *call, lm_error *error)
{
    char room[LM_NUMBER_SIZE];
    const char *waiting = lm_number_text(room, lm_call_number(call, "waiting"));
    const char *station = lm_call_text(call, "station");
    const char *mode = lm_call_text(call, "mode");
    lm_status status = check_station(call, call->session->role, error);
    return status == LM_OK ? lm_call_emit_query(call, "SELECT station_heartbeat($1, $2, $3)",
                                                LM_PARAMETERS(station, mode, waiting), error)
                           : status;
}

const lm_operation lm_op_station_heartbeat = {
    .name = "station heartbeat",
    .summary = "Say that a station is there, and get its box or shipment",
    .example = "station heartbeat pack --station line-1",
    .parameters =
        (const lm_parameter[]){
            {"mode", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "MODE", "pack, ship or lookup", 0},
            {"station", LM_TEXT, LM_REQUIRED, "NAME", "the station", 0},
            {"waiting", LM_NUMBER, 0, "N", "how many scans it has still to send, if any", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_WRITES,
    .run = take_heartbeat,
};

/* `decode` and `encode`. */
#include "ops/decode.h"

#include "ops/call.h"
#include "ops/table.h"
#include "serial/carton.h"
#include "serial/encode.h"
#include "serial/keyboard.h"

lm_status lm_decode_to_json(lm_buffer *out, const char *key, const lm_decoder *decoder,
                            const char *text, lm_error *error)
{
    lm_status status;
    if (lm_carton_is_payload(text)) {
        lm_carton carton;
        if ((status = lm_carton_read(&carton, text, error)) == LM_OK) {
            lm_carton_write_json(out, key, &carton, decoder->catalog);
        }
        json_decref(carton.fields);
        return status;
    }
    lm_serial serial;
    if ((status = lm_decoder_read(decoder, text, &serial, error)) == LM_OK) {
        lm_serial_write_json(out, key, &serial);
    }
    return status;
}

static lm_status make_decoder(lm_decoder *decoder, const lm_call *call, lm_error *error)
{
    lm_decode_options options = {
        .model = lm_call_text(call, "model"),
        .scheme = lm_call_text(call, "scheme"),
        .as_of = lm_call_text(call, "as_of"),
    };
    return lm_decoder_init(decoder, call->catalog, &options, error);
}

static lm_status decode(lm_call *call, lm_error *error)
{
    lm_decoder decoder;
    lm_status status = make_decoder(&decoder, call, error);
    const json_t *texts = lm_call_json(call, "texts");
    for (size_t i = 0; i < json_array_size(texts) && status == LM_OK; i++) {
        const char *text = json_string_value(json_array_get(texts, i));
        lm_buffer json = {0};
        if (lm_decode_to_json(&json, NULL, &decoder, text, error) == LM_OK) {
            status = lm_call_emit_buffer(call, &json, error);
        } else {
            lm_keyboard_explain(&decoder, text, error);
            lm_call_fail_item(call, text, error, NULL);
        }
    }
    return status;
}

const lm_operation lm_op_decode = {
    .name = "decode",
    .summary = "Explain serials and carton payloads",
    .details =
        "The scheme is found from the text. A serial holds only the last digit of its year,\n"
        "so every possible date is listed; `lookup` knows the true one.",
    .example = "decode CM-N0E20-A-C-6-TN-1-NP-2-25I-0042",
    .parameters =
        (const lm_parameter[]){
            {"texts", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "TEXT", "a serial, as typed or scanned",
             0},
            {"model", LM_TEXT, 0, "MODEL", "use this model's schemes, tables and years", 0},
            {"scheme", LM_TEXT, 0, "SCHEME", "use this scheme", 0},
            {"as_of", LM_DATE, 0, "DATE", "list dates up to 31 days past this, not past today", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_CATALOG | LM_ITEMWISE,
    .run = decode,
};

static lm_status encode(lm_call *call, lm_error *error)
{
    lm_decoder names;
    lm_status status = make_decoder(&names, call, error);
    if (status != LM_OK) {
        return status;
    }
    lm_recipe recipe = {
        call->catalog, names.model, {names.scheme}, .values = lm_call_json(call, "fields")};
    lm_serial serials[2];
    status = lm_date_parse(&recipe.date, lm_call_text(call, "date"), error);
    if (status == LM_OK) {
        status = lm_recipe_encode(&recipe, lm_call_number(call, "sequence"), serials, error);
    }
    if (status != LM_OK) {
        return status;
    }
    lm_buffer json = {0};
    lm_serial_write_json(&json, NULL, serials);
    return lm_call_emit_buffer(call, &json, error);
}

const lm_operation lm_op_encode = {
    .name = "encode",
    .summary = "Work out a serial from its fields, without issuing it",
    .example = "encode cmi-internal revision=C2 line=1 --date 2012-05-18 --sequence 42",
    .parameters =
        (const lm_parameter[]){
            {"scheme", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "SCHEME", "one from `catalog`", 0},
            {"fields", LM_VALUES, LM_POSITIONAL, "FIELD=VALUE", "a code, or its name", 0},
            {"model", LM_TEXT, 0, "MODEL", "keep to this model's tables and years", 0},
            {"date", LM_DATE, LM_REQUIRED, "DATE", "the day of manufacture", 0},
            {"sequence", LM_NUMBER, LM_REQUIRED, "N", "the module's number", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_CATALOG,
    .run = encode,
};

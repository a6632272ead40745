#include <stdlib.h>

#include "serial/carton.h"
#include "support/unit.h"

#define GS "\x1d"
#define RS "\x1e"
#define EOT "\x04"

static void a_payload_is_built_to_the_letter(UNUSED_STATE)
{
    lm_buffer payload = {0};
    lm_carton_begin(&payload);
    lm_carton_add(&payload, "1P", "M230HGE-L20");
    lm_carton_add(&payload, "Q", "7");
    lm_carton_end(&payload);
    assert_string_equal(payload.data, "[)>" RS "06" GS "1PM230HGE-L20" GS "Q7" RS EOT);
    lm_buffer_free(&payload);
}

static void every_way_that_scanners_send_it_reads_the_same(UNUSED_STATE)
{
    static const char *const texts[] = {
        "[)>" RS "06" GS "1PAB-1 2" GS "Q7" RS EOT,
        "]d1[)>" RS "06" GS "1PAB-1 2" GS "Q7" RS EOT "\r\n",
        "[)>06" GS "1PAB-1 2" GS "Q7",
        ">[)>06" GS "1PAB-1 2" GS "Q7" GS "\r",
        "[)>" RS "06" GS "1PAB-1 2" RS "06" GS "Q7" RS,
        "[)>␞06␝1PAB-1 2␝Q7␞␄",
        "[)>▲06↔1PAB-1 2↔Q7▲♦",
        "[)>^^06^]1PAB-1 2^]Q7^^^D",
        "[)><RS>06<GS>1PAB-1 2<GS>Q7<RS><EOT>",
        "[)>{RS}06{gs}1PAB-1 2{gs}Q7",
        "[)>06|1PAB-1 2|Q7",
        "[)>@06§1pAB-1 2§q7@#",
    };
    for (size_t i = 0; i < LM_COUNT(texts); i++) {
        json_t *fields;
        lm_error error;
        assert_true(lm_carton_is_payload(texts[i]));
        assert_ok(lm_carton_parse(&fields, texts[i], &error), &error);
        char *json = json_dumps(fields, JSON_COMPACT);
        assert_string_equal(json, "[[\"1P\",\"AB-1 2\"],[\"Q\",\"7\"]]");
        free(json);
        json_decref(fields);
    }
}

static void only_the_separators_of_the_header_separate(UNUSED_STATE)
{
    static const char *const lots[] = {"A^D1",  "A^d",   "A^^1", "A^]1", "<gs>",
                                       "{EOT}", "\\x1d", "A|1",  "A~1",  "A^"};
    static const char *const scanners[][3] = {{RS, GS, EOT},
                                              {"", GS, ""},
                                              {"␞", "␝", "␄"},
                                              {"^^", "^]", "^D"},
                                              {"<RS>", "<GS>", "<EOT>"},
                                              {"~", GS, "!"},
                                              {RS, "|", ""}};
    for (size_t i = 0; i < LM_COUNT(lots); i++) {
        for (size_t j = 0; j < LM_COUNT(scanners); j++) {
            const char *const *sends = scanners[j];
            if (strcasestr(lots[i], sends[1])) {
                continue; /* nothing can tell that from a separator */
            }
            lm_buffer text = {0};
            lm_buffer_printf(&text, "[)>%s06%s1T%s%sSX1%s%s", sends[0], sends[1], lots[i], sends[1],
                             sends[0], sends[2]);
            lm_carton carton;
            lm_error error;
            assert_ok(lm_carton_read(&carton, text.data, &error), &error);
            json_t *expected = json_pack("[[ss][ss]]", "1T", lots[i], "S", "X1");
            assert_true(json_equal(carton.fields, expected));
            assert_int_equal(carton.ending, *sends[0] ? LM_CARTON_COMPLETE : LM_CARTON_UNMARKED);
            json_decref(expected);
            json_decref(carton.fields);
            lm_buffer_free(&text);
        }
    }
}

static void what_cannot_be_split_for_certain_is_refused(UNUSED_STATE)
{
    static const struct {
        const char *text;
        lm_status status;
        const char *message;
    } cases[] = {
        {"[)>061PM230HGE-L20Q7", LM_AMBIGUOUS, "no separators"},
        {"[)>06-1PM230HGE-L20-Q7", LM_AMBIGUOUS, "no separators"},
        {"[)>" RS "05" GS "0101234", LM_INVALID, "format 05"},
        {"[)>" RS "06" GS "Q7" GS "12345", LM_INVALID, "field 2"},
        {"[)>" RS "06" GS RS EOT, LM_INVALID, "no fields"},
        {"[)>" RS "06" GS "3SCTN-1", LM_INVALID, "inside its package ID 'CTN-1'"},
        {"[)>" RS "06" GS "3SBX2612200004", LM_INVALID, "cut off"},
        {"[)>", LM_INVALID, "no format number"},
        {"[)>06" GS "P\xFF", LM_INVALID, "UTF-8"},
    };
    for (size_t i = 0; i < LM_COUNT(cases); i++) {
        json_t *fields;
        lm_error error;
        assert_int_equal(lm_carton_parse(&fields, cases[i].text, &error), cases[i].status);
        assert_contains(error.message, cases[i].message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_payload_is_built_to_the_letter),
        cmocka_unit_test(every_way_that_scanners_send_it_reads_the_same),
        cmocka_unit_test(only_the_separators_of_the_header_separate),
        cmocka_unit_test(what_cannot_be_split_for_certain_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "support/unit.h"
#include "table/number_format.h"

static void a_number_is_what_it_shows(UNUSED_STATE)
{
    static const struct {
        const char *code;
        const char *number;
        const char *shown;
        lm_cell_kind kind;
    } cases[] = {
        {"\"CTN-\"0000", "1", "CTN-0001", LM_CELL_TEXT},
        {"\\C\\T\\N00", "123", "CTN123", LM_CELL_TEXT},
        {"000\\-000;[Red]0", "1234", "001-234", LM_CELL_TEXT},
        {"\"箱\"General", "12", "箱12", LM_CELL_TEXT},
        {"##0\"A\"", "7", "7A", LM_CELL_TEXT},
        {"00000", "42", "00042", LM_CELL_NUMBER},
        {"0\" pcs\"", "7", "7", LM_CELL_NUMBER},
        {"#,##0_);(#,##0)", "1400", "1400", LM_CELL_NUMBER},
        {"0.00", "1.1", "1.10", LM_CELL_NUMBER},
        {"0.00", "7", "7", LM_CELL_NUMBER},
        {"[<10]\"A\"0;\"B\"0", "12",
         "12 in the number format [<10]\"A\"0;\"B\"0, which is not read", LM_CELL_ERROR},
    };
    for (size_t i = 0; i < LM_COUNT(cases); i++) {
        lm_buffer shown = {0};
        assert_int_equal(lm_format_number(&shown, cases[i].code, cases[i].number), cases[i].kind);
        assert_string_equal(shown.data, cases[i].shown);
        assert_false(lm_format_is_date(cases[i].code));
        lm_buffer_free(&shown);
    }
}

static void a_text_is_what_it_shows(UNUSED_STATE)
{
    static const char *const cases[][2] = {
        {"\"P-\"@", "P-A1"}, {"0;-0;;@\"/2\"", "A1/2"}, {"@", "A1"}, {"\"CTN-\"0000", "A1"}};
    for (size_t i = 0; i < LM_COUNT(cases); i++) {
        lm_buffer shown = {0};
        lm_format_text(&shown, cases[i][0], "A1");
        assert_string_equal(shown.data, cases[i][1]);
        lm_buffer_free(&shown);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_number_is_what_it_shows),
        cmocka_unit_test(a_text_is_what_it_shows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

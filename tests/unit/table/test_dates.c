#include "base/buffer.h"
#include "support/unit.h"
#include "table/dates.h"

static void assert_readings(const char *text, lm_date_order order, bool from_1904,
                            const char *expected)
{
    lm_date_readings readings;
    lm_status status = lm_cell_dates(&readings, &(lm_cell){.text = text}, order, from_1904, NULL);
    lm_buffer found = {0};
    for (size_t i = 0; i < readings.count; i++) {
        char day[LM_DATE_SIZE];
        lm_buffer_join(&found, " ", lm_date_format(readings.dates[i], day));
    }
    if (strcmp(lm_buffer_text(&found), expected) != 0) {
        fail_msg("%s gave \"%s\", not \"%s\"", text, lm_buffer_text(&found), expected);
    }
    assert_int_equal(status, *expected ? LM_OK : LM_INVALID);
    lm_buffer_free(&found);
}

static void the_usual_spellings_have_one_reading(UNUSED_STATE)
{
    static const char *const spellings[] = {
        "2012-05-18",
        "2012/5/18",
        "2012.05.18",
        "20120518",
        "20120518143000",
        "18052012",
        "18.05.2012",
        "18/5/2012",
        "5/18/2012",
        "5/18/12",
        "18-May-12",
        "18 MAY 2012",
        "18MAY2012",
        "May 18th, 2012",
        "Friday, May 18, 2012",
        "2012-May-18",
        "2012年5月18日",
        "12年5月18日 星期五",
        "101/05/18",
        "民國101年5月18日",
        "2012-05-18T14:30:00+08:00",
        "5/18/2012 2:30 PM",
        "2012/5/18 下午 02:30",
        "41047",
        "41047.99",
        "41047,5",
    };
    for (size_t i = 0; i < LM_COUNT(spellings); i++) {
        assert_readings(spellings[i], LM_ORDER_ANY, false, "2012-05-18");
    }
    assert_readings("39585", LM_ORDER_ANY, true, "2012-05-18");
}

static void day_against_month_is_left_open(UNUSED_STATE)
{
    assert_readings("05/06/2012", LM_ORDER_ANY, false, "2012-06-05 2012-05-06");
    assert_readings("05/05/2012", LM_ORDER_ANY, false, "2012-05-05");
    assert_readings("11/05/12", LM_ORDER_ANY, false, "2011-05-12 2012-05-11 2012-11-05");
    assert_readings("99/05/18", LM_ORDER_ANY, false, "1999-05-18 2010-05-18");
}

static void an_order_settles_only_what_is_open(UNUSED_STATE)
{
    assert_readings("05/06/2012", LM_ORDER_DMY, false, "2012-06-05");
    assert_readings("05/06/2012", LM_ORDER_MDY, false, "2012-05-06");
    assert_readings("110512", LM_ORDER_YMD, false, "2011-05-12");
    assert_readings("2012-05-06", LM_ORDER_DMY, false, "2012-05-06");
    assert_readings("6 May 2012", LM_ORDER_MDY, false, "2012-05-06");
    assert_readings("18/05/2012", LM_ORDER_MDY, false, "");
}

static void what_is_no_date_is_refused(UNUSED_STATE)
{
    static const char *const texts[] = {
        "",      "soon",  "2012", "2012-05", "2011-02-29",   "2012-13-01",    "31/31/2012",
        "00001", "14:30", "60",   "#####",   "2012-05-18-1", "18 Maybe 2012", "99999999999999999",
    };
    for (size_t i = 0; i < LM_COUNT(texts); i++) {
        assert_readings(texts[i], LM_ORDER_ANY, false, "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_usual_spellings_have_one_reading),
        cmocka_unit_test(day_against_month_is_left_open),
        cmocka_unit_test(an_order_settles_only_what_is_open),
        cmocka_unit_test(what_is_no_date_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

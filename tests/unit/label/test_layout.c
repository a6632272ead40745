#include <pthread.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/embedded.h"
#include "label/drawing.h"
#include "support/unit.h"

#define PLACE "'x': 0, 'y': 0, 'width': 90, 'height': 10"
#define TEXT(text) "{'type': 'text', 'text': '" text "', 'size': 4, " PLACE
#define CODE(symbology, data)                                                                      \
    "{'type': 'barcode', 'symbology': '" symbology "', 'data': '" data "', 'module': 0.25, " PLACE
/* At 203 dpi its bars run from dot 20 to dot 420, and its quiet zones from 0 to 440. */
#define SERIAL_BARS CODE("code128", "{serial}") "}"
#define UPRIGHT(x) "{'type': 'line', 'x': " x ", 'y': 0, 'width': 0.125, 'height': 20}"

extern const lm_embedded_file lm_builtin_templates[];

static void every_builtin_template_is_listed_and_loads(UNUSED_STATE)
{
    size_t count = 0;
    for (; lm_builtin_templates[count].name; count++) {
        lm_template *design = NULL;
        lm_error error;
        assert_non_null(lm_template_builtin_name(count));
        assert_ok(lm_template_load(&design, lm_template_builtin_name(count), NULL, &error), &error);
        lm_template_free(design);
    }
    assert_null(lm_template_builtin_name(count));
}

static void a_bad_template_or_layout_is_refused_by_name(UNUSED_STATE)
{
    static const char *const cases[][2] = {
        {"", "elements: must hold from 1 to 200"},
        {"7", "elements[0] (no type): type: is missing"},
        {"{'type': 'txet'}", "type: 'txet' is not one of text, list"},
        {"{'type': 'text', 'text': 'A', " PLACE "}", "elements[0] (A): size: is missing"},
        {TEXT("A") ", 'name': 'title', 'blod': true}", "elements[0] (title): blod: unknown key"},
        {TEXT("A") ", 'bold': 1}", "bold: must be true or false"},
        {TEXT("A") ", 'min_size': 5}", "min_size: must be from 1 to 4 mm, not 5"},
        {TEXT("A") ", 'align': 'top'}", "align: 'top' is not one of left, center, right"},
        {TEXT("{serial") "}", "text: '{serial' has a stray '{'"},
        {TEXT("a}") "}", "has a stray '}'"},
        {TEXT("{serail}") ", 'if': 'empty'}", "no value called 'serail'"},
        {TEXT("A") ", 'unless': 'smaple'}", "no value called 'smaple'"},
        {TEXT("A") ", 'font': 'No Such Sans'}", "the font 'No Such Sans' is not installed"},
        {TEXT("A\\u001dB") "}", "control character U+001D"},
        {TEXT("A\\udbff\\udffd") "}", "no installed font has the character U+10FFFD"},
        {TEXT("1\\n2\\n3") "}", "x 13.80 mm at size 4, and has 90 x 10 mm"},
        {TEXT("{serial}{serial}{serial}") "}", "at size 4, and has 90 x 10 mm"},
        {TEXT("A") "}," TEXT("B") "}", "elements[1] (B) overlaps elements[0] (A)"},
        {"{'type': 'line', 'x': 60, 'y': 0, 'width': 41, 'height': 1}", "x + width is 101 mm"},
        {"{'type': 'line', 'x': -1, 'y': 0, 'width': 4, 'height': 1}", "x: must be from 0 to 100"},
        {"{'type': 'logo', 'file': 'no-such.png', " PLACE "}", "file: cannot open"},
        {CODE("code128", "{empty}") "}", "data is empty"},
        {CODE("code128", "{serial}{serial}") "}", "needs 96.3 x 10.0 mm with its quiet zones"},
        {CODE("code39", "ABc") "}", "Code 39 cannot hold character 3 of 'ABc'"},
        {CODE("datamatrix", "批") "}", "Data Matrix cannot hold character 1"},
        {SERIAL_BARS "," UPRIGHT("0"), "enters the quiet zone of elements[0] ({serial})"},
        {SERIAL_BARS "," UPRIGHT("54.93"), "enters the quiet zone of elements[0] ({serial})"},
        {UPRIGHT("30") "," SERIAL_BARS, "overlaps"},
    };
    for (size_t i = 0; i < LM_COUNT(cases); i++) {
        drawing self;
        if (drawing_open(&self, cases[i][0], 203) == LM_OK) {
            fail_msg("accepted: %s", cases[i][0]);
        }
        assert_contains(self.error.message, cases[i][1]);
        drawing_close(&self);
    }
}

/* The matrix codes' limits are exact. Those of the bars differ between versions of zint. */
static void a_barcode_past_its_limit_is_the_users_fault(UNUSED_STATE)
{
    static const struct {
        const char *symbology;
        int fits;
        int too_many;
    } limits[] = {{"code128", 60, 200},
                  {"code39", 40, 100},
                  {"datamatrix", 1303, 1304},
                  {"qrcode", 4296, 4297}};
    for (size_t i = 0; i < 2 * LM_COUNT(limits); i++) {
        bool is_past = i % 2;
        lm_buffer element = {0};
        lm_buffer_printf(&element,
                         "{'type': 'barcode', 'symbology': '%s', 'module': 0.1, 'x': 0, "
                         "'y': 0, 'width': 100, 'height': 50, 'data': '",
                         limits[i / 2].symbology);
        for (int left = is_past ? limits[i / 2].too_many : limits[i / 2].fits; left > 0; left--) {
            lm_buffer_add_char(&element, 'A');
        }
        lm_buffer_add_text(&element, "'}");
        drawing self;
        lm_status status = drawing_open(&self, element.data, 203);
        if (is_past) {
            assert_int_equal(status, LM_REFUSED);
            assert_contains(self.error.message, "characters are more than one");
        } else {
            assert_ok(status, &self.error);
        }
        drawing_close(&self);
        lm_buffer_free(&element);
    }
}

static void layouts_come_out_as_the_template_says(UNUSED_STATE)
{
    static const char *const cases[][2] = {
        {SERIAL_BARS "," UPRIGHT("55.05"), "^FO440,0^GB1,160,1"},
        {UPRIGHT("5") ",{'type': 'frame', " PLACE "}", "^FO0,78^GB719,2,2"},
        {TEXT("{{{lots}}}") "}", "^FD{LT1, LT2}^FS"},
        {TEXT("A") ", 'if': 'empty'}," TEXT("B") ", 'unless': 'empty'}", "^FDB^FS"},
        {TEXT("{serial}{serial}{serial}") ", 'min_size': 2}", "J1004200C"},
        {TEXT("{serial}{serial}{serial}") ", 'otherwise': 'MANY'}", "^FDMANY^FS"},
        {TEXT("{serial} {serial} {serial}") "}", "^FD00C200025J10042^FS"},
        {CODE("code128", "{serial}") ", 'align': 'right'}", "^FO299,0^BY2"},
        {CODE("code128", "{serial}{serial}") ", 'min_module': 0.12}", "^FO10,0^BY1"},
    };
    for (size_t i = 0; i < LM_COUNT(cases); i++) {
        drawing self;
        assert_ok(drawing_open(&self, cases[i][0], 203), &self.error);
        assert_contains(drawing_zpl(&self, NULL), cases[i][1]);
        drawing_close(&self);
    }
}

static void a_refused_label_cannot_be_drawn_and_can_be_filled_again(UNUSED_STATE)
{
    drawing self;
    assert_ok(drawing_open(&self, SERIAL_BARS, 300), &self.error);
    lm_label_values_set(self.values, "serial", "\t");
    assert_null(drawing_zpl(&self, NULL));
    assert_null(drawing_zpl(&self, NULL));
    size_t size = 0;
    assert_int_equal(lm_label_render(&self.output, &size, self.label, LM_LABEL_PNG, NULL, NULL),
                     LM_USAGE);
    lm_label_values_set(self.values, "serial", "NEXT");
    assert_contains(drawing_zpl(&self, NULL), "^FD>:NEXT^FS");
    lm_label_values_set(self.values, "serial", "\xFF");
    assert_null(drawing_zpl(&self, NULL));
    assert_contains(self.error.message, "{serial} is not UTF-8");
    drawing_close(&self);
}

static void a_list_that_is_too_long_is_refused_with_its_count(UNUSED_STATE)
{
    drawing self;
    assert_ok(drawing_open(&self, "{'type': 'list', 'items': '{lots}', 'size': 4, " PLACE "}", 203),
              &self.error);
    for (int i = 2; i < 100000; i++) {
        lm_label_values_append(self.values, "lots", "LT3");
    }
    assert_null(drawing_zpl(&self, NULL));
    assert_contains(self.error.message, "100000 items of size 4 do not fit");
    drawing_close(&self);
}

static void *draw_on_own_label(void *shared)
{
    const drawing *self = shared;
    lm_label *label = NULL;
    char *svg = NULL;
    size_t size = 0;
    if (lm_label_new(&label, self->design, 300, NULL) == LM_OK &&
        lm_label_fill(label, self->values, NULL) == LM_OK) {
        lm_label_render(&svg, &size, label, LM_LABEL_SVG, NULL, NULL);
    }
    lm_label_free(label);
    return svg;
}

static void threads_share_a_template(UNUSED_STATE)
{
    drawing self;
    assert_ok(drawing_open(&self, TEXT("液晶 <{serial}>") "}", 300), &self.error);
    self.output = draw_on_own_label(&self);
    assert_contains(self.output, "aria-label=\"液晶 &lt;00C200025J10042&gt;\"");
    pthread_t threads[4];
    for (size_t i = 0; i < LM_COUNT(threads); i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, draw_on_own_label, &self), 0);
    }
    for (size_t i = 0; i < LM_COUNT(threads); i++) {
        void *svg = NULL;
        pthread_join(threads[i], &svg);
        assert_contains(svg, self.output);
        free(svg);
    }
    drawing_close(&self);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_builtin_template_is_listed_and_loads),
        cmocka_unit_test(a_bad_template_or_layout_is_refused_by_name),
        cmocka_unit_test(a_barcode_past_its_limit_is_the_users_fault),
        cmocka_unit_test(layouts_come_out_as_the_template_says),
        cmocka_unit_test(a_refused_label_cannot_be_drawn_and_can_be_filled_again),
        cmocka_unit_test(a_list_that_is_too_long_is_refused_with_its_count),
        cmocka_unit_test(threads_share_a_template),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include <stdlib.h>

#include "label/drawing.h"
#include "support/unit.h"

#define PLACE "'x': 2, 'y': 2, 'width': 96, 'height': 20"
#define TEXT "{'type': 'text', 'text': '{serial}', 'size': 4, " PLACE "}"
#define CODE(symbology, module)                                                                    \
    "{'type': 'barcode', 'symbology': '" symbology "', 'data': '{serial}', 'module': " module      \
    ", " PLACE "}"

static void each_field_uses_the_printer_or_else_a_graphic(UNUSED_STATE)
{
    static const struct {
        const char *elements;
        int dpi;
        const char *serial;
        const char *expected;
    } cases[] = {
        {TEXT, 203, "^XZ~JR_7E", "^FH^FD_5EXZ_7EJR_5F7E^FS"},
        {TEXT, 203, "奇美", "^GFA,"},
        {TEXT, 203, "a\\&b", "^GFA,"},
        {CODE("code128", "0.25"), 203, "A>5_", "^BY2^BCN,160,N,N,N,N^FH^FD>:A>05_5F^FS"},
        {CODE("code128", "0.25"), 300, "0042", "^BY3^BCN,236,N,N,N,N^FH^FD>:0042^FS"},
        {CODE("code128", "0.25"), 203, "^XZ", "^GFA,"},
        {CODE("code128", "0.5"), 600, "A", "^GFA,"},
        {CODE("code39", "0.125"), 203, "A", "^BY1,3.0^B3N,N,160,N,N^FH^FDA^FS"},
        {CODE("code39", "0.25"), 300, "A", "^BY3,2.4^B3"},
        {CODE("datamatrix", "0.5"), 203, "A\x1D~_", "^BXN,4,200,12,12,6,`^FH^FDA_1D_7E_5F^FS"},
        {CODE("datamatrix", "0.5"), 203, "`d029", "^GFA,"},
        {CODE("qrcode", "0.5"), 203, "A", "^GFA,"},
    };
    for (size_t i = 0; i < LM_COUNT(cases); i++) {
        drawing self;
        drawing_open(&self, cases[i].elements, cases[i].dpi);
        lm_label_values_set(self.values, "serial", cases[i].serial);
        assert_contains(drawing_zpl(&self, NULL), cases[i].expected);
        drawing_close(&self);
    }
}

static size_t count_of(const char *text, char character)
{
    size_t count = 0;
    for (; *text; text++) {
        count += *text == character;
    }
    return count;
}

static void no_text_adds_a_command(UNUSED_STATE)
{
    drawing self;
    assert_ok(drawing_open(&self, TEXT, 300), &self.error);
    size_t commands = count_of(drawing_zpl(&self, NULL), '^');
    uint64_t seed = 1;
    for (int round = 0; round < 500; round++) {
        static const char alphabet[] = "^^~~__XZFS,>5E";
        char text[12] = {0};
        for (size_t i = 0; i + 1 < sizeof text; i++) {
            text[i] = alphabet[random_below(&seed, sizeof alphabet - 1)];
        }
        lm_label_values_set(self.values, "serial", text);
        const char *zpl = drawing_zpl(&self, NULL);
        assert_int_equal(count_of(zpl, '^'), commands);
        assert_int_equal(count_of(zpl, '~'), 0);
    }
    drawing_close(&self);
}

static void settings_are_sent_only_when_asked_for(UNUSED_STATE)
{
    drawing self;
    assert_ok(drawing_open(&self, CODE("code128", "0.25"), 203), &self.error);
    assert_contains(drawing_zpl(&self, NULL),
                    "^XA\n^JZN^SZ2^JMA^MUD,200,200^MCY^PMN^LS0^FWN,0\n"
                    "^CI28^PW799^LL400^LH0,0^LRN^FO0,0^GB799,400,400,W^FS\n^FO36,16^BY2");

    lm_label_options options = {
        .zpl = {.has_darkness = true, .darkness = 0, .speed = 4, .offset_x = -1, .offset_y = 2}};
    assert_contains(drawing_zpl(&self, &options), "~SD00^MD0^PR4\n^FO28,32^BY2");

    options.zpl.offset_y = -2.2;
    assert_null(drawing_zpl(&self, &options));
    assert_contains(self.error.message, "the offset moves elements[0] ({serial}) off the label");

    options.zpl.darkness = 31;
    assert_null(drawing_zpl(&self, &options));
    assert_contains(self.error.message, "the darkness must be from 0 to 30, not 31");
    drawing_close(&self);
}

static void a_kept_graphic_follows_its_text_and_its_place(UNUSED_STATE)
{
    drawing self;
    assert_ok(drawing_open(&self, TEXT, 203), &self.error);
    lm_label_values_set(self.values, "serial", "奇美");
    char *first = strdup(drawing_zpl(&self, NULL));
    assert_string_equal(drawing_zpl(&self, NULL), first);
    assert_contains(first, "^FO16,16^GFA");
    assert_contains(drawing_zpl(&self, &(lm_label_options){.zpl.offset_x = 1}), "^FO24,16^GFA");
    lm_label_values_set(self.values, "serial", "群創");
    assert_string_not_equal(drawing_zpl(&self, NULL), first);
    free(first);
    drawing_close(&self);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_field_uses_the_printer_or_else_a_graphic),
        cmocka_unit_test(a_kept_graphic_follows_its_text_and_its_place),
        cmocka_unit_test(no_text_adds_a_command),
        cmocka_unit_test(settings_are_sent_only_when_asked_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

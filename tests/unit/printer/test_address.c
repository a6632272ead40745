#include <unistd.h>

#include "printer/address.h"
#include "support/unit.h"

static void an_address_gets_its_port_and_one_spelling(UNUSED_STATE)
{
    static const char *const cases[][2] = {
        {"socket://zebra-1.example", "socket://zebra-1.example:9100"},
        {"SOCKET://192.0.2.10:06101/", "socket://192.0.2.10:6101"},
        {"socket://[2001:db8::1]", "socket://[2001:db8::1]:9100"},
        {"socket://h:65535", "socket://h:65535"},
        {"file:/dev/usb/lp0", "file:/dev/usb/lp0"},
        {"file:///var/spool/a b.zpl", "file:/var/spool/a b.zpl"},
        {"file:////dev/usb/lp0", "file:/dev/usb/lp0"},
        {"file:dev/usb/lp0", "file:/dev/usb/lp0"},
    };
    assert_int_equal(chdir("/"), 0);
    for (size_t i = 0; i < LM_COUNT(cases); i++) {
        lm_printer_address address;
        lm_error error;
        assert_ok(lm_printer_address_parse(&address, cases[i][0], &error), &error);
        assert_string_equal(address.uri, cases[i][1]);
    }
}

static void a_wrong_address_is_explained(UNUSED_STATE)
{
    static const char *const cases[][2] = {
        {"192.0.2.10:9100", "neither socket://"},
        {"/dev/usb/lp0", "neither socket://"},
        {"ipp://h/queue", "neither socket://"},
        {"socket://", "no host"},
        {"socket://[::1", "no host"},
        {"socket://[%]", "only an IPv6 address"},
        {"socket://h:", "from 1 to 65535"},
        {"socket://h:0", "from 1 to 65535"},
        {"socket://h:65536", "from 1 to 65535"},
        {"socket://h:99999999999999999999", "from 1 to 65535"},
        {"socket://user@h", "only a host and a port"},
        {"socket://h:9100/queue", "only a host and a port"},
        {"file:", "no path"},
    };
    for (size_t i = 0; i < LM_COUNT(cases); i++) {
        lm_printer_address address;
        lm_error error;
        assert_int_equal(lm_printer_address_parse(&address, cases[i][0], &error), LM_INVALID);
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_address_gets_its_port_and_one_spelling),
        cmocka_unit_test(a_wrong_address_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

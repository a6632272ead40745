/* The conversation with a printer, against replies that are written out beforehand. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "printer/feed.h"
#include "support/unit.h"

/* A packet socket hands over one reply for each read. */
static int connect_feed(lm_feed *feed)
{
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0, ends), 0);
    *feed = (lm_feed){.link = {LM_LINK_SOCKET, ends[0]}};
    return ends[1];
}

static void reply(int printer, int paper_out, int waiting, int buffer_full, int partial)
{
    assert_true(dprintf(printer,
                        "\002030,%d,0,1245,%03d,%d,0,%d,000,0,0,0\003\r\n"
                        "\002001,0,0,0,1,2,6,0,00000000,1,000\003\r\n\0021234,0\003\r\n",
                        paper_out, waiting, buffer_full, partial) > 0);
}

static void expect_and_close(lm_feed *feed, int printer, const char *expected)
{
    char heard[256] = "";
    size_t size = 0;
    for (ssize_t got; (got = read(printer, heard + size, sizeof heard - 1 - size)) > 0;) {
        size += got;
    }
    assert_string_equal(heard, expected);
    close(printer);
    lm_link_close(&feed->link);
}

static void only_a_sound_status_confirms_and_never_the_label_under_the_head(UNUSED_STATE)
{
    lm_feed feed;
    lm_error error;
    int printer = connect_feed(&feed);
    reply(printer, 0, 0, 0, 0);
    reply(printer, 0, 14, 0, 0); /* some are another program's */
    reply(printer, 0, 6, 0, 0);
    reply(printer, 0, 0, 1, 0); /* a full buffer's count may be short */
    reply(printer, 1, 0, 0, 0); /* and so may that of a printer with a fault */
    assert_ok(lm_feed_begin(&feed, LM_STATUS_AUTO, true, &error), &error);
    assert_int_equal(lm_feed_send(&feed, "ten", 3, 10, &error), LM_UNREACHABLE);
    assert_string_equal(error.message, "paper out");
    assert_int_equal(feed.done, 3);
    lm_feed_cancel(&feed);
    expect_and_close(&feed, printer, "~HSten~HS~HS~HS~HS~JA");
}

static void a_fault_on_the_last_label_may_show_late(UNUSED_STATE)
{
    lm_feed feed;
    lm_error error;
    int printer = connect_feed(&feed);
    feed.has_status = true;
    reply(printer, 0, 0, 0, 0);
    reply(printer, 0, 0, 0, 0);
    reply(printer, 1, 0, 0, 0);
    assert_ok(lm_feed_send(&feed, "two", 3, 2, &error), &error);
    assert_int_equal(lm_feed_finish(&feed, &error), LM_UNREACHABLE);
    assert_int_equal(feed.done, 1);
    expect_and_close(&feed, printer, "two~HS~HS~HS");
}

static void the_printer_is_asked_for_its_speed_and_watched_while_the_last_label_prints(UNUSED_STATE)
{
    lm_feed feed;
    lm_error error;
    int printer = connect_feed(&feed);
    feed.has_status = true;
    feed.last_label_mm = 300;
    feed.speed = 14;
    feed.sent = 1;
    reply(printer, 0, 0, 0, 0);
    assert_true(dprintf(printer, "\"1.0\"") > 0);
    for (int i = 0; i < 8; i++) { /* longer than it would take at 14 inches a second */
        reply(printer, 0, 0, 0, 0);
    }
    reply(printer, 1, 0, 0, 0);
    assert_int_equal(lm_feed_finish(&feed, &error), LM_UNREACHABLE);
    assert_int_equal(feed.done, 0);
    expect_and_close(&feed, printer,
                     "~HS! U1 getvar \"media.speed\"\r\n~HS~HS~HS~HS~HS~HS~HS~HS~HS");
}

static void half_a_label_is_dropped_and_whole_ones_are_waited_for(UNUSED_STATE)
{
    lm_feed feed;
    lm_error error;
    int printer = connect_feed(&feed);
    reply(printer, 0, 2, 0, 1);
    reply(printer, 0, 1, 0, 0);
    reply(printer, 0, 0, 0, 0);
    assert_ok(lm_feed_begin(&feed, LM_STATUS_ON, true, &error), &error);
    assert_int_equal(feed.done, 0);
    expect_and_close(&feed, printer, "~HS~JX~HS~HS");
}

static void something_that_is_no_printer_gets_no_labels(UNUSED_STATE)
{
    lm_feed feed;
    lm_error error;
    int printer = connect_feed(&feed);
    assert_true(dprintf(printer, "220 mail ready 1234\r\n") > 0);
    assert_int_equal(lm_feed_begin(&feed, LM_STATUS_AUTO, true, &error), LM_UNREACHABLE);
    assert_string_equal(error.message, "its status cannot be understood");
    expect_and_close(&feed, printer, "~HS~HQES");
}

/* SIGPIPE would end this program. */
static void a_full_or_broken_pipe_is_an_error(UNUSED_STATE)
{
    static const char much[1 << 20];
    int ends[2];
    lm_error error;
    assert_int_equal(pipe2(ends, O_NONBLOCK), 0);
    lm_link link = {LM_LINK_DEVICE, ends[1]};
    assert_int_equal(lm_link_write(&link, much, sizeof much, 10, &error), LM_UNREACHABLE);
    assert_contains(error.message, "took no data");
    close(ends[0]);
    assert_int_equal(lm_link_write(&link, much, 1, 10, &error), LM_UNREACHABLE);
    assert_contains(error.message, "Broken pipe");
    lm_link_close(&link);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_sound_status_confirms_and_never_the_label_under_the_head),
        cmocka_unit_test(a_fault_on_the_last_label_may_show_late),
        cmocka_unit_test(
            the_printer_is_asked_for_its_speed_and_watched_while_the_last_label_prints),
        cmocka_unit_test(half_a_label_is_dropped_and_whole_ones_are_waited_for),
        cmocka_unit_test(something_that_is_no_printer_gets_no_labels),
        cmocka_unit_test(a_full_or_broken_pipe_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

"""What a printer does by itself, and what other programs do to it."""
import re
import threading

import pytest

from support.waiting import wait_until

LEFT_BEHIND = [
    ("^PMY", "mirrored"), ("^LS40", "shifted"), ("^MUM", "scaled"), ("^MUD,150,300", "scaled"),
    ("^JMB", "scaled"), ("^MCN", "overprinted"),
]


def plain_label(text, settings=""):
    return f"^XA{settings}^FO9,9^BCN^FH^FD{text}^FS^XZ"


@pytest.mark.parametrize("fault", ["paper-out", "ribbon-out", "head-open"])
def test_the_printer_does_not_repeat_an_interrupted_label_by_itself(lotmark, new_printer, fault):
    printer = new_printer("--fault", fault)
    printer.send(plain_label("OTHER") + "~JA")
    printer.press("fix")
    assert printer.labels() == ["OTHER"], "as it does for a program that sends no ^JZN"

    serials = lotmark.modules(3, "--name", "LOT")
    printer.press(fault, 2)
    lotmark.run("print", "LOT", "--printer", printer.uri, status=3)
    printer.press("fix")
    lotmark.run("print", "settle", serials[0])
    lotmark.run("print", "LOT", "--printer", printer.uri)
    assert printer.labels() == ["OTHER", *serials]


@pytest.mark.parametrize("options", [(), ("--raster",)])
def test_no_label_depends_on_what_another_program_left_behind(lotmark, new_printer, options):
    serials = lotmark.modules(2, "--name", "LOT")
    written = lotmark.run("label", "LOT", "--format", "zpl", "-o", "-", *options).stdout
    last_of_file = re.findall(r"\^XA.*?\^XZ", written, re.DOTALL)[1]
    printer = new_printer()
    for setting, flaw in LEFT_BEHIND:
        printer.send(plain_label("FIRST", setting) + plain_label("SECOND"))
        assert printer.spoilt[-1] == [flaw]
        printer.spoilt.clear()
        printer.send(last_of_file)
        assert printer.spoilt == [], setting

    printer.send(plain_label("ALL", "".join(setting for setting, _ in LEFT_BEHIND)))
    printer.spoilt.clear()
    assert lotmark.one("print", "LOT", "--printer", printer.uri, *options)["confirmed"] == serials
    assert len(printer.labels()) == 3 * len(LEFT_BEHIND) + 3 and printer.spoilt == []


@pytest.mark.parametrize("simulator, options", [
    ((), ()), (("--speed", 1), ()), (("--no-getvar",), ()), (("--no-getvar",), ("--speed", 3)),
])
def test_a_fault_half_way_through_the_last_label_is_noticed(lotmark, new_printer, simulator,
                                                            options):
    [serial] = lotmark.modules(1)
    box = lotmark.box(serial)
    printer = new_printer("--count-at-start", "--fault", "paper-out", "--at", 2, *simulator)
    result, failure = lotmark.json("print", serial, box, "--printer", printer.uri, *options,
                                   status=3)
    assert box in result["uncertain"] and "paper out" in failure["error"]["message"]


def test_a_label_is_confirmed_only_after_it_has_come_out(lotmark, new_printer):
    box = lotmark.box(*lotmark.modules(1))
    printer = new_printer("--count-at-start", "--speed", 6)
    assert lotmark.one("print", box, "--printer", printer.uri)["confirmed"] == [box]
    assert printer.press("report").startswith("holding 0") and printer.out == [box]
    printer.press("ribbon-out", 1)
    assert "ribbon out" in lotmark.error("printer", "test", printer.uri, "--template", "box",
                                         status=3)["message"]


@pytest.mark.parametrize("simulator", [(), ("--no-status",)])
def test_nothing_is_sent_to_a_port_that_another_program_holds(lotmark, new_printer, simulator):
    [serial] = lotmark.modules(1)
    printer = new_printer("--dpi", 300, *simulator)
    with printer.connect():
        error = lotmark.error("print", serial, "--printer", printer.uri, status=3)
        assert "another program" in error["message"]
    assert printer.labels() == [] and lotmark.look(serial)["printed"] is None
    assert lotmark.one("print", serial, "--printer", printer.uri)["count"] == 1
    assert printer.labels() == [serial]


def test_a_held_port_is_named_when_a_printer_is_added_or_asked(lotmark, new_printer):
    printer = new_printer("--dpi", 300)
    with printer.connect():
        added = lotmark.one("printer", "add", "line", printer.uri)
        assert "another program" in added["warnings"][0] and added["dpi"] is None
        result, failure = lotmark.json("printer", "status", "line", status=3)
        assert result["state"] == "busy" and "another program" in failure["error"]["message"]
    assert lotmark.one("printer", "test", "line")["dpi"] == 300


def test_a_port_that_comes_free_late_is_asked_again(lotmark, new_printer):
    [serial] = lotmark.modules(1)
    printer = new_printer("--dpi", 300)
    release = threading.Timer(2.3, printer.connect().close)  # after both queries have timed out
    release.start()
    result = lotmark.one("print", serial, "--printer", printer.uri)
    release.join()
    assert (result["confirmed"], result["dpi"]) == ([serial], 300)


def test_a_printer_that_is_never_asked_warns_of_a_held_port(lotmark, new_printer):
    first, second = lotmark.modules(2)
    printer = new_printer("--no-status")
    lotmark.run("printer", "add", "line", printer.uri, "--status", "off", "--dpi", 203)
    assert "warnings" not in lotmark.one("print", first, "--printer", "line")
    with printer.connect():
        result = lotmark.one("print", second, "--printer", "line")
        assert result["may_be_unread"] and "another program" in result["warnings"][0]
    wait_until(lambda: printer.out == [first, second])


def test_an_assumed_dpi_is_always_said(lotmark, new_printer):
    serials = lotmark.modules(3)
    silent = new_printer("--no-status", "--dpi", 300).uri
    assert lotmark.one("print", serials[0], "--printer", silent)["dpi_assumed"]
    for command in ("print", serials[1], "--printer"), ("printer", "test"):
        assert "203 was assumed" in lotmark.run(*command, "file:spool.zpl").stdout
    told = lotmark.one("print", serials[2], "--printer", "file:spool.zpl", "--dpi", 203)
    assert "dpi_assumed" not in told and "warnings" not in told


def test_a_printer_that_was_swapped_for_one_of_another_dpi_gets_no_label(lotmark, new_printer):
    [serial] = lotmark.modules(1)
    old = new_printer()
    lotmark.run("printer", "add", "line", old.uri)
    old.stop()
    new = new_printer("--port", old.uri.rsplit(":", 1)[1], "--dpi", 300)
    error = lotmark.error("print", serial, "--printer", "line")
    assert "it has 300 dpi, not 203" in error["message"] and "--replace" in error["hint"]
    assert new.labels() == []

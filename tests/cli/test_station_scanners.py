"""What real scanners send, through a pipe, a terminal and a serial port; and the screen."""
import os
import pty
import resource
import signal
import subprocess
import termios
import time

import pytest

from support.station import Station, Terminal, run_station, verdicts
from support.waiting import wait_until

# What the keys of 00C200025Y10001 type in each layout.
SERIAL = "00C200025Y10001"
GARBLED = {"fr": ("ààCéàààé(Y&ààà&", "French (AZERTY)"), "de": ("00C200025Z10001", "German"),
           "kr": ("00ㅊ200025ㅛ10001", "Korean")}
GREEN, AMBER, RED = "48;5;40", "48;5;214", "48;5;160"


@pytest.fixture
def bench(service):
    return service.client("operator")


def payloads(box):
    return [f"[)>\x1e06\x1d3S{box}\x1dQ7\x1e\x04", f"]d2[)>␞06␝3S{box}␝Q7␞␄\r",
            f">[)>06|3S{box}|Q7\r"]


def test_prefixes_endings_and_case(lotmark, bench):
    forms = ["]C0{}\r", "]C1{}\n", "]A0*{}*\r\n", "]d1{}\t", "]d2{}\x04", "]Q1{}\r\x04",
             "\x02{}\x03", "{}\r"]
    serials = lotmark.modules(len(forms) + 2)
    full_width = "".join(chr(ord(letter) + 0xFEE0) for letter in serials[-1])
    text = "".join(map(str.format, forms, serials)) + f"{serials[-2].lower()}\r{full_width}"
    assert [result["id"] for result in run_station(bench, "pack", scans=text)] == serials


def test_carton_payloads(lotmark, bench):
    box = lotmark.box(*lotmark.modules(7))
    *found, ambiguous = run_station(bench, "lookup", status=1,
                                    scans="".join(payloads(box)) + f"[)>063S{box}Q7\r")
    assert [result["id"] for result in found] == [box] * 3
    assert "no separators" in ambiguous["message"]


def test_a_slip_is_suggested_and_never_swapped(lotmark, bench):
    [serial] = lotmark.modules(1)
    results = run_station(bench, "pack", status=1,
                          scans=["O" + serial[1:], serial[:-1] + "I"])
    assert verdicts(results) == ["refused"] * 2
    assert [result["hint"] for result in results] == [f"did you mean {serial}?"] * 2


def test_a_layout_is_named_and_only_undone_when_asked(lotmark, bench):
    assert lotmark.modules(1, date="2012-05-31") == [SERIAL]
    for layout, (text, name) in GARBLED.items():
        failures = [lotmark.error("decode", text), lotmark.error("lookup", text),
                    *run_station(bench, "pack", scans=[text], status=1),
                    *run_station(bench, "pack", scans=[text], status=3,
                                 env={"LOTMARK_SERVER": "http://127.0.0.1:1"})]
        assert len(failures) == 4
        for failure in failures:
            assert all(part in failure["hint"] for part in (name, SERIAL, f"--layout {layout}"))
        assert run_station(bench, "lookup", "--layout", layout, scans=[text])[0]["id"] == SERIAL
    assert lotmark.look(SERIAL)["state"] == "issued"
    assert "layout" not in lotmark.error("decode", "00C200025I10042")["hint"]


def test_control_keys_in_a_terminal_are_part_of_the_scan(lotmark, bench):
    serials = lotmark.modules(4)
    box = lotmark.box(serials[0])
    alt_codes = f"[)>\0330\0333\033006\0330\0332\03393S{box}\r"
    with Terminal(bench, "lookup", "--json") as terminal:
        wait_until(lambda: termios.tcgetattr(terminal.tty) != terminal.settings)
        terminal.type("".join(payloads(box)) + alt_codes + f"\x02{serials[1]}\r\x03"
                      f"{serials[2]}\r\x04junk\x15{serials[3]}é\x7f\033[A\r")
        terminal.wait_for(lambda: terminal.output.count(b"\n") == 7)
        assert terminal.output.count(b'"verdict":"ok"') == 7
        assert terminal.process.poll() is None


def banner(terminal):
    return terminal.rows()[1][0]


def test_the_screen(lotmark, service, bench):
    *serials, held, late = lotmark.modules(8)
    lotmark.run("hold", held, late, "--reason", "mura")
    with Terminal(bench, "pack") as terminal:
        terminal.wait_for("online")
        terminal.type(serials[0] + "\r")
        terminal.wait_for("1 of 7")
        green = terminal.rows()[2:7]
        assert GREEN in banner(terminal) and terminal.output.count(b"\a") == 1

        terminal.type("\r".join([held, *serials[1:5], ""]))
        terminal.wait_for(lambda: "L20: 5 of 7" in terminal.text()
                          and terminal.output.count(b"\a") == 1 + 4)
        assert RED in banner(terminal), "the scans behind a refused one must not hide it"
        assert [text for _, text in terminal.rows()[2:7]] != [text for _, text in green]

        service.kill()
        terminal.type(late + "\r")
        terminal.wait_for(lambda: "queued, not checked" in terminal.text()
                          and terminal.output.count(b"\a") == 1 + 4 + 2)
        assert AMBER in banner(terminal) and "OFFLINE  |  1 queued" in terminal.text()

        service.start()
        terminal.wait_for("1 REFUSED after amber")
        terminal.wait_for(f"1  {lotmark.look(serials[0])['box']}: {late}")
        assert AMBER not in banner(terminal), "nothing is queued any more"
        lotmark.run("refusal", "dismiss", 1, "--reason", "taken out")
        terminal.type(serials[5] + "\r")
        terminal.wait_for(lambda: "REFUSED after" not in terminal.text())


@pytest.mark.parametrize("ending", ["\x03", "\x04", signal.SIGTERM, signal.SIGHUP, signal.SIGABRT])
def test_the_terminal_is_restored(bench, ending):
    with Terminal(bench, "pack", NO_COLOR="1") as terminal:
        terminal.wait_for("online")
        assert b"48;5" not in terminal.output
        resource.prlimit(terminal.process.pid, resource.RLIMIT_CORE, (0, 0))
        if isinstance(ending, str):
            terminal.type(ending)
        else:
            terminal.process.send_signal(ending)
        terminal.wait_for(lambda: b"\033[?25h\033[?1049l" in terminal.output)
        assert terminal.process.wait(30) == (-ending if ending == signal.SIGABRT else 0)
        assert termios.tcgetattr(terminal.tty) == terminal.settings


def test_a_serial_scanner_may_come_late_and_be_unplugged(lotmark, bench):
    serials = lotmark.modules(2)
    port = bench.folder / "scanner"
    with Station(bench, "pack", "--device", port, "--baud", 115200,
                 stdin=subprocess.DEVNULL) as station:
        assert not station.next("scanner")["connected"]
        for serial in serials:
            scanner, computer = pty.openpty()
            port.symlink_to(os.ttyname(computer))
            assert station.next("scanner")["connected"]
            assert termios.tcgetattr(computer)[4] == termios.B115200
            os.write(scanner, f"{serial}\r\n{serial[:5]}".encode())
            assert station.next()["id"] == serial
            time.sleep(0.1)  # a hang-up discards what has not been read
            port.unlink()
            os.close(scanner)
            os.close(computer)
            assert verdicts([station.next()]) == ["refused"]
            assert not station.next("scanner")["connected"]

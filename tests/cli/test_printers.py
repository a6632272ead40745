"""Named printers, and who may do what with them through a service."""
import json

import pytest

from label_reading import builtin
from support.service import ROLES
from support.waiting import wait_until


def test_a_printer_is_asked_for_its_dpi_and_keeps_its_settings(lotmark, new_printer):
    received = lotmark.folder / "received.zpl"
    printer = new_printer("--dpi", 300, "--output", received, "--split", 3)
    added = lotmark.one("printer", "add", "一線", printer.uri, "--darkness", 0, "--speed", 4,
                        "--offset", "0.5,-0.25", "--template", "nameplate-code39")
    assert (added["dpi"], added["status"], added["model"]) == (300, "on", "SIMULATOR-300dpi")
    assert lotmark.one("printer", "list").items() <= added.items()
    [serial] = lotmark.modules(1)
    lotmark.run("print", serial, "--printer", "一線")
    lotmark.run("label", serial, "-o", "same.zpl", "--dpi", 300, "--darkness", 0, "--speed", 4,
                "--offset", "0.5,-0.25", "--template", "nameplate-code39")
    assert received.read_text() == (lotmark.folder / "same.zpl").read_text()

    assert lotmark.one("printer", "test", "一線", "--darkness", 22)["state"] == "confirmed"
    assert printer.labels()[1].startswith("SAMPLE") and "~SD22" in received.read_text()
    lotmark.run("printer", "remove", "一線")
    assert "no printers" in lotmark.run("printer", "list").stdout
    assert lotmark.one("print", "status", serial)["printer"] == "一線"


def test_a_name_is_taken_once_in_any_letter_case(lotmark):
    lotmark.run("printer", "add", "Dock", "file:a.zpl")
    assert "--replace" in lotmark.error("printer", "add", "dock", "file:b.zpl")["hint"]
    lotmark.run("printer", "add", "dock", "file:b.zpl", "--replace", "--dpi", 600)
    assert lotmark.one("printer", "list")["uri"] == f"file:{lotmark.folder}/b.zpl"
    assert lotmark.one("printer", "test", "DOCK") == {"printer": "dock", "dpi": 600,
                                                      "state": "sent"}
    assert lotmark.error("printer", "remove", "dokc")["hint"] == "the printers are dock"


def test_wrong_settings_are_explained_and_not_kept(lotmark, new_printer):
    for words, status, message in [
        (["file:x", "dock"], 1, "cannot be a printer's name"),
        (["dock", "zebra.example"], 1, "not a printer's address"),
        (["dock", "file:x", "--darkness", 31], 2, "from 0 to 30"),
        (["dock", "file:x", "--dpi", 250], 2, "250"),
        (["dock", "file:x", "--status", "on"], 2, "a file cannot answer"),
        (["dock", "file:x", "--template", "box"], 1, "is for a box, not a module"),
        (["dock", new_printer().uri, "--dpi", 300], 1, "it has 203 dpi, not 300"),
        (["dock", new_printer("--dpi", 152).uri], 1, "152"),
    ]:
        assert message in lotmark.error("printer", "add", *words, status=status)["message"]
    assert lotmark.json("printer", "list") == []


def test_a_printer_that_is_off_is_added_with_a_warning(lotmark, new_printer):
    printer = new_printer()
    printer.stop()
    added = lotmark.one("printer", "add", "line", printer.uri)
    assert (added["dpi"], added["status"]) == (None, "auto")
    assert "cannot connect" in added["warnings"][0]


@pytest.mark.parametrize("fault, words", [("paper-out", "paper out"), ("pause", "paused")])
def test_status_names_the_fault_and_never_the_password(lotmark, new_printer, fault, words):
    printer = new_printer()
    lotmark.run("printer", "add", "line", printer.uri)
    assert lotmark.one("printer", "status", "line") == {
        "printer": "line", "state": "ready", "faults": [], "waiting": 0, "warnings": [],
        "model": "SIMULATOR-203dpi", "firmware": "V1.0", "dpi": 203}
    printer.press(fault)
    shown = lotmark.run("printer", "status", "line", status=3)
    assert words in shown.stdout and "7391" not in shown.stdout + shown.stderr
    assert words in lotmark.error("printer", "test", "line", status=3)["message"]


def test_silence_is_never_ready(lotmark, new_printer):
    assert lotmark.one("printer", "status", new_printer("--no-status").uri)["state"] == "unknown"


def test_each_role_may_do_its_own_work_and_no_more(lotmark, service, new_printer):
    serials = lotmark.modules(6, "--name", "LOT")
    printer = new_printer("--fault", "pause", "--at", 4)
    viewer = service.client("viewer")

    def needs(role, *words, status=0):
        lower = service.client(ROLES[ROLES.index(role) - 1])
        assert lower.error(*words)["code"] == "forbidden"
        return service.client(role).json(*words, status=status)

    needs("admin", "printer", "add", "line", printer.uri)
    stopped = needs("operator", "print", "LOT", "--printer", "line", status=3)
    assert f"paused; 6 uncertain ({serials[0]} to {serials[5]})" in stopped[-1]["error"]["message"]
    printer.press("fix")
    assert viewer.one("printer", "status", "line")["state"] == "ready"
    assert viewer.one("print", "status")["labels"] == serials
    needs("operator", "print", "confirm", serials[0])
    needs("supervisor", "print", "void", serials[5], "--reason", "blank")
    needs("supervisor", "print", "settle", serials[2])
    needs("supervisor", "print", serials[0], "--printer", "line", "--reprint", "torn")
    printer.press("hang-up", 3)
    lotmark.run("print", "LOT", "--printer", "line", status=3)
    wait_until(lambda: printer.out[-1] == serials[5])
    needs("operator", "print", "settle", serials[5])
    needs("operator", "printer", "test", "line")
    needs("admin", "printer", "remove", "line")
    assert lotmark.sql("SELECT * FROM pg_locks JOIN pg_database d ON d.oid = database "
                       "WHERE datname = current_database() AND classid IN (19534, 19535)") == []


def test_a_request_neither_names_nor_learns_an_address_or_a_file(lotmark, service, new_printer):
    [serial] = lotmark.modules(1)
    printer = new_printer()
    (lotmark.folder / "plate.json").write_text(json.dumps(builtin("nameplate-code39")))
    lotmark.run("printer", "add", "line", printer.uri, "--template", "plate.json")
    for command, arguments, status in [
        ("print", {"ids": [serial], "printer": printer.uri}, 403),
        ("print", {"ids": [serial], "printer": "line", "template": "plate.json"}, 404),
        ("printer.status", {"printer": printer.uri}, 403),
        ("printer.test", {"printer": "FILE:made"}, 403),
        ("printer.test", {"printer": "line", "template": "plate.json"}, 404),
        ("printer.add", {"name": "new", "uri": "file:made"}, 403),
        ("printer.add", {"name": "new", "uri": printer.uri, "box_template": "plate.json"}, 404),
    ]:
        told = json.dumps(service.post(f"/v1/commands/{command}", arguments, status))
        assert ("no template" if status == 404 else "not possible through the service") in told
    assert not (lotmark.folder / "made").exists() and printer.labels() == []

    assert service.client("operator").one("print", serial, "--printer", "line")["count"] == 1
    assert service.client("admin").one("printer", "list")["uri"] == printer.uri
    listed = service.client("supervisor").one("printer", "list")
    assert (listed["uri"], listed["template"]) == (None, "plate.json")
    printer.stop()
    error = service.client("viewer").error("printer", "status", "line", status=3)
    assert "cannot connect" in error["message"] and "127.0" not in json.dumps(error)

"""A station whose service is there."""
import subprocess

import pytest

import label_reading
from support.station import Station, run_station, verdicts
from support.waiting import wait_until


@pytest.fixture
def bench(service):
    return service.client("operator")


def test_ten_fast_scans_are_ten_and_boxes_close_by_themselves(lotmark, bench):
    serials = lotmark.modules(10)
    results = run_station(bench, "pack", "--station", "line/一", scans=serials)
    assert [(r["verdict"], r["id"]) for r in results] == [("ok", serial) for serial in serials]
    assert [r["box"]["count"] for r in results] == [1, 2, 3, 4, 5, 6, 7, 1, 2, 3]
    assert lotmark.look(results[6]["box"]["id"])["state"] == "closed"
    assert lotmark.look(serials[0])["history"][-1]["station"] == "line/一"
    assert lotmark.one("station", "list")["queued"] == 0


def test_a_refusal_is_red_in_its_turn_and_is_not_listed(lotmark, bench):
    first, held, last = lotmark.modules(3)
    lotmark.run("hold", held, "--reason", "mura")
    other_barcode = lotmark.look(first)["customer_serial"]
    results = run_station(bench, "pack", status=1,
                          scans=[first, other_barcode, held, "CMD.UNDO", "X" * 20000, "CMD.UNDO",
                                 last, "CMD.CLOSE"])
    assert verdicts(results) == ["ok", "repeat", "refused", "ok", "refused", "ok", "ok", "ok"]
    assert "on hold" in results[2]["message"] and "at most 16384" in results[4]["message"]
    assert (results[-1]["closed"], results[-1]["box"]["modules"]) == (True, [first, last])
    assert lotmark.json("refusal", "list") == []


def test_ship_and_lookup(lotmark, service, bench):
    serials = lotmark.modules(8)
    box = lotmark.box(*serials[:7])
    results = run_station(bench, "ship", "--to", "群創 'A'", "--ref", "DN-1", scans=[box, serials[7]])
    shipment = lotmark.look(results[-1]["shipment"]["id"])
    assert (shipment["count"], shipment["customer"], shipment["ref"]) == (8, "群創 'A'", "DN-1")
    viewer = service.client("viewer")
    assert run_station(viewer, "lookup", scans=serials[:1])[0]["item"]["box"] == box
    lines = viewer.run("station", "lookup", "--wait", 60000, stdin=serials[0]).stdout
    assert lines.startswith("ok ") and f"in box {box}" in lines


def test_a_file_in_any_encoding(lotmark, bench):
    serials = lotmark.modules(3)
    path = bench.folder / "scans.txt"
    for serial, encoding in zip(serials, ("utf-16", "utf-8-sig", "cp1252")):
        path.write_text(f"\r\n {serial} \r\n\r\n", encoding=encoding)
        with open(path) as file, Station(bench, "pack", stdin=file) as station:
            assert station.next()["id"] == serial
            assert (station.next(), station.process.wait()) == (None, 0)
        assert verdicts(run_station(bench, "pack", scans=path.read_bytes())) == ["repeat"]


def test_each_closed_box_gets_one_label_and_a_stopped_printer_blocks_no_scan(
        lotmark, bench, new_printer):
    printer = new_printer()
    lotmark.run("printer", "add", "boxes", printer.uri)
    serials = lotmark.modules(15)
    printer.press("paper-out")
    with Station(bench, "pack", "--printer", "boxes") as station:
        results = [station.scan(serial) for serial in serials]
        assert verdicts(results) == ["ok"] * 15
        waiting = station.next("label")
        assert waiting["outcome"] == "waiting" and "paper" in waiting["message"]
        assert station.finish() == 3
    printer.press("fix")
    boxes = [results[0]["box"]["id"], results[7]["box"]["id"]]
    assert [(r["outcome"], r["id"]) for r in run_station(bench, "pack")] == [
        ("printed", box) for box in boxes]
    assert printer.labels() == boxes


def test_a_box_that_is_opened_by_undo_gets_a_new_label(lotmark, bench, new_printer):
    printer = new_printer()
    lotmark.run("printer", "add", "boxes", printer.uri)
    serials = lotmark.modules(8)
    box = run_station(bench, "pack", "--printer", "boxes", scans=serials[:7])[0]["box"]["id"]
    run_station(bench, "pack", "--printer", "boxes", scans=["CMD.UNDO", serials[7]])
    assert printer.labels() == [box, box]


def test_a_label_that_cannot_be_printed_stays_listed_until_cleared(lotmark, bench):
    results = run_station(bench, "pack", "--printer", "nowhere", scans=lotmark.modules(8), status=1)
    assert verdicts(results) == ["ok"] * 8
    [failure] = [result for result in results if result["kind"] == "label"]
    assert failure["outcome"] == "failed" and "nowhere" in failure["message"]
    [notice] = run_station(bench, "pack", scans=["CMD.CLEAR"])[0]["notices"]
    assert notice["text"] == results[0]["box"]["id"]
    assert run_station(bench, "pack", scans=["CMD.CLEAR"])[0]["notices"] == []


def test_one_running_station_for_each_name(lotmark, bench):
    with Station(bench, "pack"):
        wait_until(lambda: lotmark.json("station", "list"))
        assert "already running" in bench.error("station", "lookup")["message"]
        run_station(bench, "pack", "--station", "another")
    run_station(bench, "pack")


def test_it_ends_when_nobody_can_see_its_verdicts(lotmark, bench):
    with open("/dev/full", "w") as full, \
            bench.start("station", "pack", stdin=subprocess.PIPE, stdout=full) as station:
        print(lotmark.modules(1)[0], file=station.stdin, flush=True)
        assert station.wait(60) == 3


def test_what_keeps_a_station_from_starting(offline):
    assert "lotmark serve" in offline.error("station", "pack", status=2)["hint"]
    offline.env["LOTMARK_SERVER"] = "http://127.0.0.1:1"
    assert "LOTMARK_TOKEN" in offline.error("station", "pack")["hint"]
    offline.env["LOTMARK_TOKEN"] = "lm_0"
    for words, told in ((["ship"], "--to"), (["pack", "--layout", "dvorak"], "keyboard layout"),
                        (["pack", "--baud", 9601], "baud rate"),
                        (["pack", "--device", "/dev/null"], "not a serial port"),
                        (["pack", "--station", "x" * 65], "64 bytes")):
        assert told in offline.error("station", *words, status=2)["message"]


def test_the_sheet_of_commands_reads_back_in_every_format(offline):
    with label_reading.ZplRenderer() as renderer:
        for name in label_reading.FORMATS:
            path = offline.folder / f"commands.{name}"
            dpi = offline.one("station", "sheet", "-o", path)["dpi"]
            picture = label_reading.draw(path, dpi, (100, 150), renderer)
            assert label_reading.zbar(picture) == ["CODE-128:CMD.CLOSE", "CODE-128:CMD.UNDO"]

"""A terminal station's box labels, when the box is reopened or the printer needs attention."""
import secrets

import pytest

from support.station import Station, Terminal, run_station
from support.waiting import wait_until

PACK = ("pack", "--printer", "a")


@pytest.fixture
def bench(service):
    return service.client("operator")


@pytest.fixture
def printer(lotmark, new_printer):
    made = new_printer()
    lotmark.run("printer", "add", "a", made.uri)
    return made


def labels(results):
    return [(result["outcome"], result["id"]) for result in results if result["kind"] == "label"]


def station_key():
    return f"{secrets.token_hex(32)}-p1"


def wait_for_job(lotmark):
    """Until the service has read the box, and is at the printer."""
    wait_until(lambda: "yes" in str(lotmark.sql(
        "SELECT 'yes' FROM pg_stat_activity "
        "WHERE datname = current_database() AND query LIKE 'SELECT take_printer%'")))


def test_undo_drops_the_label_that_waits(lotmark, bench, printer):
    serials = lotmark.modules(7)
    printer.press("head-open")
    with Station(bench, *PACK) as station:
        box = [station.scan(serial) for serial in serials][0]["box"]["id"]
        assert station.next("label")["outcome"] == "waiting"
        station.scan("CMD.UNDO")
        printer.press("fix")
        assert station.finish() == 0
    assert printer.labels() == []
    assert labels(run_station(bench, *PACK, scans=serials[6:])) == [("printed", box)]
    assert printer.labels() == [box]


def test_a_box_that_the_queue_closes_twice_gets_one_label(lotmark, service, bench, printer):
    serials = lotmark.modules(8)
    service.stop()
    run_station(bench, *PACK, scans=[*serials[:7], "CMD.UNDO", serials[7]], status=3)
    service.start()
    results = run_station(bench, *PACK)
    box = lotmark.look(serials[7])["box"]
    assert (labels(results), printer.labels()) == ([("printed", box)], [box])


def test_a_box_that_is_closed_again_while_its_label_waits_in_the_service(lotmark, bench, printer):
    serials = lotmark.modules(8)
    with Station(bench, *PACK) as station:
        with printer.connect():
            box = [station.scan(serial) for serial in serials[:7]][0]["box"]["id"]
            wait_for_job(lotmark)
            station.scan("CMD.UNDO")
            station.scan(serials[7])
        assert station.finish() == 0
        assert [result["outcome"] for result in iter(lambda: station.next("label"), None)
                if result["outcome"] != "waiting"] == ["printed"]
    assert printer.labels() == [box]


def test_closing_a_box_again_cancels_the_notice_of_its_failed_label(lotmark, bench, printer):
    serials = lotmark.modules(7)
    printer.press("paper-out", 1)
    with Station(bench, *PACK) as station:
        for serial in serials:
            station.scan(serial)
        assert [station.next("label")["outcome"] for _ in range(2)] == ["waiting", "failed"]
        printer.press("fix")
        station.scan("CMD.UNDO")
        station.scan(serials[6])
        assert "destroy any earlier label" in station.next("label")["message"]
        assert station.finish() == 0
    assert run_station(bench, "pack", scans=["CMD.CLEAR"])[0]["notices"] == []


def test_the_service_prints_for_a_station_only_a_closed_box_and_once(lotmark, service, printer):
    serials = lotmark.modules(8)
    box, other = lotmark.box(*serials[:7]), lotmark.box(serials[7])
    body = {"ids": [box], "printer": "a"}
    jobs = [service.post("/v1/prints", body, key=station_key())["items"][0] for _ in range(2)]
    assert [(job["count"], job["already_printed"]) for job in jobs] == [(1, 0), (0, 1)]
    assert "already printed" in service.post("/v1/prints", body, 409, key="order-p1")["detail"]
    assert "nothing was sent" in lotmark.run("print", box, "--printer", "a", "--automatic").stdout

    lotmark.run("unpack", serials[6], "--reason", "scratched")
    assert "is open" in service.post("/v1/prints", body, 409, key=station_key())["detail"]
    service.post("/v1/prints", {"ids": [other], "printer": "a"}, key="by-hand")
    assert printer.labels() == [box, other]


def test_the_warnings_of_a_print_are_shown_whole(lotmark, bench, new_printer):
    first, second = lotmark.modules(2)
    printer = new_printer("--no-status")
    lotmark.run("printer", "add", "a", printer.uri, "--status", "off")
    [warning] = run_station(bench, *PACK, scans=[first, "CMD.CLOSE"])[-1]["warnings"]
    assert "203 was assumed" in warning

    lotmark.run("printer", "add", "a", printer.uri, "--status", "off", "--dpi", 203, "--replace")
    with printer.connect(), Terminal(bench, *PACK) as terminal:
        terminal.wait_for("Scan a barcode")
        terminal.type(f"{second}\rCMD.CLOSE\r")
        terminal.wait_for(lambda: "may still come out when that program ends"
                          in " ".join(terminal.text().split()))

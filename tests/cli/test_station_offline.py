"""A station whose service, network or disk fails: no scan is lost, and no box's contents shift."""
import contextlib
import datetime
import json
import resource
import shutil
import sqlite3

import pytest

from support.program import ROOT, TV
from support.station import Network, Station, run_station, verdicts
from support.waiting import wait_until

AWAY = {"LOTMARK_SERVER": "http://127.0.0.1:1"}


@pytest.fixture
def bench(service):
    return service.client("operator")


@pytest.fixture
def network(service, bench):
    with Network(service) as between:
        bench.env["LOTMARK_SERVER"] = between.url
        yield between


def away(bench, *scans, words=("pack",)):
    return run_station(bench, *words, scans=scans, status=3, env=AWAY)


def boxes(lotmark):
    """The modules of each box, in the order in which the boxes were opened."""
    rows = lotmark.sql("SELECT array_agg(serial ORDER BY serial) FROM module "
                       "WHERE box_id IS NOT NULL GROUP BY box_id ORDER BY box_id")
    return [row[0] for row in rows]


def queue_path(bench):
    return bench.folder / "home/stations/bench-1.queue"


def test_scans_are_sent_on_a_timer_with_their_own_times(lotmark, service, bench):
    serials = lotmark.modules(9)
    with Station(bench, "pack") as station:
        assert station.scan(serials[0])["verdict"] == "ok"
        service.kill()
        queued = [station.scan(serial) for serial in serials[1:]]
        assert {(r["verdict"], r["message"]) for r in queued} == {("queued", "queued, not checked")}
        assert (queued[3]["expected"], queued[3]["waiting"]) == ({"count": 5, "capacity": 7}, 4)
        service.start()
        assert [station.next("replay")["id"] for _ in queued] == serials[1:]
        assert station.finish() == 0
    assert boxes(lotmark) == [serials[:7], serials[7:]]
    [(stored,)] = lotmark.sql("SELECT max(at) FROM event WHERE kind = 'pack'")
    assert stored == datetime.datetime.fromisoformat(queued[-1]["at"])


def test_what_the_serial_tells_is_checked_and_a_red_scan_is_never_sent(lotmark, bench):
    serials = lotmark.modules(8)
    other_model = lotmark.lot(1, model="M215HGE-L23")["customer_first"]
    other_grade = lotmark.lot(1, customer_revision="1")["customer_first"]
    [television] = lotmark.modules(1, model=TV)
    run_station(bench, "pack", scans=serials[:2])
    results = away(bench, serials[2], other_model, other_grade, television, "00C200025I10042")
    assert verdicts(results) == ["queued"] + ["refused"] * 4
    for result, told in zip(results[1:], ("is model M215", "ordinary grade", "14", "not a day")):
        assert told in result["message"]

    # The undo, even after a restart, is for the red scan. Then a full box takes any model next.
    results = away(bench, "CMD.UNDO", *serials[3:7], other_model)
    assert verdicts(results) == ["ok"] + ["queued"] * 5
    assert results[-1]["expected"] == {"count": 1, "capacity": 13}
    run_station(bench, "pack")
    assert boxes(lotmark) == [serials[:7], [lotmark.look(other_model)["id"]]]


def test_scanning_twice_shifts_no_box(lotmark, bench):
    lotmark.lot(15)
    modules = lotmark.json("trace")
    serials = [module["id"] for module in modules]
    run_station(bench, "pack", scans=serials[:1])
    both = [module[key] for module in modules[8:] for key in ("id", "customer_serial")]
    results = away(bench, *serials[1:8], serials[3], serials[0], *both)
    assert "counts once" in results[7]["message"] and "already in box" in results[8]["message"]
    run_station(bench, "pack")
    assert boxes(lotmark) == [serials[:7], serials[7:14], serials[14:]]
    assert lotmark.json("refusal", "list") == []


def test_a_scan_that_is_refused_later_is_listed_and_keeps_its_place(lotmark, bench):
    serials = lotmark.modules(9)
    lotmark.run("hold", serials[2], "--reason", "mura")
    away(bench, *serials)
    replayed = run_station(bench, "pack", status=1)
    assert [r["outcome"] for r in replayed] == ["ok", "ok", "refused"] + ["ok"] * 6
    assert lotmark.one("refusal", "list")["text"] == serials[2]
    assert boxes(lotmark) == [serials[:2] + serials[3:7], serials[7:]]


def test_a_refused_module_that_fills_a_box_takes_no_place_in_the_next(lotmark, bench):
    serials = lotmark.modules(14)
    lotmark.run("hold", serials[6], "--reason", "mura")
    away(bench, *serials[:7], lotmark.look(serials[6])["customer_serial"], *serials[7:])
    run_station(bench, "pack", status=1)
    assert boxes(lotmark) == [serials[:6], serials[7:]]


def test_a_queued_scan_keeps_its_own_mode_and_customer(lotmark, bench):
    [serial] = lotmark.modules(1)
    results = away(bench, serial, "CMD.UNDO", words=("ship", "--to", "Acme"))
    assert verdicts(results) == ["queued", "refused"]
    assert "keep it at the dock" in results[0]["message"]
    [looked] = away(bench, serial, words=("lookup",))
    assert (looked["verdict"], looked["decoded"]["serial"]) == ("unchecked", serial)
    assert len(run_station(bench, "ship", "--to", "Beta")) == 1
    assert lotmark.look(serial)["customer"] == "Acme"


def test_a_hanging_service_gives_amber_and_its_late_refusal_is_listed(lotmark, bench, network):
    held, *serials = lotmark.modules(10)
    lotmark.run("hold", held, "--reason", "mura")
    network.fault = "hang"
    with Station(bench, "pack", wait=()) as station:
        wait_until(lambda: lotmark.json("station", "list"))
        station.type("\n".join([held, *serials, ""]))
        assert [station.next()["verdict"] for _ in range(10)] == ["queued"] * 10
        network.fault = None
        assert [station.next("replay")["input"] for _ in range(10)] == [held, *serials]
    (key, first), (second_key, second) = network.scans[:2]
    assert (second_key, first["queued"], second["queued"]) == (key + "-q", False, True)
    assert lotmark.one("refusal", "list")["text"] == held
    assert boxes(lotmark) == [serials[:6], serials[6:]]


def test_an_undo_whose_answer_is_lost_is_done_once(lotmark, bench, network):
    serials = lotmark.modules(3)
    run_station(bench, "pack", scans=serials)
    network.fault = "lose the answer"
    assert verdicts(run_station(bench, "pack", scans=["CMD.UNDO"], status=3)) == ["queued"]
    network.fault = None
    assert run_station(bench, "pack")[0]["id"] == serials[2]
    assert network.scans[3] == network.scans[-1] and len(network.scans) > 4
    assert boxes(lotmark) == [serials[:2]]


def test_a_scan_that_may_have_arrived_is_never_shown_red(lotmark, bench, network):
    [first] = lotmark.modules(1)
    other_model = lotmark.lot(1, model="M215HGE-L23")["customer_first"]
    with Station(bench, "pack") as station:
        box = station.scan(first)["box"]["id"]
        lotmark.run("close", box, "--partial")  # the service now takes what the station would not
        network.fault = "lose the answer"
        assert station.scan(other_model)["verdict"] == "queued"
    assert lotmark.look(other_model)["state"] == "packed"


def answer(status, body):
    return f"HTTP/1.1 {status} X\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()


def test_only_the_services_own_word_takes_a_scan_off_the_queue(lotmark, bench, network):
    first, second = lotmark.modules(2)
    away(bench, first)
    run_station(bench, "pack", status=3, env={"LOTMARK_TOKEN": "lm_revoked"})
    run_station(bench, "pack", status=3, env={"LOTMARK_SERVER": network.url + "/wrong"})
    for network.fault in (answer(200, "<h1>Sign in</h1>"), answer(200, "{}"), answer(400, "proxy"),
                          answer(404, '{"code": "not_found", "detail": "no route"}')):
        assert run_station(bench, "pack", status=3) == []
    network.fault = answer(422, json.dumps({"code": "invalid", "detail": "no such time"}))
    assert run_station(bench, "pack", status=1)[0]["outcome"] == "refused"
    network.fault = None
    cleared, packed = run_station(bench, "pack", scans=["CMD.CLEAR", second])
    assert (cleared["notices"][0]["scan"]["text"], packed["verdict"]) == (first, "ok")


def test_a_full_disk_is_red_and_acknowledges_nothing(lotmark, bench):
    first, second = lotmark.modules(2)
    with Station(bench, "pack") as station:
        station.scan(first)
        usual = resource.prlimit(station.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(station.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
        refused = station.scan(second)
        assert (refused["verdict"], refused["waiting"]) == ("refused", 0)
        assert "NOT RECORDED" in refused["message"] and str(queue_path(bench)) in refused["message"]
        resource.prlimit(station.process.pid, resource.RLIMIT_FSIZE, usual)
        assert "nothing was taken out" in station.scan("CMD.UNDO")["message"]
        assert boxes(lotmark) == [[first]]
        assert station.scan(second)["verdict"] == "ok"
        assert station.finish() == 3


def test_a_queue_of_format_1_is_replayed(lotmark, bench):
    serials = lotmark.modules(9)
    queue_path(bench).parent.mkdir(parents=True)
    shutil.copy(ROOT / "tests/fixtures/station-queue-1.sqlite", queue_path(bench))
    replayed = run_station(bench, "pack")
    assert [r["input"] for r in replayed] == [*serials[:8], "CMD.UNDO", serials[8]]
    assert boxes(lotmark) == [serials[:7]]
    shipped = lotmark.look(serials[8])
    assert (shipped["customer"], shipped["ref"]) == ("Acme", "DN-1")


def test_a_queue_of_a_later_format_or_a_damaged_one_is_left_alone(offline):
    offline.env.update(AWAY, LOTMARK_TOKEN="lm_0")
    away(offline, "00C200025J10042")
    path = queue_path(offline)
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 2")
    for content, told in ((path.read_bytes(), "in format 2"), (b"not a queue" * 999, "damaged")):
        path.write_bytes(content)
        assert told in offline.error("station", "pack")["message"]
        assert path.read_bytes() == content

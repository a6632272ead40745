"""POST /v1/scans: what a station does with each scan."""
import datetime

import pytest

from support.program import MONITOR


@pytest.fixture
def scan(service):
    def send(text, status=200, mode="pack", station="line-1", **more):
        return service.post("/v1/scans", {"station": station, "mode": mode, "text": text, **more},
                            status, role="operator")
    return send


def test_boxes_open_fill_and_close_by_themselves(lotmark, scan):
    serials = lotmark.modules(8)
    answers = [scan(serial) for serial in serials]
    assert [a["box"]["count"] for a in answers] == [1, 2, 3, 4, 5, 6, 7, 1]
    assert [a["closed"] for a in answers] == [False] * 6 + [True, False]
    assert answers[4]["message"].endswith("5 of 7")
    box = lotmark.look(answers[0]["box"]["id"])
    assert (box["state"], box["model"], box["modules"]) == ("closed", MONITOR, serials[:7])
    event = lotmark.look(serials[0])["history"][-1]
    assert (event["by"], event["station"]) == ("operator", "line-1")
    lotmark.run("db", "check")


def test_the_other_barcode_is_harmless_even_after_the_box_has_closed(lotmark, scan):
    lotmark.lot(7)
    for module in lotmark.json("trace"):
        first, second = scan(f"]C0{module['customer_serial']}\r\n"), scan(module["id"].lower())
        assert (first["verdict"], second["verdict"], second["closed"]) == ("ok", "repeat", False)
    assert (second["box"]["count"], second["box"]["state"]) == (7, "closed")


def test_a_refusal_is_a_problem_that_still_shows_the_box(lotmark, scan):
    good, held, taken = lotmark.modules(3)
    [other] = lotmark.modules(1, model="M215HGE-L23")
    lotmark.run("hold", held, "--reason", "mura")
    scan(taken, station="line-2")
    assert scan(held, 409)["box"] is None, "a refused scan must not leave an empty box behind"
    scan(good)
    for text, status, told in ((held, 409, "on hold H1"), (taken, 409, "at line-2"),
                               (other, 409, "is model M215HGE-L23"), (" ", 422, "empty"),
                               ("O" + good[1:], 404, f"did you mean {good}")):
        problem = scan(text, status)
        assert told in problem["detail"] + problem.get("hint", "")
        assert (problem["verdict"], problem["refusals"]) == ("refused", 0)
        assert problem["box"]["count"] == 1


def test_undo_and_close_partial(lotmark, scan):
    serials = lotmark.modules(8)
    assert "nothing to undo" in scan("CMD.UNDO", 409)["detail"]
    for serial in reversed(serials[:7]):
        scan(serial)
    undone = scan("cmd.undo")
    assert (undone["id"], undone["box"]["state"]) == (serials[0], "open")
    assert "remove the box's label" in undone["message"]

    scan("NONSENSE", 404)
    assert scan("CMD.UNDO")["box"]["count"] == 6, "it undid the refused scan, not a good module"
    closed = scan("CMD.CLOSE")
    assert (closed["closed"], closed["box"]["count"]) == (True, 6)
    assert scan("CMD.CLOSE")["verdict"] == "repeat"
    assert scan(serials[7])["box"]["id"] != closed["box"]["id"]
    lotmark.run("db", "check")


def test_scanning_an_open_box_goes_on_with_it(lotmark, scan):
    first, second = lotmark.modules(2)
    box = lotmark.box(first)
    scan(box)
    assert scan(second)["box"]["modules"] == [first, second]


def test_a_queued_refusal_is_listed_and_keeps_its_place_in_the_real_box(lotmark, service, scan):
    serials = lotmark.modules(9)
    lotmark.run("hold", serials[2], "--reason", "mura")
    at = "2024-03-01T08:15:02+00:00"
    answers = [scan(serial, None, queued=True, at=at) for serial in serials]
    assert [a["closed"] for a in answers].index(True) == 6
    assert answers[-1]["box"]["modules"] == serials[7:], "the next box must not shift by one"
    assert lotmark.look(serials[0])["history"][-1]["at"] == at

    [refusal] = service.get("/v1/refusals?station=line-1")["items"]
    assert (refusal["text"], refusal["box"], refusal["at"]) == (
        serials[2], answers[0]["box"]["id"], at)
    assert lotmark.one("station", "list")["refusals"] == 1
    service.post(f"/v1/refusals/{refusal['id']}/dismiss", {"reason": "taken out"}, role="operator")
    assert lotmark.json("refusal", "list") == []
    assert lotmark.one("refusal", "list", "--all")["dismissed_by"] == "operator"


def test_an_offline_slip_that_was_undone_leaves_nothing(lotmark, scan):
    good, held = lotmark.modules(2)
    lotmark.run("hold", held, "--reason", "mura")
    scan(good, queued=True)
    assert scan(held, 409, queued=True)["strays"] == [held]
    undone = scan("CMD.UNDO", queued=True)
    assert (undone["box"]["modules"], undone["strays"], undone["refusals"]) == ([good], [], 0)


@pytest.mark.parametrize("claimed", ["2190-01-01T00:00:00Z", "1970-01-01T00:05:00Z"])
def test_a_clock_that_is_plainly_wrong_is_not_believed(lotmark, scan, claimed):
    first, second = lotmark.modules(2)
    scan(first, at=claimed)
    issued, packed = (datetime.datetime.fromisoformat(event["at"])
                      for event in lotmark.look(first)["history"])
    assert issued <= packed <= datetime.datetime.now(datetime.timezone.utc)
    for wrong in ("yesterday", "2024-03-01T08:15:02", "2024-13-01T08:15:02Z"):
        scan(second, 422, at=wrong)


def test_ship_mode_gathers_scans_into_one_shipment(lotmark, scan):
    serials = lotmark.modules(10)
    box = lotmark.box(*serials[:7])
    assert "needs the customer" in scan(box, 400, "ship")["detail"]
    first = scan(box, mode="ship", to="Acme", ref="DN-1")["shipment"]
    second = scan(serials[7], mode="ship", to="acme", ref="DN-1")["shipment"]
    assert (second["id"], second["count"]) == (first["id"], 8)
    assert scan(serials[0], mode="ship", to="Acme", ref="DN-1")["verdict"] == "repeat"
    assert scan(serials[8], mode="ship", to="Acme", ref="DN-2")["shipment"]["id"] != first["id"]
    assert "with Acme" in scan(box, 409, "ship", to="Beta")["detail"]
    assert "cannot be undone" in scan("CMD.UNDO", 409, "ship")["detail"]
    lotmark.run("db", "check")


def test_a_viewer_may_only_look_up(lotmark, service):
    [serial] = lotmark.modules(1)
    body = {"station": "desk", "mode": "lookup", "text": serial}
    assert service.post("/v1/scans", body, role="viewer")["item"]["state"] == "issued"
    for mode in ("pack", "ship"):
        service.post("/v1/scans", {**body, "mode": mode, "to": "Acme"}, 403, role="viewer")


def test_today_counts_by_line_and_hour(lotmark, service, scan):
    serials = lotmark.modules(7) + lotmark.modules(2, line="2")
    box = [scan(serial) for serial in serials[:8]][0]["box"]["id"]
    pallet = lotmark.one("pallet", "open")["id"]
    lotmark.run("pack", pallet, box)
    lotmark.run("ship", pallet, "--to", "Acme")
    lotmark.run("hold", serials[8], "--reason", "mura")
    service.post("/v1/stations/line-1/heartbeats", {"mode": "pack", "waiting": 3})
    days = {lotmark.look(box)["history"][0]["at"][:10], service.get("/v1/today")["date"],
            lotmark.look(serials[0])["history"][0]["at"][:10]}  # one, unless midnight fell between
    hours = [hour for day in days for hour in service.get(f"/v1/today?date={day}")["hours"]]
    assert {line: [sum(h[what] for h in hours if h["line"] == line)
                   for what in ("issued", "packed", "shipped")] for line in "12"} == {
        "1": [7, 7, 7], "2": [2, 1, 0]}
    today = service.get("/v1/today")
    assert ([h["id"] for h in today["holds"]], today["stations"][0]["queued"]) == (["H1"], 3)
    assert "line-1" in lotmark.run("today").stdout


@pytest.mark.parametrize("place", [0, 2, 6])
def test_a_box_with_a_refused_module_in_it_stays_until_someone_has_looked(lotmark, scan, place):
    serials = lotmark.modules(7)
    lotmark.run("hold", serials[place], "--reason", "mura")
    box = [scan(serial, None, queued=True) for serial in serials][-1]["box"]["id"]
    refusal = lotmark.one("refusal", "list")
    assert refusal["box"] == box

    pallet = lotmark.one("pallet", "open")["id"]
    for words in (("ship", box, "--to", "Acme"), ("pack", pallet, box)):
        error = lotmark.error(*words)
        assert f"box {box} may hold {serials[place]}" in error["message"]
        assert f"refusal dismiss {refusal['id']}" in error["hint"]
    scan(box, 409, "ship", "dock", to="Acme")
    lotmark.run("refusal", "dismiss", refusal["id"], "--reason", "taken out")
    assert lotmark.one("ship", box, "--to", "Acme")["count"] == 6


def test_undoing_a_misread_leaves_the_place_of_a_refused_module(lotmark, scan):
    good, held = lotmark.modules(2)
    lotmark.run("hold", held, "--reason", "mura")
    for text in (good, held, "NONSENSE"):
        scan(text, None, queued=True)
    undone = scan("CMD.UNDO", queued=True)
    assert (undone["strays"], undone["refusals"]) == ([held], 1)


def test_whole_boxes_of_refused_modules_do_not_shift_the_next(lotmark, scan):
    serials = lotmark.modules(21)
    lotmark.run("hold", *serials[:16], "--reason", "mura")
    answers = [scan(serial, None, queued=True) for serial in serials]
    box = answers[-1]["box"]
    assert (box["modules"], box["state"]) == (serials[16:], "closed")
    assert [r["box"] for r in lotmark.json("refusal", "list")] == [None] * 14 + [box["id"]] * 2


def test_a_lookup_or_a_shipment_changes_nothing_at_a_pack_station(lotmark):
    def take(mode, text, *options):
        return lotmark.one("station", "scan", mode, text, "--station", "a", *options, status=None)

    serials = lotmark.modules(2)
    take("pack", serials[0])
    assert take("pack", "nonsense", "--queued")["verdict"] == "refused"
    before = lotmark.sql("SELECT * FROM station")
    assert take("lookup", "nonsense")["verdict"] == "refused"
    assert take("lookup", serials[1])["item"]["state"] == "issued"
    assert lotmark.sql("SELECT * FROM station") == before
    assert take("ship", "nonsense", "--to", "Acme")["verdict"] == "refused"
    assert take("pack", "CMD.UNDO")["box"]["modules"] == serials[:1]
    assert lotmark.json("refusal", "list") == []


def test_a_label_is_not_taken_for_another_with_its_hyphen_elsewhere(lotmark, service):
    lotmark.run("import", "-", "--model", "M230HGE-L20",
                stdin="serial,date,box\n00C200025K10001,2012-05-19,1-11")
    for mode in ("pack", "ship", "lookup"):
        scan = {"station": "dock", "mode": mode, "text": "11-1", "to": "Acme"}
        answer = service.post("/v1/scans", scan, 404)
        assert (answer["verdict"], answer["hint"]) == ("refused", "did you mean 1-11?")
    assert service.post("/v1/scans", {**scan, "mode": "ship", "text": "1-11"})["verdict"] == "ok"

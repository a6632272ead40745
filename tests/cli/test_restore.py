"""After a restore: no box is filled twice, no ID repeats, and shipments warn."""
import datetime
import subprocess

import pytest

from support import postgres
from support.program import MONITOR, MONITOR_FIELDS, assignments
from support.service import serving
from support.station import Terminal, run_station, verdicts


def scan(site, text, *options, mode="pack", station="line-1", status=0):
    return site.one("station", "scan", mode, text, "--station", station, *options, status=status)


@pytest.fixture
def restore(lotmark, new_site):
    """Loads all.backup into a new database."""
    def run():
        site = new_site()
        site.run("db", "restore", "all.backup")
        return site
    return run


def numbers_given_out(site, serial, printer):
    """Does one of each thing that has a number, and returns the numbers by kind."""
    site.run("print", serial, "--printer", printer.uri, "--reprint", "again")
    scan(site, "nonsense", "--queued", status=None)
    site.run("token", "create", "erp", "--role", "viewer")
    return {
        "hold": site.one("hold", serial, "--reason", "audit")["id"],
        "refusal": site.json("refusal", "list")[-1]["id"],
        "token": site.one("token", "revoke", "erp")["id"],
        "job": site.sql("SELECT max(id) FROM print_job")[0][0],
        "event": site.sql("SELECT max(id) FROM event")[0][0],
        "box": site.box(),
    }


def test_no_number_repeats_even_when_a_backup_is_restored_twice(lotmark, restore, new_printer):
    printer = new_printer()
    [serial] = lotmark.modules(1)
    lotmark.run("print", serial, "--printer", printer.uri)
    lotmark.run("db", "backup", "all.backup")
    lives = [numbers_given_out(lotmark, serial, printer)]
    for _ in range(2):
        site = restore()
        lives.append(numbers_given_out(site, serial, printer))
    for kind in lives[0]:
        assert len({life[kind] for life in lives}) == 3, kind
    assert site.one("release", f"hold={lives[-1]['hold']}", "--reason", "fine")["count"] == 1
    site.run("refusal", "dismiss", lives[-1]["refusal"], "--reason", "a slip")
    site.run("db", "check")


def test_a_station_starts_a_new_box_and_a_new_shipment(lotmark, restore):
    serials = lotmark.modules(12)
    old = [scan(lotmark, serial) for serial in serials[:3]][0]["box"]["id"]
    shipment = scan(lotmark, serials[10], "--to", "Acme", mode="ship", station="dock")["shipment"]
    lotmark.run("db", "backup", "all.backup")

    site = restore()
    assert site.one("station", "heartbeat", "pack", "--station", "line-1")["box"] is None
    assert "nothing to undo" in scan(site, "CMD.UNDO", status=None)["message"]
    first, second = scan(site, serials[7]), scan(site, serials[8])
    assert first["box"]["id"] == second["box"]["id"] != old
    assert "start a new box" in first["warnings"][0] and first["warnings"][0] in first["message"]
    assert second["warnings"] == []
    assert scan(site, serials[11], "--to", "Acme", mode="ship",
                station="dock")["shipment"]["id"] != shipment["id"]
    assert site.look(old)["modules"] == serials[:3]
    assert "open at the backup" in site.look(old)["history"][-1]["reason"]
    assert site.one("today")["restore"]["containers"] == [old]


def test_the_boxes_that_a_queue_fills_are_listed_to_be_checked(lotmark, restore):
    serials = lotmark.modules(14)
    with serving(lotmark) as service:
        bench = service.client("operator")
        old = run_station(bench, "pack", scans=serials[:3])[0]["box"]["id"]
        lotmark.run("db", "backup", "all.backup")
        run_station(bench, "pack", scans=serials[3:5])
    assert verdicts(run_station(bench, "pack", scans=serials[5:13], status=3)) == ["queued"] * 8

    site = restore()
    with serving(site) as service:
        *replays, live = run_station(bench, "pack", scans=[], env={"LOTMARK_SERVER": service.url}) \
            + run_station(bench, "pack", scans=serials[13:], env={"LOTMARK_SERVER": service.url})
    filled = sorted({replay["box"]["id"] for replay in replays})
    assert len(filled) == 2 and old not in filled
    assert sorted(site.one("today")["restore"]["containers"]) == sorted([old, *filled])
    assert "check what the real box holds" in live["message"]


def test_every_shipment_warns_until_a_supervisor_confirms(lotmark, restore):
    serials = lotmark.modules(6)
    assert "no restore" in lotmark.error("restore", "confirm")["message"]
    assert lotmark.one("ship", serials[5], "--to", "Acme")["warnings"] == []
    lotmark.run("db", "backup", "all.backup")
    site = restore()
    done = site.run("ship", serials[0], "--to", "Acme")
    assert "holds may be missing" in done.stdout + done.stderr
    assert "restore confirm" in site.run("today").stdout
    with serving(site) as service:
        assert service.post("/v1/shipments", {"ids": [serials[1]], "to": "Acme"}, 201)["warnings"]
        dock = service.client("operator")
        assert run_station(dock, "ship", "--to", "Acme", scans=serials[2:3])[0]["warnings"]
        with Terminal(dock, "ship", "--to", "Acme") as terminal:
            terminal.type(serials[3] + "\n")
            terminal.wait_for("WARNING")
        service.post("/v1/restore/confirm", {}, 403, role="operator")
        service.post("/v1/restore/confirm", {"reason": "log checked"}, role="supervisor")
        assert service.get("/v1/today")["restore"] is None
    assert site.one("ship", serials[4], "--to", "Acme")["warnings"] == []
    assert site.sql("SELECT actor, reason FROM event WHERE kind = 'recovery'") == [
        ("supervisor", "log checked")]
    site.run("db", "guard")
    assert site.one("today")["restore"]


def test_a_dump_loaded_with_other_tools_has_the_same_effects(lotmark, new_site):
    serials = lotmark.modules(4)
    old = scan(lotmark, serials[0])["box"]["id"]
    dump = subprocess.check_output([postgres.BIN / "pg_dump", lotmark.env["LOTMARK_DB"]])
    lost = lotmark.one("hold", serials[3], "--reason", "audit")["id"]
    copy = new_site()
    subprocess.run([postgres.BIN / "psql", "-Xq", "-v", "ON_ERROR_STOP=1", copy.env["LOTMARK_DB"]],
                   input=dump, check=True, stdout=subprocess.DEVNULL)
    assert copy.one("today")["restore"]
    assert copy.one("hold", serials[3], "--reason", "audit")["id"] != lost
    assert scan(copy, serials[1])["box"]["id"] != old
    assert copy.one("ship", serials[2], "--to", "Acme")["warnings"]


def test_the_pages_warn_and_a_supervisor_confirms_on_today(lotmark, service, browser):
    serials = lotmark.modules(3)
    box = lotmark.box(serials[0])
    lotmark.run("db", "guard")
    browser.open(service, "operator", "today")
    assert "The holds are back" not in browser.see(".notice", "was restored")
    assert browser.texts(".notice a") == [box]
    browser.go("station")
    browser.enter(serials[1])
    browser.see(".verdict.warned", "start a new box")
    browser.click("Ship")
    browser.click("Choose customer")
    browser.fill(to="Acme")
    browser.click("Save")
    browser.count("dialog", 0)
    browser.enter(serials[2])
    browser.see(".verdict.warned", "holds may be missing")
    assert browser.forget() == []

    browser.open(service, "supervisor", "today")
    browser.click("The holds are back")
    browser.see("dialog", "Latest date on any label")
    browser.click("Confirm")
    browser.count(".notice", 0)
    assert lotmark.look(box)["history"][-1]["event"] == "recovery"
    lotmark.run("scrap", serials[0], *lotmark.modules(2, "--start", 9), "--reason", "flooded")
    browser.go("recall?model=M230HGE-L20")
    browser.see(".totals", "2 In the plant 2 Scrapped")


def refused_lot(site, *options):
    return site.error("lot", "create", MONITOR, 1, *assignments(MONITOR_FIELDS), *options)


def day(site, offset):
    return str(site.sql("SELECT current_date")[0][0] + datetime.timedelta(offset))


def test_each_of_two_serials_goes_on_after_its_own_label(lotmark, restore):
    lotmark.lot(1)
    lotmark.run("db", "backup", "all.backup")
    lotmark.lot(4, revision="C3")  # the same customer prefix
    lost = lotmark.lot(2)
    site = restore()
    dated = ("--date", lost["date"])
    assert "labels CMN" in refused_lot(site, *dated, "--after", lost["last"])["message"]
    slip = lost["last"][:-1] + "X"
    assert "not a serial" in refused_lot(site, *dated, "--after", slip)["message"]
    lot = site.lot(1, "--after", f"{lost['customer_last']}, {lost['last']}")
    assert (lot["first"][-4:], lot["customer_first"][-4:]) == ("0004", "0008")


def test_the_guard_covers_tomorrow_and_the_date_that_is_confirmed(lotmark):
    lotmark.run("db", "guard")
    assert "restored" in refused_lot(lotmark, "--date", day(lotmark, 1))["message"]
    early = lotmark.lot(1, date=day(lotmark, 5))
    assert "may repeat" in early["warnings"][0]
    too_far = lotmark.error("restore", "confirm", "--through", day(lotmark, 40))
    assert "31 days" in too_far["message"]
    confirmed = lotmark.one("restore", "confirm", "--through", day(lotmark, 6))
    assert confirmed["through"] == day(lotmark, 6) and early["id"] in confirmed["warnings"][0]
    assert "restored" in refused_lot(lotmark, "--date", day(lotmark, 6))["message"]
    assert "warnings" not in lotmark.lot(1, date=day(lotmark, 7))


def test_the_guard_covers_a_time_zone_that_the_restore_lost(lotmark):
    lotmark.run("config", "timezone", "Etc/GMT+12")
    lotmark.run("db", "guard")
    lotmark.run("config", "timezone", "Pacific/Kiritimati")
    assert "restored" in refused_lot(lotmark)["message"]
    tomorrow = datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(hours=14 + 24)
    assert "restored" in refused_lot(lotmark, "--date", tomorrow.date())["message"]
    assert "R" in lotmark.box()


def test_a_lost_id_gets_no_suggestion_and_comes_back_by_import(lotmark, restore):
    lotmark.box(*lotmark.modules(2))
    lotmark.run("db", "backup", "all.backup")
    [serial] = lotmark.modules(1)
    box = lotmark.box(serial)
    site = restore()
    for lost in (serial, box):
        failure = site.one("lookup", lost, status=1)
        assert failure["near"] == [] and "lost in the restore" in failure["error"]["hint"]
    assert "did you mean" not in site.run("ship", box, "--to", "Acme", status=1).stderr
    assert "shipments, returns" in site.run("today").stdout
    site.run("import", "-", "--model", MONITOR, "--year", 2012, stdin=f"serial,box\n{serial},{box}")
    assert site.one("ship", box, "--to", "Acme")["count"] == 1
    site.run("restore", "confirm")
    assert "did you mean" in site.error("ship", serial[:-1] + "9", "--to", "Acme")["hint"]

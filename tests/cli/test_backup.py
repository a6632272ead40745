"""Backup and restore, the guard after a restore, and `db check`."""
import datetime
import subprocess

import psycopg2
import pytest

from support import postgres
from support.program import MONITOR, MONITOR_FIELDS, assignments


def busy(site):
    serials = site.modules(9)
    box = site.box(*serials[:7])
    site.run("ship", box, "--to", "冠捷")
    site.run("hold", serials[7], "--reason", "audit")
    return serials, box


def refusal(site, *options, **fields):
    return site.error("lot", "create", MONITOR, 1, *assignments({**MONITOR_FIELDS, **fields}),
                      *options)


def day(site, offset):
    return str(site.sql("SELECT current_date")[0][0] + datetime.timedelta(offset))


def test_a_backup_comes_back_whole_and_guards_the_counters(lotmark, new_site):
    serials, box = busy(lotmark)
    lotmark.run("config", "timezone", "Asia/Taipei")
    lotmark.run("db", "backup", "all.backup")
    before = lotmark.json("lookup", box, *serials)
    lost = lotmark.modules(5)  # these labels exist, and the backup does not know them
    lost_box = lotmark.box()

    restored = new_site()
    assert restored.one("db", "restore", "all.backup")["modules"] == 9
    assert restored.json("lookup", box, *serials) == before
    restored.run("db", "check")
    assert restored.box() != lost_box

    error = refusal(restored, "--date", "2012-05-18")
    assert "labels 00C200025J1#### may exist past 9" in error["message"]
    assert "--start" in error["hint"]
    assert "restored" in refusal(restored)["message"]
    assert restored.modules(1, "--start", 15)[0] > lost[-1]
    assert restored.lot(1)["first"].endswith("0016")
    assert "restored" in refusal(restored, "--date", "2012-05-18", line="2")["message"]
    restored.lot(1, date=day(restored, 2))
    with pytest.raises(psycopg2.IntegrityError):
        restored.sql("DELETE FROM event")


def test_the_guard_names_both_prefixes_because_one_start_settles_both(lotmark):
    lotmark.lot(2)
    lotmark.lot(3, revision="C3")  # another internal prefix, and the same customer prefix
    lotmark.run("db", "guard")
    error = refusal(lotmark, "--date", "2012-05-18")
    assert ("00C200025J1#### may exist past 2, and CMN0E20AC6TN1NP125I#### past 5"
            in error["message"])


def test_the_guard_is_back_when_the_prefixes_of_the_lost_lots_come_round(lotmark):
    lotmark.lot(1)
    lotmark.sql("INSERT INTO restore (at, since, through) "
                "VALUES ('2012-06-03', '2012-05-01', '2012-06-03')")
    assert "restored on 2012-06-03" in refusal(lotmark, "--date", "2022-05-18")["message"]
    assert lotmark.lot(1, "--start", 50, date="2022-05-18")["first"].endswith("0050")
    for clear in ("2022-04-30", "2022-06-04", "2021-05-18"):
        lotmark.lot(1, date=clear)


def test_the_guard_reaches_as_far_ahead_as_the_plant_prints(lotmark):
    lotmark.lot(1, date=day(lotmark, 5))
    assert lotmark.one("db", "guard")["through"] == day(lotmark, 5)
    assert "restored" in refusal(lotmark, "--date", day(lotmark, 4))["message"]
    assert lotmark.one("db", "guard", "--through", day(lotmark, 9))["through"] == day(lotmark, 9)


def test_a_dump_loaded_with_other_tools_is_noticed(lotmark, new_site):
    busy(lotmark)
    copy = new_site()
    dump = subprocess.check_output([postgres.BIN / "pg_dump", lotmark.env["LOTMARK_DB"]])
    subprocess.run([postgres.BIN / "psql", "-Xq", "-v", "ON_ERROR_STOP=1", copy.env["LOTMARK_DB"]],
                   input=dump, check=True, stdout=subprocess.DEVNULL)
    assert "restored" in refusal(copy, "--date", "2012-05-18")["message"]


def test_a_restore_overwrites_nothing_and_loads_no_damaged_file(lotmark, new_site):
    serials, _ = busy(lotmark)
    lotmark.run("db", "backup", "all.backup")
    assert "in use" in lotmark.error("db", "restore", "all.backup")["message"]
    assert lotmark.look(serials[0])["state"] == "shipped"

    whole = (lotmark.folder / "all.backup").read_bytes()
    (lotmark.folder / "cut.backup").write_bytes(whole[:-200])
    (lotmark.folder / "notes.txt").write_text("not a backup")
    empty = new_site()
    assert "is not a backup" in empty.error("db", "restore", "notes.txt")["message"]
    assert "cannot open" in empty.error("db", "restore", "missing", status=3)["message"]
    assert "nothing was loaded" in empty.error("db", "restore", "cut.backup", status=3)["hint"]
    assert "has not finished" in empty.error("lot", "list", status=3)["message"]
    assert empty.one("db", "restore", "all.backup")["modules"] == 9


def test_a_failed_restore_into_a_new_home_is_not_taken_for_a_new_plant(lotmark, private):
    lotmark.lot(2)
    whole = lotmark.folder / "all.backup"
    lotmark.run("db", "backup", whole)
    (private.folder / "cut.backup").write_bytes(whole.read_bytes()[:-200])
    for backup in ("unmounted", "cut.backup"):
        assert "created" not in private.run("db", "restore", backup, status=3).stderr
        assert "--abandon" in private.error("lot", "list", status=3)["hint"]
    assert private.one("db", "restore", whole)["modules"] == 2
    private.run("db", "restore", "cut.backup", status=1)  # it is in use, and stays so
    assert len(private.json("lot", "list")) == 1


def test_a_failed_restore_stops_a_running_service_until_it_is_abandoned(lotmark, service):
    request = {"model": MONITOR, "count": 1, "fields": MONITOR_FIELDS, "date": "2012-05-18"}
    service.get("/v1/lots", role="supervisor")
    lotmark.run("db", "restore", "unmounted", status=3)
    service.ask("POST", "/v1/lots", request, role="supervisor", status=503)
    assert "has not finished" in lotmark.error("lot", "list", status=3)["message"]
    lotmark.run("db", "restore", status=2)
    assert "db guard" in lotmark.run("db", "restore", "--abandon").stdout
    assert lotmark.lot(1)["first"].endswith("0001")


def test_the_private_cluster_backs_up_into_a_server(private, lotmark):
    busy(private)
    private.run("db", "backup", lotmark.folder / "all.backup")
    assert (lotmark.folder / "all.backup").stat().st_mode & 0o077 == 0
    assert lotmark.one("db", "restore", "all.backup")["modules"] == 9


@pytest.mark.parametrize("damage, told", [
    ("UPDATE module SET state = 'scrapped' WHERE serial LIKE '%9'", "history leaves it issued"),
    ("DELETE FROM held", "was never released"),
    ("INSERT INTO held SELECT 1, min(serial) FROM module", "history says that it is not"),
    ("DELETE FROM module WHERE serial LIKE '%9'", "has 8 modules dated 2012-05-18, but 9"),
    ("DELETE FROM movement WHERE state = 'packed'", "(pack) is about 7 modules"),
    ("UPDATE container SET capacity = 6 WHERE kind = 'box'", "over its capacity"),
    ("UPDATE container SET state = 'open', shipment_id = NULL WHERE kind = 'box'",
     "history leaves it shipped"),
])
def test_check_finds_damage(lotmark, damage, told):
    busy(lotmark)
    lotmark.run("db", "check")
    lotmark.sql(f"SET session_replication_role = replica; {damage}")
    assert told in lotmark.run("db", "check", status=1).stderr

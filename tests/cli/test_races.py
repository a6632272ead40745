"""No duplicate and no half lot, whoever races and whatever is killed."""
import json
import os
import pathlib
import signal
import subprocess
import time

from support import postgres
from support.program import MONITOR, MONITOR_FIELDS, assignments


def start_lot(site, count, model=MONITOR):
    return site.start("--json", "lot", "create", model, count, *assignments(MONITOR_FIELDS),
                      "--date", "2012-05-18")


def results(processes):
    return [json.loads(process.communicate()[0]) for process in processes]


def assert_sound(site, count):
    """The internal serials are 1 to `count` with no gap, and every lot is whole."""
    modules = site.json("trace")
    assert sorted(int(m["id"][-4:]) for m in modules) == list(range(1, count + 1))
    assert len({m["customer_serial"] for m in modules}) == count
    assert sum(lot["count"] for lot in site.json("lot", "list")) == count
    site.run("db", "check")


def wait_for_blocked(connection, count):
    deadline = time.monotonic() + 60
    while len(postgres.query(connection, "SELECT 1 FROM pg_locks WHERE NOT granted")) < count:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_sixteen_processes_issue_at_once_into_an_empty_database(lotmark):
    models = [MONITOR, "M215HGE-L23"] * 8
    lots = results([start_lot(lotmark, 50, model) for model in models])
    assert len({lot["id"] for lot in lots}) == 16
    assert {int(lot["last"][-4:]) - int(lot["first"][-4:]) for lot in lots} == {49}
    assert_sound(lotmark, 800)


def test_sixteen_processes_race_for_the_last_serials(lotmark):
    lotmark.lot(1, "--start", 9969)
    lots = results([start_lot(lotmark, 10) for _ in range(16)])
    assert sorted(lot["last"][-4:] for lot in lots if "last" in lot) == ["9979", "9989", "9999"]
    assert {lot["error"]["code"] for lot in lots if "error" in lot} == {"refused"}


def race(site, *commands):
    connection = site.env["LOTMARK_DB"]
    with postgres.locked(connection, "SELECT lock_stock(true)"):
        stations = [site.start("--json", "--station", f"station-{n}", *words)
                    for n, words in enumerate(commands)]
        wait_for_blocked(connection, len(commands))
    outcomes = results(stations)
    [winner] = [n for n, outcome in enumerate(outcomes) if "error" not in outcome]
    return winner, outcomes[1 - winner]["error"]["message"]


def test_two_stations_race_for_a_boxs_last_place(lotmark):
    serials = lotmark.modules(8)
    box = lotmark.box(*serials[:6])
    winner, told = race(lotmark, ["pack", box, serials[6]], ["pack", box, serials[7]])
    assert f"is full with 7 of 7: closed by tester at station-{winner}" in told
    assert lotmark.look(box)["modules"] == serials[:6] + [serials[6 + winner]]


def test_two_stations_race_for_one_module(lotmark):
    [serial] = lotmark.modules(1)
    boxes = [lotmark.box(), lotmark.box()]
    winner, told = race(lotmark, ["pack", boxes[0], serial], ["pack", boxes[1], serial])
    assert f"already in box {boxes[winner]} (by tester at station-{winner}" in told


def test_the_program_is_killed_in_the_middle_of_a_lot(lotmark):
    lotmark.lot(10)
    with postgres.locked(lotmark.env["LOTMARK_DB"], "LOCK module IN SHARE MODE"):
        victim = start_lot(lotmark, 5000)  # has its numbers and its lot, and waits to add modules
        wait_for_blocked(lotmark.env["LOTMARK_DB"], 1)
        victim.kill()
        victim.communicate()
    lotmark.lot(10)
    assert_sound(lotmark, 20)


def test_the_program_is_killed_at_any_moment(lotmark):
    started = time.monotonic()
    lotmark.lot(300)
    step = (time.monotonic() - started) / 20
    for turn in range(20):
        victim = start_lot(lotmark, 300)
        time.sleep(turn * step)
        victim.kill()
        victim.communicate()
    assert_sound(lotmark, int(lotmark.lot(300)["last"][-4:]))
    assert {lot["count"] for lot in lotmark.json("lot", "list")} == {300}


def kill_cluster(site):
    """Kills the server that this test started, and its children, as a power cut would."""
    server = int((site.folder / "home/postgres/data/postmaster.pid").read_text().split()[0])
    os.kill(server, signal.SIGSTOP)
    children = pathlib.Path(f"/proc/{server}/task/{server}/children").read_text().split()
    for process in (*map(int, children), server):
        os.kill(process, signal.SIGKILL)


def test_the_server_is_killed_in_the_middle_of_a_lot(private):
    private.lot(10)
    connection = private.one("db", "status")["connection"]
    with postgres.locked(connection, "LOCK module IN SHARE MODE"):
        victim = start_lot(private, 5000)
        wait_for_blocked(connection, 1)
        kill_cluster(private)
    assert json.loads(victim.communicate()[0])["error"]["code"] == "unreachable"
    assert victim.returncode == 3
    private.lot(10)
    assert_sound(private, 20)


def test_a_stale_lock_whose_number_now_belongs_to_another_process(private):
    private.lot(10)
    kill_cluster(private)
    owner = (private.folder / "home/postgres").stat().st_uid
    bystander = subprocess.Popen(["sleep", "60"], user=owner if postgres.ACCOUNT else None)
    try:
        for name in ("data/postmaster.pid", ".s.PGSQL.5432.lock"):
            path = private.folder / "home/postgres" / name
            path.write_text(f"{bystander.pid}\n" + path.read_text().split("\n", 1)[1])
        private.run("db", "stop")
        private.lot(10)
        assert bystander.poll() is None
    finally:
        bystander.kill()
        bystander.wait()
    assert_sound(private, 20)


def test_first_commands_race_to_create_the_private_cluster(private):
    assert private.one("db", "status")["state"] == "absent"
    assert all("id" in lot for lot in results([start_lot(private, 5) for _ in range(6)]))
    assert_sound(private, 30)

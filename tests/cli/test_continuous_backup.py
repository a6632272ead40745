"""The private cluster's continuous backup: work, destroy the cluster, restore."""
import contextlib
import gzip
import json
import os
import shutil
import signal
import subprocess

import pytest

from support import postgres
from support.program import MONITOR, MONITOR_FIELDS, PROGRAM, Lotmark, assignments
from support.service import serving
from support.waiting import wait_until
from test_full_disk import filled, small_disk


@pytest.fixture
def plant(private):
    """A private cluster with 3 modules in its base backup, in `.backup`."""
    private.backup = private.folder / "備份 $HOME 'a' %p"
    private.lot(3)
    private.run("backup", "start", private.backup)
    return private


@contextlib.contextmanager
def elsewhere(site):
    """The same account with another LOTMARK_HOME."""
    other = Lotmark(site.folder, LOTMARK_HOME=str(site.folder / "other"))
    try:
        yield other
    finally:
        other.run("db", "stop")


def sql(site, statement):
    return postgres.query(site.one("db", "status")["connection"], statement)


def destroy(site):
    crash(site)
    shutil.rmtree(site.folder / "home")


def segments(site):
    return sorted(site.backup.glob("*/wal/*.gz"))


def bases(site):
    return sorted(site.backup.glob("*/base-*"))


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def await_copy(site):
    """It keeps connecting: PostgreSQL is otherwise slow to replace an archiver that died young."""
    connection = site.one("db", "status")["connection"]
    [(name,)] = postgres.query(
        connection, "SELECT pg_walfile_name(pg_create_restore_point('test') - 1)")
    copied = f"SELECT last_archived_wal >= '{name}' FROM pg_stat_archiver"
    wait_until(lambda: postgres.query(connection, copied) == [(True,)])


def switch_segments(site, interval):
    assert sql(site, "SHOW archive_timeout") == [("30s",)]
    sql(site, f"ALTER SYSTEM SET archive_timeout = '{interval}'")
    sql(site, "SELECT pg_reload_conf()")


def crash(site):
    """Kills the server, with no time for a last copy."""
    folder = site.folder / "home/postgres"
    os.kill(int((folder / "data/postmaster.pid").read_text().split()[0]), signal.SIGQUIT)
    subprocess.run(["flock", "--wait", "60", folder, "true"], check=True)


def lose_a_process(site):
    """PostgreSQL then restarts by itself."""
    [(pid,)] = sql(site, "SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'")
    log = site.folder / "home/postgres/log"
    starts = log.read_text().count("ready to accept")
    os.kill(pid, signal.SIGKILL)
    wait_until(lambda: log.read_text().count("ready to accept") > starts)


def test_work_is_copied_without_delay_after_any_kind_of_start(plant):
    switch_segments(plant, "1s")
    for interrupt in (lose_a_process, crash, lambda site: site.run("db", "stop")):
        interrupt(plant)
        plant.lot(1)
        await_copy(plant)


def test_the_status_is_not_ok_while_work_of_a_minute_ago_is_not_copied(plant):
    switch_segments(plant, "0")
    plant.lot(1)
    copied = plant.folder / "home/postgres/backup/archived"
    os.utime(copied, (copied.stat().st_mtime - 600,) * 2)
    assert plant.one("backup", "status")["state"] == "ok"
    sql(plant, "SET session_replication_role = replica; "
               "UPDATE event SET recorded_at = recorded_at - interval '61 seconds'")
    assert "more than a minute" in plant.error("db", "check")["message"]
    assert plant.one("backup", "run")["state"] == "ok"


def test_work_reaches_the_folder_by_itself_and_comes_back_guarded(plant):
    switch_segments(plant, "1s")
    serials = plant.modules(7)
    box = plant.box(*serials)
    plant.run("ship", box, "--to", "冠捷")
    stored = plant.json("lookup", box, *serials)
    await_copy(plant)
    sql(plant, "ALTER SYSTEM SET archive_timeout = 0")  # so that the next lot is lost
    sql(plant, "SELECT pg_reload_conf()")
    lost = plant.modules(2)
    destroy(plant)

    restored = plant.one("db", "restore", plant.backup)
    assert (restored["modules"], restored["complete"], restored["warnings"]) == (10, True, [])
    assert plant.json("lookup", box, *serials) == stored
    again = plant.error("lot", "create", MONITOR, 1, *assignments(MONITOR_FIELDS),
                        "--date", "2012-05-18")
    assert "restored" in again["message"]
    assert plant.modules(1, "--start", 20)[0] > lost[-1]

    # It took the old one's place, so its backup goes on, and can be restored in its turn.
    assert plant.one("db", "check")["backup"]["state"] == "ok"
    plant.run("db", "stop")
    shutil.rmtree(plant.folder / "home/postgres/data")
    assert "is gone" in plant.error("lot", "list", status=3)["message"]
    assert plant.one("db", "restore", plant.backup)["modules"] == 11


def test_a_restore_overwrites_nothing_and_two_clusters_never_share_a_folder(plant, lotmark):
    assert "in use" in plant.error("db", "restore", plant.backup)["message"]
    assert "not a server" in lotmark.error("db", "restore", plant.backup)["message"]
    assert "private database" in lotmark.error("backup", "start", plant.backup)["message"]
    with elsewhere(plant) as trial:
        refusal = trial.error("backup", "start", plant.backup, "--take-over")
        assert "another database" in refusal["message"]

        sql(plant, "ALTER SYSTEM SET archive_timeout = 0")  # so that only the trial could write
        sql(plant, "SELECT pg_reload_conf()")
        plant.run("backup", "run")
        before = contents(plant.backup)
        restored = trial.one("db", "restore", plant.backup)  # over the empty one just made
        assert (restored["modules"], restored["backup"]["state"]) == (3, "off")
        assert "--take-over" in trial.error("backup", "start", plant.backup)["hint"]
        assert contents(plant.backup) == before

        trial.run("backup", "start", plant.backup, "--take-over")
        assert "taken the folder over" in plant.error("backup", "run", status=3)["message"]


def test_a_copy_of_the_clusters_files_does_not_write_to_the_folder(plant):
    plant.run("db", "stop")
    subprocess.run(["cp", "-a", plant.folder / "home", plant.folder / "other"], check=True)
    before = contents(plant.backup)
    with elsewhere(plant) as copy:
        copy.lot(1)
        assert "moved or copied" in copy.error("backup", "run", status=3)["message"]
    assert contents(plant.backup) == before


def flip_a_byte(path):
    data = bytearray(path.read_bytes())
    data[-8] ^= 1  # in its checksum; one elsewhere may decode to the same zeros
    path.write_bytes(data)


def test_a_damaged_or_incomplete_folder_is_said_to_be_so(plant):
    for options in (["--base"], [], []):
        plant.lot(1)
        plant.run("backup", "run", *options)
    plant.run("backup", "stop")
    assert plant.one("backup", "check", plant.backup)["base_backups"] == 2
    destroy(plant)
    *_, fifth, sixth, last = segments(plant)
    newest = bases(plant)[-1] / "base.tar.gz"

    @contextlib.contextmanager
    def damaged(path, damage):
        whole = path.read_bytes()
        damage(path)
        yield
        path.write_bytes(whole)

    for path, damage in ((fifth, os.unlink), (last, os.unlink), (sixth, flip_a_byte),
                         (last.parent / "last", os.unlink)):
        with damaged(path, damage):
            for words in (["backup", "check"], ["db", "restore"]):
                message = plant.error(*words, plant.backup)["message"]
                assert "incomplete" in message and path.name in message
    # A segment that is sound as a file, but that PostgreSQL cannot replay.
    with damaged(sixth, lambda path: path.write_bytes(gzip.compress(bytes(16 << 20), 1))):
        assert sixth.name in plant.error("db", "restore", plant.backup)["message"]
    assert "no finished backup" in plant.error("db", "restore", plant.folder)["message"]
    assert plant.one("db", "status")["state"] == "absent"
    assert "has not finished" in plant.error("lot", "list", status=3)["message"]

    flip_a_byte(newest)
    assert "base.tar.gz is damaged" in plant.error("backup", "check", plant.backup)["message"]
    sixth.unlink()
    partial = plant.one("db", "restore", plant.backup, "--allow-loss")
    assert (partial["modules"], partial["complete"]) == (5, False)
    assert sixth.name in partial["warnings"][0]


def test_old_backups_are_pruned_and_a_hole_is_mended(plant):
    (plant.backup / "notes.txt").write_text("not Lotmark's")
    [first] = bases(plant)
    assert plant.one("backup", "run")["made_base"] is False
    plant.run("backup", "start", plant.backup, "--keep", 2)
    os.utime(plant.folder / "home/postgres/backup/base", (0, 0))
    assert "three days old" in plant.one("backup", "status")["warnings"][0]
    assert plant.one("backup", "run")["made_base"] is True
    assert len(bases(plant)) == 2 and not first.exists()
    assert bases(plant)[0].name == "base-" + segments(plant)[0].stem

    segments(plant)[-1].unlink()
    assert plant.one("backup", "run")["made_base"] is True
    plant.run("backup", "check")
    assert (plant.backup / "notes.txt").exists()


def metric(service, name):
    lines = service.ask("GET", "/metrics", role=None).body.decode().splitlines()
    [value] = [line.split()[1] for line in lines if line.startswith(f"lotmark_backup_{name} ")]
    return int(value)


def test_a_missing_folder_is_seen_everywhere_and_loses_nothing(plant, chromium):
    with serving(plant) as service:
        assert metric(service, "failing") == 0 and metric(service, "age_seconds") < 600
        plant.backup.rename(plant.folder / "unmounted")
        plant.backup.mkdir()  # the bare mount point
        assert "is its disk mounted?" in plant.error("db", "check")["message"]

        plant.lot(1)
        assert "is its disk mounted?" in plant.error("backup", "run", status=3)["message"]
        assert "FAILING" in plant.run("db", "status").stdout
        assert metric(service, "failing") == 1
        chromium.open(service, "supervisor", "today")
        chromium.see(".notice.bad", "backup is failing", "Last good backup", "mounted")
        assert chromium.forget() == []
        assert os.listdir(plant.backup) == []

        (plant.folder / "unmounted").rename(plant.backup)
        assert plant.one("backup", "run")["made_base"] is False
        assert service.get("/v1/backup", role="viewer")["state"] == "ok"


def test_a_full_folder_does_not_fill_the_databases_disk(tmp_path):
    with small_disk(256) as disk, small_disk(32) as folder:
        site = Lotmark(tmp_path, LOTMARK_HOME=str(disk / "home"))
        try:
            site.run("backup", "start", folder)
            with filled(folder):
                site.lot(1)
                assert "No space left" in site.error("backup", "run", status=3)["message"]
                connection = site.one("db", "status")["connection"]
                for _ in range(20):  # 320 MB of log
                    postgres.query(connection, "SELECT txid_current(), pg_switch_wal()")
                    wait_until(lambda: not list(disk.rglob("*.ready")))
                    postgres.query(connection, "CHECKPOINT")
                site.lot(1)
            sql(site, "SELECT pg_switch_wal()")
            wait_until(lambda: "was dropped" in site.one("backup", "status")["problem"])
            assert "incomplete" in site.error("backup", "check")["message"]
            assert site.one("backup", "run")["state"] == "ok"
            site.run("backup", "check")
        finally:
            site.run("db", "stop")


def test_a_start_that_fails_does_not_save_how_many_to_keep(plant):
    with small_disk(32) as folder:
        plant.run("backup", "start", folder)
        with filled(folder):
            refusal = plant.error("backup", "start", folder, "--keep", 1, status=3)
        assert "--keep 1 was not saved" in refusal["message"]
        assert plant.one("backup", "run", "--base")["keep"] == 7
        assert len(list(folder.glob("*/base-*"))) == 2
        with filled(folder):  # now there is an old one to make room with
            assert plant.one("backup", "start", folder, "--keep", 1)["keep"] == 1
        assert len(list(folder.glob("*/base-*"))) == 1


def test_a_restore_that_was_cut_short_is_not_taken_for_a_new_plant(plant):
    destroy(plant)
    restoring = plant.start("db", "restore", plant.backup)
    wait_until(lambda: list(plant.folder.glob("home/postgres/restoring/*/data/postmaster.pid")))
    restoring.kill()
    restoring.communicate()
    assert "has not finished" in plant.error("lot", "list", status=3)["message"]
    assert plant.one("db", "restore", plant.backup)["modules"] == 3
    assert not (plant.folder / "home/postgres/restoring").exists()


def test_a_cluster_of_release_1_0_and_one_with_its_own_archiving(private):
    assert private.one("backup", "run")["state"] == "off"
    assert private.one("db", "status")["state"] == "absent"
    private.lot(1)
    assert private.one("today")["backup"]["age_seconds"] is None
    private.run("db", "backup", "nightly.backup")
    backup = private.one("today")["backup"]
    assert backup["state"] == "off" and backup["age_seconds"] < 600

    assert "mounted" in private.error("backup", "start", "no/such", status=3)["hint"]
    assert "own folder" in private.error("backup", "start", "home/postgres/data/x")["message"]
    sql(private, "ALTER SYSTEM SET archive_command = 'true own'")
    private.run("db", "stop")
    assert "true own" in private.error("backup", "start", "backup")["message"]
    sql(private, "ALTER SYSTEM RESET archive_command")
    sql(private, "ALTER SYSTEM RESET archive_mode")
    private.run("db", "stop")
    started = private.one("backup", "start", "backup")
    assert (started["state"], started["same_disk"]) == ("ok", True)
    assert sql(private, "SELECT detail ->> 'backup' FROM event WHERE kind = 'config'") == [
        (str(private.folder / "backup"),)]


@pytest.mark.skipif(os.geteuid() != 0, reason="the other tests already run as an ordinary user")
def test_an_ordinary_user_backs_up_and_restores():
    with postgres.open_folder() as folder:
        shutil.chown(folder, "nobody")
        program = shutil.copy(PROGRAM, folder)

        def run(*words):
            return json.loads(subprocess.check_output(
                [program, "--json", *words], user="nobody", group="nogroup", cwd=folder,
                env={"HOME": str(folder), "LOTMARK_HOME": "home"}))

        try:
            run("backup", "start", "backup")
            run("lot", "create", MONITOR, "2", *assignments(MONITOR_FIELDS), "--date", "2012-05-18")
            run("db", "stop")
            shutil.rmtree(folder / "home")
            restored = run("db", "restore", "backup")
            assert (restored["modules"], restored["backup"]["state"]) == (2, "ok")
        finally:
            run("db", "stop")

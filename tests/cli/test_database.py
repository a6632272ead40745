"""The private cluster, the schema's version, and the rules that PostgreSQL itself keeps."""
import os
import shutil
import subprocess

import psycopg2
import pytest

from support import postgres
from support.program import PROGRAM, ROOT, Lotmark

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


def test_the_private_cluster_is_safe_and_closed(private):
    private.env.update(PGPORT="1", PGUSER="nobody", PGHOSTADDR="127.0.0.1", PGOPTIONS="-c x=y")
    private.lot(1)
    status = private.one("db", "status")
    assert (status["state"], status["private"], status["modules"]) == ("running", True, 1)
    assert postgres.query(status["connection"], """
        SELECT current_setting('data_checksums'), current_setting('fsync'),
               current_setting('listen_addresses')""") == [("on", "on", "")]
    assert os.stat(status["folder"]).st_mode & 0o077 == 0

    assert private.one("db", "stop")["state"] == "stopped"
    assert private.one("db", "status")["state"] == "stopped"
    assert private.lot(1)["first"].endswith("0002")


def test_a_home_whose_path_cannot_name_a_socket(private):
    home = private.folder / ("工廠 $HOME, 'a' " + "x" * 100)
    private.env["LOTMARK_HOME"] = home.name
    private.lot(1)
    (private.folder / "link").symlink_to(home)
    status = private.one("db", "status", env={"LOTMARK_HOME": str(private.folder / "link")})
    assert status["modules"] == 1
    private.run("db", "stop")
    os.rmdir(status["connection"].split()[0].removeprefix("host="))


def test_a_first_start_that_was_cut_short(private):
    draft = private.folder / "home/postgres/data.new"
    draft.mkdir(parents=True)
    (draft / "PG_VERSION").write_text("15\n")
    draft.parent.chmod(0o700)
    if postgres.ACCOUNT:
        shutil.chown(draft.parent, postgres.ACCOUNT, postgres.ACCOUNT)
    assert private.lot(1)["count"] == 1


def test_a_server_whose_socket_was_removed_is_restarted(private):
    private.lot(1)
    socket = private.folder / "home/postgres/.s.PGSQL.5432"
    socket.unlink()
    assert private.lot(1)["first"].endswith("0002")
    socket.unlink()
    assert private.one("db", "stop")["state"] == "stopped"


def test_a_server_that_will_not_start_says_why(private):
    private.run("db", "start")
    private.run("db", "stop")
    with open(private.folder / "home/postgres/data/postgresql.auto.conf", "a") as file:
        file.write("shared_bufers = 1\n")
    assert "shared_bufers" in private.error("lot", "list", status=3)["message"]


@as_root
def test_root_is_told_when_the_servers_account_cannot_reach_its_home(tmp_path):
    assert "cannot enter" in Lotmark(tmp_path).error("db", "start", status=3)["message"]


@as_root
def test_an_ordinary_user_gets_a_cluster_in_their_own_data_folder():
    with postgres.open_folder() as folder:
        shutil.chown(folder, "nobody")
        program = shutil.copy(PROGRAM, folder)
        for command, told in (("start", "running"), ("stop", "stopped")):
            assert told in subprocess.check_output([program, "db", command], user="nobody",
                                                   env={"HOME": str(folder)}, text=True)
        assert (folder / ".local/share/lotmark/postgres/data").owner() == "nobody"


@as_root
def test_an_ordinary_users_cluster_keeps_nothing_where_a_logout_deletes_it():
    with postgres.open_folder() as folder:
        shutil.chown(folder, "nobody")
        program = shutil.copy(PROGRAM, folder)
        account = {"user": "nobody", "env": {"LOTMARK_HOME": str(folder)}}
        try:
            subprocess.check_output([program, "db", "start"], **account)
            server = (folder / "postgres/data/postmaster.pid").read_text().split()[0]
            mapped = subprocess.check_output(["cat", f"/proc/{server}/maps"], text=True, **account)
        finally:
            subprocess.check_output([program, "db", "stop"], **account)
    assert "/bin/postgres" in mapped and "/dev/shm/" not in mapped


@as_root
def test_a_denied_file_is_told_with_the_account_that_was_denied():
    with postgres.open_folder() as folder:
        done = subprocess.run([shutil.copy(PROGRAM, folder), "label", "--preview", "M230HGE-L20",
                               "-o", folder / "sample.zpl"], user="nobody", env={},
                              capture_output=True, text=True)
    assert done.returncode == 3
    assert "Permission denied" in done.stderr and "the account 'nobody'" in done.stderr


def test_a_server_out_of_reach_exits_with_3_and_keeps_the_password(offline):
    for connection in (f"host={offline.folder} password=hunter2", "postgresql://u:hunter2@[::1"):
        done = offline.run("lookup", "X", "--db", connection, status=3)
        assert "database" in done.stderr and "hunter2" not in done.stderr
    assert "only its private database" in offline.error("db", "stop")["message"]


def test_a_server_among_several_is_described_so_that_psql_can_reach_it(offline):
    with postgres.running_server() as server:
        hosts = f"host=/nowhere,{server.folder} port=, user=tester dbname=postgres"
        described = offline.one("db", "status", "--db", hosts)["connection"]
        assert postgres.query(described, "SELECT current_user") == [("tester",)]

        (server.folder / "data/pg_hba.conf").write_text("local all all password\n")
        server.stop()
        server.start()
        assert ".pgpass" in offline.error("lookup", "X", "--db", described, status=3)["hint"]


def test_a_newer_database_is_refused(lotmark):
    lotmark.lot(1)
    lotmark.sql("INSERT INTO migration (version) VALUES (999)")
    for words in (["lot", "list"], ["db", "migrate"], ["box", "open", "M230HGE-L20"]):
        assert "newer than this program" in lotmark.error(*words)["message"]
    assert lotmark.sql("SELECT count(*) FROM module_view") == [(1,)]


def test_an_older_database_on_a_server_waits_for_db_migrate(lotmark):
    first = min((ROOT / "sql/migrations").iterdir())
    lotmark.sql((ROOT / "sql/bootstrap.sql").read_text() + first.read_text()
                + "INSERT INTO migration (version) VALUES (1)")
    assert "db migrate" in lotmark.error("lot", "list")["hint"]
    assert lotmark.one("db", "migrate")["schema_version"] == len(list(first.parent.iterdir()))
    assert lotmark.lot(1)["count"] == 1


def test_server_defaults_do_not_weaken_or_garble_anything(server, tmp_path):
    connection = server.new_database("ENCODING SQL_ASCII TEMPLATE template0")
    site = Lotmark(tmp_path, LOTMARK_DB=connection, PGDATESTYLE="German", PGOPTIONS=(
        "-c default_transaction_isolation=serializable -c search_path=elsewhere"))
    site.one("lot", "create", "V236H3-LH3", 1, "revision=A0", "line=1", "--name", "批次一")
    assert site.look("批次一")["id"] == "批次一"
    site.env["LOTMARK_DB"] = server.new_database("ENCODING LATIN1 LOCALE 'C' TEMPLATE template0")
    assert "ENCODING UTF8" in site.error("lot", "list")["message"]


def test_the_database_keeps_the_rules_for_any_client(lotmark):
    serials = lotmark.modules(8, "--name", "WO-1")
    pallet = lotmark.one("pallet", "open", "--capacity", 1)["id"]
    lotmark.run("pack", pallet, lotmark.box(*serials[:7]))
    lotmark.run("hold", serials[0], "--reason", "audit")
    lotmark.box()
    history = ("event", "movement", "mention", "involvement", "lot", "batch", "hold")
    new_module = "INSERT INTO module (batch_id, serial, customer_serial) VALUES "
    for sql in (
        *(f"DELETE FROM {table}" for table in (*history, "module", "container", "counter")),
        *(f"TRUNCATE {table} CASCADE" for table in history),
        "UPDATE event SET actor = 'someone else'",
        "UPDATE movement SET box_id = NULL",
        "UPDATE module SET serial = serial || 'X'",
        "UPDATE counter SET last = 1",
        new_module + f"(1, '{serials[0]}', NULL)",
        new_module + "(1, 'CMN0E20AC6TN1NP125I0001', NULL)",
        new_module + f"(1, 'NEW', '{serials[0]}')",
        new_module + "(1, 'WO1', NULL)",
        new_module + "(99, 'NEW', NULL)",
        f"INSERT INTO lot (key, name, model) VALUES ('{pallet}', 'x', 'x')",
        "INSERT INTO container (kind, state, key, name) "
        f"VALUES ('pallet', 'open', '{serials[0]}', 'x')",
        "UPDATE module SET state = 'packed', box_id = (SELECT max(box_id) FROM module)",
        "UPDATE module SET state = 'packed', box_id = 1 WHERE box_id IS NULL",  # the pallet
        "UPDATE module SET state = 'shipped'",
        "UPDATE container SET pallet_id = 1 WHERE kind = 'box'",
        "UPDATE container SET capacity = 6 WHERE kind = 'box'",
    ):
        with pytest.raises(psycopg2.IntegrityError):
            lotmark.sql(sql)
            pytest.fail(f"allowed: {sql}")
    lotmark.run("db", "check")

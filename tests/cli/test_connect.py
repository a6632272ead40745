"""One plant, one database: `connect`, and the guards against a second private database."""
import json
import os
import shutil
import subprocess

import pytest

from support import postgres
from support.program import PROGRAM, Lotmark
from support.service import serving


@pytest.fixture
def account(tmp_path):
    """Another login, with nothing set up."""
    (tmp_path / "account").mkdir()
    return Lotmark(tmp_path / "account")


def saved_file(site):
    return site.folder / "config/lotmark/connection.json"


def test_commands_go_to_the_saved_database_and_its_password_is_never_shown(lotmark, account):
    lotmark.lot(2)
    told = account.run("connect", lotmark.env["LOTMARK_DB"] + " password=hunter2")
    assert saved_file(account).stat().st_mode & 0o777 == 0o600
    assert account.lot(1)["first"].endswith("0003")
    assert not (account.folder / "home").exists()

    name = lotmark.env["LOTMARK_DB"].split("=")[-1]
    status = account.one("db", "status")
    assert (status["chosen_by"], status["name"].split("/")[1]) == ("saved", name)
    for done in (told, account.run("connect"), account.run("--json", "connect"),
                 account.run("db", "status")):
        assert name in done.stdout and "hunter2" not in done.stdout + done.stderr

    assert account.one("connect", "--forget")["saved"] is False
    assert account.one("db", "status")["state"] == "absent"


def test_options_and_variables_win(lotmark, new_site, account):
    lotmark.lot(2)
    other = new_site().env["LOTMARK_DB"]
    account.run("connect", lotmark.env["LOTMARK_DB"])
    assert account.one("db", "status", "--db", other)["modules"] == 0
    assert account.one("db", "status", env={"LOTMARK_DB": other})["modules"] == 0
    assert "LOTMARK_DB" in account.run("connect", env={"LOTMARK_DB": other}).stderr
    # A trial or a demo in a folder of its own must not reach the plant's data.
    trial = account.one("db", "status", env={"LOTMARK_HOME": str(account.folder / "trial")})
    assert (trial["private"], trial["state"]) == (True, "absent")
    assert account.one("db", "status", env={"LOTMARK_HOME": ""})["modules"] == 2


def test_a_home_is_the_same_however_it_is_spelt(lotmark, account):
    account.run("connect", lotmark.env["LOTMARK_DB"])
    (account.folder / "here").symlink_to(".")
    (account.folder / "link").symlink_to(account.folder / "home")
    for home in (f"{account.folder}//home/", "home", "./x/../home/.", "here/home", "link/"):
        assert account.one("db", "status", env={"LOTMARK_HOME": home})["chosen_by"] == "saved"
    assert account.one("db", "status", env={"LOTMARK_HOME": "home/x"})["state"] == "absent"


def test_what_the_environment_chose_is_saved_but_for_its_password(lotmark, account):
    lotmark.lot(2)
    rest, name = lotmark.env["LOTMARK_DB"].rsplit(" dbname=", 1)
    told = account.run("connect", rest, env={"PGDATABASE": name, "PGPASSWORD": "hunter2"})
    assert "PGPASSWORD" in told.stderr and "hunter2" not in saved_file(account).read_text()
    for env in ({}, {"PGDATABASE": "postgres", "PGUSER": "nobody", "PGPORT": "1"}):
        assert account.one("db", "status", env=env)["modules"] == 2


def test_a_token_file_may_come_from_any_editor(service, account):
    token = service.token("viewer")
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be"):
        for text in (token, f"\r\n {token}\r\n"):
            (account.folder / "token.txt").write_bytes(text.encode(encoding))
            told = account.one("connect", service.url, "--token-file", "token.txt")
            assert told["role"] == "viewer"


def test_a_service_is_saved_with_its_token(lotmark, service, account):
    serial = lotmark.modules(1)[0]
    token = service.token("operator")
    told = account.run("connect", service.url, "--token-file", "-", stdin=token + "\r\n")
    assert "role operator" in told.stdout and token not in told.stdout
    assert account.look(serial)["id"] == serial
    status = account.one("db", "status")
    assert (status["server"], status["name"]) == (service.url, lotmark.one("db", "status")["name"])
    assert account.one("whoami", env={"LOTMARK_TOKEN": service.token("viewer")})["role"] == "viewer"

    queue = {"LOTMARK_HOME": str(account.folder / "second-station")}
    assert serial in account.run("station", "lookup", stdin=serial + "\n", env=queue).stdout
    with serving(lotmark) as other:
        assert "needs a token" in account.error("lot", "list", "--server", other.url)["message"]


def test_a_target_that_does_not_work_is_not_saved(lotmark, service, account):
    account.run("connect", lotmark.env["LOTMARK_DB"])
    before = saved_file(account).read_text()
    for target, token, status in ((service.url, "", 1), (service.url, "lm_0", 1),
                                  (f"host={account.folder} password=hunter2", "", 3),
                                  ("postgresql://u:hunter2@[::1", "", 3), ("plant:8128", "", 2)):
        told = account.run("connect", target, status=status, env={"LOTMARK_TOKEN": token}).stderr
        assert "nothing was saved" in told and "hunter2" not in told
    assert saved_file(account).read_text() == before


def test_an_empty_database_is_said_to_be_so_and_left_empty(lotmark, account):
    [warning] = account.one("connect", lotmark.env["LOTMARK_DB"])["warnings"]
    assert "no Lotmark data" in warning
    assert lotmark.sql("SELECT to_regnamespace('lotmark')") == [(None,)]


def test_a_saved_connection_that_fails_never_leads_to_a_private_database(lotmark, account):
    account.run("connect", lotmark.env["LOTMARK_DB"])
    saved = json.loads(saved_file(account).read_text())
    saved_file(account).write_text(json.dumps({**saved, "database": f"host={account.folder}"}))
    assert "lotmark connect" in account.error("lot", "list", status=3)["hint"]

    saved_file(account).write_text('{"database": "password=hunter2')
    for words in (["lot", "list"], ["db", "status"], ["db", "migrate"], ["station", "lookup"]):
        told = account.run(*words, status=1).stderr
        assert "is damaged" in told and "hunter2" not in told
    assert not (account.folder / "home").exists()
    account.run("decode", "00C200025J10042")
    account.run("connect", lotmark.env["LOTMARK_DB"])
    account.run("lot", "list")


def test_a_private_database_is_announced_once_and_not_left_in_silence(private, lotmark):
    first = private.run("--json", "lot", "list")
    assert "created a new private database" in first.stderr and first.stdout == ""
    assert str(private.folder / "home") in first.stderr
    private.lot(3)
    assert private.run("lot", "list").stderr == ""

    with serving(private) as own:
        told = private.one("connect", own.url, env={"LOTMARK_TOKEN": own.token("viewer")})
        assert told["warnings"] == []
    private.run("connect", "--forget")
    assert private.one("connect", private.one("db", "status")["connection"])["warnings"] == []
    lotmark.lot(1, date="2012-05-19")
    private.run("db", "stop")
    told = private.one("connect", lotmark.env["LOTMARK_DB"])
    assert told["private_modules"] == 3 and "issued again" in told["warnings"][0]
    assert not (private.folder / "home/postgres/data/postmaster.pid").exists()

    # The way that the manual gives to keep its serials from being issued again.
    private.run("connect", "--forget")
    private.run("trace", "-o", "private.csv")
    private.run("connect", lotmark.env["LOTMARK_DB"])
    private.run("import", "private.csv")
    assert lotmark.lot(1)["first"].endswith("0004")


def test_a_running_service_does_not_replace_a_database_that_vanished(private):
    private.run("db", "start")
    with serving(private) as service:
        private.run("db", "stop")
        os.rename(private.folder / "home", private.folder / "moved")
        service.ask("GET", "/healthz", role=None, status=503)
        assert private.one("db", "status")["state"] == "absent"
    private.run("db", "stop", env={"LOTMARK_HOME": str(private.folder / "moved")})


def test_the_pages_name_the_database(lotmark, service, browser):
    browser.open(service, "viewer")
    browser.see("#database", lotmark.one("db", "status")["name"])


def test_a_machine_with_the_packaged_service_makes_no_second_database():
    with postgres.open_folder() as folder:
        (folder / "etc/lotmark").mkdir(parents=True)
        (folder / "etc/lotmark/lotmark.env").touch()
        (folder / "user").mkdir()
        program = shutil.copy(PROGRAM, folder)
        mount = f'mount -t overlay -o lowerdir={folder}/etc:/etc overlay /etc && exec "$@"'
        machine = ["unshare", "--mount", "sh", "-c", mount, "sh"]
        if subprocess.run([*machine, "true"], capture_output=True).returncode != 0:
            pytest.skip("a private /etc needs root")
        shutil.chown(folder / "user", "nobody")

        def run(*words, **variables):
            return subprocess.run(
                [*machine, "setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups",
                 program, *words], capture_output=True, text=True,
                env={"PATH": os.defpath, "HOME": str(folder / "user"), **variables})

        refused = run("lot", "list")
        assert refused.returncode == 1 and "lotmark-admin" in refused.stderr
        assert os.listdir(folder / "user") == []
        try:
            usual_home = str(folder / "user/.local/share/lotmark")
            assert run("lot", "list", LOTMARK_HOME=usual_home).returncode == 0
            earlier = run("lot", "list")
            assert earlier.returncode == 0 and "not the one of this machine's" in earlier.stderr
        finally:
            run("db", "stop")

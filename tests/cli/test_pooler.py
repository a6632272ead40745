"""PgBouncer between Lotmark and its database."""
import contextlib
import shutil
import socket
import subprocess

import pytest

from support import postgres
from support.program import Lotmark
from support.service import serving
from support.waiting import wait_until


def is_listening(path):
    with socket.socket(socket.AF_UNIX) as link:
        return link.connect_ex(str(path)) == 0


@contextlib.contextmanager
def pooled(server, site, settings):
    """The program on the site's database, through a PgBouncer of its own."""
    with postgres.open_folder() as folder:
        if postgres.ACCOUNT:
            shutil.chown(folder, postgres.ACCOUNT)
        (folder / "users").write_text('"tester" ""\n')
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host={server.folder}\n[pgbouncer]\nunix_socket_dir = {folder}\n"
            f"listen_port = 5432\nauth_type = trust\nauth_file = {folder}/users\n{settings}\n")
        pooler = subprocess.Popen(["/usr/sbin/pgbouncer", "-q", folder / "pgbouncer.ini"],
                                  user=postgres.ACCOUNT, cwd=folder)
        try:
            wait_until(lambda: is_listening(folder / ".s.PGSQL.5432"))
            connection = site.env["LOTMARK_DB"].replace(str(server.folder), str(folder))
            yield Lotmark(site.folder, LOTMARK_DB=connection)
        finally:
            pooler.kill()
            pooler.wait()


def open_backends(connection, count):
    with contextlib.ExitStack() as links:
        for _ in range(count):
            link = links.enter_context(contextlib.closing(postgres.psycopg2.connect(connection)))
            link.cursor().execute("SELECT 1")
            links.callback(link.rollback)


@pytest.mark.parametrize("settings, backends", [
    ("pool_mode = transaction", 0), ("pool_mode = transaction", 3), ("pool_mode = statement", 0),
    ("pool_mode = transaction\nserver_round_robin = 1", 2),
    ("pool_mode = transaction\ndefault_pool_size = 1", 1)])
def test_transaction_mode_is_refused_before_any_change(server, lotmark, settings, backends):
    with pooled(server, lotmark, settings) as site:
        open_backends(site.env["LOTMARK_DB"], backends)
        for words in ["lot", "list"], ["serve", "--listen", "127.0.0.1:0"]:
            error = site.error(*words)
            assert "PgBouncer, in transaction or statement mode" in error["message"]
            assert "pool_mode to session" in error["hint"]
    assert lotmark.sql("SELECT to_regnamespace('lotmark')") == [(None,)]


def test_session_mode_works(server, lotmark, new_printer):
    with pooled(server, lotmark, "pool_mode = session") as site:
        serials = site.modules(2)
        printer = new_printer()
        site.run("printer", "add", "line", printer.uri)
        site.run("print", *serials, "--printer", "line")
        assert printer.labels() == serials
        with serving(site) as service:
            scan = {"station": "a", "mode": "pack", "text": serials[0]}
            assert service.post("/v1/scans", scan)["verdict"] == "ok"


def test_session_mode_works_with_the_last_free_connection(server, lotmark):
    with pooled(server, lotmark, "pool_mode = session\ndefault_pool_size = 1") as site:
        assert site.lot(2)["count"] == 2

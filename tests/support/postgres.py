"""A real PostgreSQL server in a temporary folder, reached through a Unix socket."""
import contextlib
import glob
import itertools
import os
import pathlib
import shutil
import subprocess
import tempfile

import psycopg2

BIN = pathlib.Path(max(glob.glob("/usr/lib/postgresql/*/bin/initdb"),
                       key=lambda path: int(path.split("/")[-3]))).parent
ACCOUNT = "postgres" if os.geteuid() == 0 else None  # PostgreSQL does not run as root


@contextlib.contextmanager
def open_folder():
    """A temporary folder that the server's account can enter, which pytest's own are not."""
    with tempfile.TemporaryDirectory(prefix="lotmark-") as name:
        os.chmod(name, 0o755)
        yield pathlib.Path(name)


def connect(connection):
    link = psycopg2.connect(connection, options="-c search_path=lotmark_code,lotmark")
    link.autocommit = True
    return link


def query(connection, sql, *parameters):
    """Runs SQL on a connection of its own and returns its rows, if it has any."""
    with contextlib.closing(connect(connection)) as link, link.cursor() as cursor:
        cursor.execute(sql, parameters or None)
        return cursor.fetchall() if cursor.description else None


@contextlib.contextmanager
def locked(connection, sql):
    """Holds a lock, so that other commands stop at a known point of their work."""
    with contextlib.closing(connect(connection)) as link:
        link.cursor().execute(f"BEGIN; {sql}")
        yield


class Server:
    def __init__(self, folder, settings=""):
        self.folder = folder / "server"
        self.folder.mkdir()
        if ACCOUNT:
            shutil.chown(self.folder, ACCOUNT)
        self.numbers = itertools.count()
        self.tool("initdb", "-U", "tester", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8",
                  "--no-sync")
        with open(self.folder / "data/postgresql.conf", "a") as file:
            file.write(f"listen_addresses = ''\nunix_socket_directories = '{self.folder}'\n"
                       f"timezone = 'UTC'\n{settings}\n")

    def tool(self, name, *words):
        subprocess.run([BIN / name, "-D", self.folder / "data", *words], user=ACCOUNT,
                       cwd=self.folder, check=True, stdout=subprocess.DEVNULL,
                       env={"PATH": os.defpath})

    def start(self):
        self.tool("pg_ctl", "-w", "-l", self.folder / "log", "start")

    def stop(self):
        self.tool("pg_ctl", "-w", "-m", "immediate", "stop")

    def connection(self, database="postgres"):
        return f"host={self.folder} port=5432 user=tester dbname={database}"

    def new_database(self, options=""):
        """Creates an empty database and returns its connection string."""
        name = f"test_{next(self.numbers)}"
        query(self.connection(), f"CREATE DATABASE {name} {options}")
        return self.connection(name)

    def drop_database(self, connection):
        query(self.connection(), f"DROP DATABASE {connection.split('=')[-1]} WITH (FORCE)")


@contextlib.contextmanager
def running_server(settings=""):
    with open_folder() as folder:
        server = Server(folder, settings)
        server.start()
        try:
            yield server
        finally:
            server.stop()

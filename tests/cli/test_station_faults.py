"""Sixteen stations pack while the service, the database and the stations are killed."""
import collections
import concurrent.futures
import itertools
import os
import pathlib
import random
import signal
import threading
import time

from support import postgres
from support.program import PROGRAM, Lotmark
from support.service import serving
from support.station import Station, run_station
from support.waiting import wait_until

STATIONS = 16
BOX = 7
IS_SANITIZED = b"__asan_init" in PROGRAM.read_bytes()
MODULES, FAULTS = (1200, 3) if IS_SANITIZED else (10_000, 12)


class Operator:
    """Scans one thing at a time, and scans it again if the station died with no verdict."""

    def __init__(self, bench, name, modules):
        self.bench, self.name, self.modules = bench, name, modules
        self.choices = random.Random(name)
        self.station = self.start()
        self.unkillable = threading.Lock()
        self.verdicts = collections.Counter()
        self.packed = 0
        self.undone = set()

    def start(self):
        return Station(self.bench, "pack", "--station", self.name, wait=())

    def scan(self, text):
        while True:
            try:
                result = self.station.scan(text)
            except BrokenPipeError:
                result = None
            if result:
                break
            process = self.station.process
            assert process.wait() == -signal.SIGKILL, process.stderr.read()
            self.station.kill()
            self.station = self.start()
            self.verdicts["restarts"] += 1
        assert result["verdict"] != "refused", result
        self.verdicts[result["verdict"]] += 1
        self.station.others.clear()
        if result["verdict"] == "queued":
            time.sleep(0.1)  # or one outage would use up all the modules

    def work(self):
        for module in self.modules:
            self.scan(module["id"])
            slip = self.choices.random()
            if slip < 0.03:
                self.scan(module["customer_serial"])
            elif slip < 0.06:
                # A module that is sent twice is only a repeat, but an undo would show.
                self.scan(module["id"])
                with self.unkillable:
                    if self.station.process.poll() is None:
                        self.scan("CMD.UNDO")
                        self.undone.add(module["id"])
                self.scan(module["id"])
            self.packed += 1

    def kill_station(self):
        with self.unkillable:
            process = self.station.process  # the operator starts another as soon as this one dies
            process.kill()
            process.wait()


def crash(database):
    """Kills the server that this test started, and its children, and starts it again."""
    lock = database.folder / "data/postmaster.pid"
    server = int(lock.read_text().split()[0])
    os.kill(server, signal.SIGSTOP)
    children = pathlib.Path(f"/proc/{server}/task/{server}/children").read_text().split()
    processes = [*map(int, children), server]
    for process in processes:
        os.kill(process, signal.SIGKILL)
    wait_until(lambda: not any(os.path.exists(f"/proc/{process}/cwd") for process in processes))
    # Where nothing reaps the dead server, these would say that it still runs.
    lock.unlink()
    (database.folder / ".s.PGSQL.5432.lock").unlink()
    database.start()


def make_trouble(operators, service, database, jobs):
    """Each round kills stations before, during and after an outage."""
    choices = random.Random(6)

    def kill_stations():
        for operator in choices.sample(operators, 2):
            operator.kill_station()

    def total(verdict):
        return sum(operator.verdicts[verdict] for operator in operators)

    for number, outage in zip(range(FAULTS), itertools.cycle(("service", "database", "both"))):
        due, accepted = MODULES * (number + 1) // (FAULTS + 2), total("ok")
        while sum(operator.packed for operator in operators) < due or total("ok") == accepted:
            if all(job.done() for job in jobs):
                return number
            time.sleep(0.005)
        kill_stations()
        if outage != "database":
            service.kill()
        if outage != "service":
            crash(database)
        kill_stations()
        if outage != "database":
            service.start()
        kill_stations()
    return FAULTS


def test_every_acknowledged_scan_is_stored_exactly_once(tmp_path):
    with postgres.running_server() as database:
        connection = database.new_database()
        site = Lotmark(tmp_path, LOTMARK_DB=connection)
        for line in "123456789ABCDEFG":
            site.lot(MODULES // STATIONS, line=line)
        modules = site.json("trace")
        with serving(site) as service:
            bench = service.client("operator")
            operators = [Operator(bench, f"line-{number}", modules[number::STATIONS])
                         for number in range(STATIONS)]
            with concurrent.futures.ThreadPoolExecutor(STATIONS) as pool:
                jobs = [pool.submit(operator.work) for operator in operators]
                try:
                    outages = make_trouble(operators, service, database, jobs)
                finally:
                    concurrent.futures.wait(jobs)
                    for operator in operators:
                        operator.station.kill()
            for job in jobs:
                job.result()
            for operator in operators:
                run_station(bench, "pack", "--station", operator.name)

        seen = sum((operator.verdicts for operator in operators), collections.Counter())
        print(f"{len(modules)} modules, {outages} outages, {dict(seen)}")
        assert len(modules) == MODULES and outages >= 3 and seen["queued"] and seen["restarts"]

        undone = set().union(*(operator.undone for operator in operators))
        history = postgres.query(connection, """
            SELECT serial, array_agg(kind::text ORDER BY event_id)
            FROM movement JOIN event ON event.id = event_id GROUP BY serial""")
        assert dict(history) == {
            module["id"]: ["pack", "unpack", "pack"] if module["id"] in undone else ["pack"]
            for module in modules}

        real_boxes = [sorted(module["id"] for module in operator.modules[start:start + BOX])
                      for operator in operators for start in range(0, len(operator.modules), BOX)]
        recorded = postgres.query(connection,
                                  "SELECT array_agg(serial) FROM module GROUP BY box_id")
        assert sorted(sorted(row[0]) for row in recorded) == sorted(real_boxes)
        assert site.json("refusal", "list", "--all") == []
        site.run("db", "check")

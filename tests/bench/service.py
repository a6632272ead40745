"""Scans and lookups through the service from 16 clients, beside pgbench."""
import concurrent.futures
import pathlib
import random
import re
import statistics
import subprocess

from bench.measure import new_site, report
from support import postgres
from support.service import serving

CLIENTS = 16
THREADS = 2
LINES = "123456789ABCDEFG"
ROUNDS = 5
SECONDS = 4
LONG_SECONDS = 60
LONG_DAY = ROUNDS + 2  # each short run packs a day's lots, and the long one those from here on
DAYS = LONG_DAY + 2

WRITE = """\\set id random(1, 100000)
BEGIN;
UPDATE public.account SET balance = balance + 1 WHERE id = :id;
INSERT INTO public.entry VALUES (:id, now());
END;
"""
READ = """\\set id random(1, 100000)
SELECT * FROM public.account WHERE id = :id;
"""


def pgbench(site, script):
    output = subprocess.run([postgres.BIN / "pgbench", "-n", "-c", str(CLIENTS), "-j", str(THREADS),
                             "-T", str(SECONDS), "-f", "-", site.connection], input=script,
                            text=True, capture_output=True, check=True).stdout
    return float(re.search(r"tps = ([\d.]+)", output)[1])


def load(service, mode, day, seconds=SECONDS, packed=0):
    """Requests a second, and their 99th percentile in ms."""
    threads = CLIENTS if mode == "pack" else THREADS  # a station must keep to its connection
    output = subprocess.check_output(
        ["wrk", "-t", str(threads), "-c", str(CLIENTS), "-d", str(seconds), "-s",
         pathlib.Path(__file__).with_name("scans.lua"), service.url, "--", mode, str(day),
         str(packed), *service.stations], text=True)
    rate, slowest, errors = re.search(r"result (\S+) (\S+) (\d+)", output).groups()
    assert errors == "0", output
    return float(rate), float(slowest)


def megabytes(service):
    status = pathlib.Path(f"/proc/{service.process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) * 1024 / 1e6


def scan_beside_heavy_work(service):
    picture = b"P5 4000 3000 255 " + random.Random(1).randbytes(4000 * 3000)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        scans = pool.submit(load, service, "pack", ROUNDS + 1, 3 * SECONDS)

        def repeat(*request):
            while not scans.done():
                service.ask(*request, status=200)

        heavy = [pool.submit(repeat, "POST", "/v1/pictures", picture),
                 pool.submit(repeat, "GET", "/v1/modules/export?date=2012-05-01")]
        for work in heavy:
            work.result()
    return scans.result()


def compare(what, least, theirs, ours):
    """Takes turns with pgbench, as the machine's speed drifts. Returns the worst percentile."""
    rounds = [(theirs(), *ours(turn)) for turn in range(ROUNDS)]
    ratios = [rate / peer for peer, rate, _ in rounds]
    peers, rates, percentiles = zip(*rounds)
    report(what, statistics.median(ratios), "x", least=least,
           detail=f"{statistics.median(rates):.0f}/s, {statistics.median(peers):.0f}/s; "
                  f"rounds from {min(ratios):.2f} to {max(ratios):.2f}")
    return max(percentiles)


def run(options):
    with new_site() as site, serving(site) as service:
        for day in range(1, DAYS + 1):
            for line in LINES:
                site.lot(9999, date=f"2012-05-{day:02d}", line=line)
        site.sql("""CREATE TABLE public.account AS SELECT id, 0 AS balance
                        FROM generate_series(1, 100000) id;
                    ALTER TABLE public.account ADD PRIMARY KEY (id);
                    CREATE TABLE public.entry (id integer, at timestamptz)""")
        site.sql("VACUUM ANALYZE")
        service.token("admin")
        service.stations = [site.one("token", "create", line, "--role", "operator")["token"]
                            for line in LINES]

        slowest = compare("pack scans against pgbench's update and insert", 0.33,
                          lambda: pgbench(site, WRITE),
                          lambda turn: load(service, "pack", turn + 1))
        report("their 99th percentile, in the worst round", slowest, "ms", most=30)
        [(packed,)] = site.sql("""SELECT min(count) FROM (SELECT count(box_id) FROM module
                                  GROUP BY batch_id HAVING count(box_id) > 0) lines""")
        compare("lookups against pgbench's single-row read", 0.25, lambda: pgbench(site, READ),
                lambda turn: load(service, "lookup", turn + 1, packed=packed))

        before = megabytes(service)
        rate, _ = load(service, "pack", LONG_DAY, LONG_SECONDS)
        after = megabytes(service)
        report(f"memory after {rate * LONG_SECONDS:,.0f} more scans", after, "MB", most=100,
               detail=f"{before:.1f} MB before")
        rate, slowest = scan_beside_heavy_work(service)
        report("99th percentile beside uploads and exports", slowest, "ms", most=30,
               detail=f"{rate:.0f}/s")
        site.run("db", "check")

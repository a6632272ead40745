"""How long scans, /healthz, holds and revocations wait while one token sends all that it may."""
import collections
import concurrent.futures
import contextlib
import itertools
import json
import pathlib
import random
import re
import socket
import statistics
import threading
import time

from bench.measure import new_site, report
from support.pictures import blank_tiff
from support.program import MONITOR
from support.service import ROLES, descendants, serving

LINES = "123456789"
UNKNOWN_IDS = 20000


def add_options(parser):
    parser.add_argument("--flood-seconds", type=float, default=8, metavar="S",
                        help="fairness: how long each flood lasts")
    parser.add_argument("--flood-days", type=int, default=11, metavar="N",
                        help="fairness: days of 90,000 modules in the database")


def serials(day, lines=LINES):
    return [f"00C200025{'123456789ABCDEFGH'[day - 1]}{line}{number:04d}"
            for line in lines for number in range(1, 10000)]


def unknown_lists(days):
    chance = random.Random(1)
    stored = [serial for day in range(1, days + 1) for serial in serials(day)]
    return {"in a row": serials(1, "ABC")[:UNKNOWN_IDS],
            "one slip from all over": [f"{serial[:(at := chance.randrange(15))]}X{serial[at + 1:]}"
                                       for serial in chance.sample(stored, UNKNOWN_IDS)]}


def floods(unknown, lot):
    """The name of each, the role that sends it, how many send at once, and the request."""
    rows = "\n".join(serial for day in (16, 17) for serial in serials(day)).encode()
    scan = {"station": "flood", "mode": "pack", "text": unknown[0]}
    return [
        ("20,000 unknown IDs", "viewer", 12, "POST /v1/lookups", {"ids": unknown}),
        ("TIFFs of 1,000 pages", "viewer", 4, "POST /v1/pictures", blank_tiff(10000, 10000, 1000)),
        ("100-megapixel TIFFs", "viewer", 4, "POST /v1/pictures", blank_tiff(10000, 10000)),
        ("TIFFs that need 1.3 GB", "viewer", 4, "POST /v1/pictures",
         blank_tiff(10000, 10000, bits=16, samples=4)),
        ("the largest JSON", "viewer", 100, "POST /v1/lookups", {"ids": [{}] * 199000}),
        ("exports of everything", "viewer", 12, "GET /v1/modules/export?format=xlsx", None),
        ("lookups of a lot", "viewer", 200, f"GET /v1/items/{lot}", None),
        ("unknown scans", "operator", 120, "POST /v1/scans", scan),
        ("labels of a lot", "operator", 12, "POST /v1/labels", {"ids": [lot]}),
        ("shipments of 90,000", "operator", 6, "POST /v1/shipments",
         {"ids": serials(2), "to": "Acme"}),
        ("holds of unknown IDs", "supervisor", 6, "POST /v1/holds",
         {"ids": unknown * 10, "reason": "flood"}),
        ("imports of 180,000", "supervisor", 4, f"POST /v1/imports?model={MONITOR}&year=2012",
         rows),
    ]


def send_until(over, service, token, line, body):
    """Sends the request again and again, and leaves in the middle of the last."""
    head = (f"{line} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\n"
            f"Content-Length: {len(body)}\r\n")
    head += "Content-Type: application/json\r\n" * body.startswith(b"{")
    while not over.is_set():
        with contextlib.suppress(OSError), \
                socket.create_connection(("127.0.0.1", service.port), 5) as link:
            link.sendall(f"{head}\r\n".encode() + body)
            link.settimeout(0.5)
            while not over.is_set():
                with contextlib.suppress(TimeoutError):
                    link.recv(1)
                    break
        over.wait(0.02)


def mebibytes(service):
    """Of all its processes. What they share is counted for each."""
    total = 0
    for pid in descendants(service.process.pid):
        with contextlib.suppress(OSError, TypeError):
            status = pathlib.Path(f"/proc/{pid}/status").read_text()
            total += int(re.search(r"VmRSS:\s+(\d+)", status)[1])
    return total / 1024


def peak_memory(over, service):
    peak = 0
    while not over.wait(0.02):
        peak = max(peak, mebibytes(service))
    return peak


def longest_waits(service, modules, seconds):
    waits = collections.defaultdict(float)

    def timed(name, *request):
        started = time.perf_counter()
        service.ask(*request, status=200)
        waits[name] = max(waits[name], time.perf_counter() - started)

    end = time.monotonic() + seconds
    while time.monotonic() < end:
        name = service.post("/v1/tokens", {"name": next(modules), "role": "viewer"}, 201)["name"]
        timed("scan", "POST", "/v1/scans", {"station": "a", "mode": "pack", "text": next(modules)})
        timed("health", "GET", "/healthz")
        timed("hold", "POST", "/v1/holds", {"ids": [next(modules)], "reason": "mura"})
        timed("revocation", "DELETE", f"/v1/tokens/{name}")
        time.sleep(0.02)
    return waits


def measure_flood(service, modules, seconds, flood):
    """Reports the longest wait, and returns the most memory."""
    name, role, senders, line, body = flood
    body = json.dumps(body).encode() if isinstance(body, dict) else body or b""
    over = threading.Event()
    with concurrent.futures.ThreadPoolExecutor(senders + 1) as pool:
        memory = pool.submit(peak_memory, over, service)
        for _ in range(senders):
            pool.submit(send_until, over, service, service.token(role), line, body)
        try:
            waits = longest_waits(service, modules, seconds)
        finally:
            over.set()
    report(f"longest wait beside {senders} x {name}", max(waits.values()), "s", most=1,
           detail=", ".join(f"{kind} {wait:.2f}" for kind, wait in waits.items())
           + f"; {memory.result():.0f} MiB")
    time.sleep(2)  # for the work of those who left to be stopped
    return memory.result()


def seconds_to_look_up(service, ids):
    started = time.perf_counter()
    answer = service.send("POST", "/v1/lookups", {"ids": ids}, role="viewer")()
    assert len(answer.json["failures"]) > 0.99 * len(ids)
    return time.perf_counter() - started


def run(options):
    with new_site() as site, serving(site) as service:
        for day, line in itertools.product(range(1, options.flood_days + 1), LINES):
            lot = site.lot(9999, date=f"2012-05-{day:02d}", line=line)["id"]
        site.sql("VACUUM ANALYZE")
        for role in ROLES:
            service.token(role)
        lists = unknown_lists(options.flood_days)
        for name, ids in lists.items():
            taken = statistics.median(seconds_to_look_up(service, ids) for _ in range(3))
            report(f"{UNKNOWN_IDS:,} unknown IDs, {name}", taken, "s", most=2)
        modules = iter(serials(1))
        peaks = [measure_flood(service, modules, options.flood_seconds, flood)
                 for flood in floods(lists["in a row"], lot)]
        report("the most memory, in all the service's processes", max(peaks), "MiB", most=1024)

"""EPCIS exports against `trace`, and what the outbox costs packing."""
import contextlib
import csv
import pathlib
import statistics

from bench.importing import SHAPES, row
from bench.measure import cost, new_site, report, report_ratio, seconds
from support import postgres
from support.receiver import Receiver

MODULES = 200_000
PACKS = 200
ROUNDS = 41

# One module to each event, as at a station. It is rolled back, so every round does the same work.
PACKING = f"""BEGIN; {{}}; SELECT begin_work('bench', 'bench', NULL);
    DO $$ DECLARE one text; box bigint; packed integer := 0;
    BEGIN
        FOR one IN SELECT serial FROM module WHERE state = 'issued' LIMIT {PACKS} LOOP
            IF packed % 7 = 0 THEN
                box := open_container('box', 'M230HGE-L20', 7);
            END IF;
            PERFORM pack(name_of(box), ARRAY[one], NULL);
            packed := packed + 1;
        END LOOP;
    END $$; ROLLBACK"""


def measure_export(site):
    with open(site.folder / "history.csv", "w", newline="") as file:
        csv.writer(file).writerows([SHAPES["shipped"], *map(row, range(MODULES))])
    site.run("import", "history.csv")
    listing = seconds(site.command("--json", "trace"), site.env)
    whole = cost(site.command("export", "epcis"), site.env)
    report(f"{MODULES} shipped modules, against trace", whole.seconds / listing, "x",
           detail=f"{whole.seconds:.1f} s, {listing:.1f} s")
    report("its memory", whole.megabytes, "MB")
    one = seconds(site.command("export", "epcis", "--shipment", "S00001"), site.env)
    report("one shipment of 1680", 1000 * one, "ms")


def measure_delivery(site):
    with Receiver() as hook:
        site.run("subscription", "add", "all", hook.url, "--from", "2000-01-01")
        sending = cost(site.command("subscription", "deliver"), site.env)
        report("delivery to a webhook on loopback", len(hook.events) / sending.seconds, "ev/s")
        report("its memory", sending.megabytes, "MB")


def measure_packing(site):
    def timed(setup):
        """The server's CPU time, as the difference is far below the noise of a clock."""
        with contextlib.closing(postgres.connect(site.connection)) as link:
            link.cursor().execute(PACKING.format(setup))
            usage = pathlib.Path(f"/proc/{link.get_backend_pid()}/schedstat").read_text()
        return int(usage.split()[0]) / 1e9

    site.modules(PACKS, line="2")
    setups = ("ALTER TABLE event DISABLE TRIGGER fills_outbox",
              "DELETE FROM outgoing; DELETE FROM subscription", "SELECT")
    rounds = [[timed(setup) for setup in setups] for _ in range(ROUNDS)]
    bare, unsubscribed, subscribed = map(statistics.median, zip(*rounds))
    report_ratio("packing with no subscription, against no outbox", unsubscribed, bare, most=1.05)
    report_ratio("packing with one", subscribed, bare, most=1.1)


def run(options):
    with new_site() as site:
        site.run("config", "base_uri", "https://id.example.com")
        measure_export(site)
        measure_delivery(site)
        measure_packing(site)

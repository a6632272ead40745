"""Runs the lotmark program as a user would."""
import json
import os
import pathlib
import re
import subprocess

ROOT = pathlib.Path(__file__).resolve().parents[2]
PROGRAM = pathlib.Path(os.environ.get("LOTMARK_PROGRAM", ROOT / "build/lotmark"))

MONITOR = "M230HGE-L20"  # both serials, 7 to a box
TV = "V230W1-L01"  # one serial, 5 to a box, 12 boxes to a pallet, made from 2004 to 2009
TV_FIELDS = {"revision": "C2", "line": "1"}
MONITOR_FIELDS = {**TV_FIELDS, "customer_revision": "A", "source_ic": "novatek",
                  "gate_ic": "himax", "cell_location": "tainan", "cell_line": "1",
                  "module_location": "ningbo"}


def assignments(fields):
    return [f"{name}={value}" for name, value in fields.items() if value is not None]


class Lotmark:
    def __init__(self, folder, **variables):
        self.folder = folder
        self.env = {name: value for name, value in os.environ.items()
                    if not name.startswith(("LOTMARK_", "PG"))}
        # A sanitizer's report must not pass for a refusal, which exits with 1.
        self.env.update(ASAN_OPTIONS="exitcode=99", UBSAN_OPTIONS="exitcode=99:print_stacktrace=1",
                        LOTMARK_HOME=str(folder / "home"), LOTMARK_USER="tester",
                        LOTMARK_STATION="bench-1", XDG_CONFIG_HOME=str(folder / "config"))
        self.env.update(variables)

    def start(self, *words, **options):
        """Starts a command and returns its Popen."""
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE, "encoding": "utf-8", "env": self.env,
                   "cwd": self.folder, **options}
        return subprocess.Popen([PROGRAM, *map(str, words)], **options)

    def run(self, *words, status=0, stdin=b"", env=None):
        """Runs a command, checks its exit status unless that is None, and returns the result."""
        done = subprocess.run([PROGRAM, *(w if isinstance(w, bytes) else str(w) for w in words)],
                              input=stdin.encode() if isinstance(stdin, str) else stdin,
                              capture_output=True, env={**self.env, **(env or {})},
                              cwd=self.folder, timeout=600)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        wanted = (0, 1, 2, 3) if status is None else (status,)
        assert done.returncode in wanted, f"{words}: {done.returncode}\n{done.stdout}{done.stderr}"
        return done

    def json(self, *words, **options):
        """The objects that a command prints with --json."""
        lines = self.run("--json", *words, **options).stdout.split("\n")[:-1]
        return [json.loads(line) for line in lines]

    def one(self, *words, **options):
        [result] = self.json(*words, **options)
        return result

    def error(self, *words, status=1, **options):
        """The error of a command that must fail."""
        return self.json(*words, status=status, **options)[-1]["error"]

    def commands(self):
        """The names that --help lists."""
        return re.findall(r"^  ([a-z][a-z -]*?)  ", self.run("--help").stdout, re.M)

    def lot(self, count, *options, model=MONITOR, date=None, **fields):
        """Issues a lot with ordinary values for the fields that are not given."""
        defaults = TV_FIELDS if model.startswith("V") else MONITOR_FIELDS
        date = date or ("2008-05-18" if model == TV else "2012-05-18")
        return self.one("lot", "create", model, count, *assignments({**defaults, **fields}),
                        "--date", date, *options)

    def modules(self, count, *options, **fields):
        """Issues a lot and returns its internal serials."""
        first = self.lot(count, *options, **fields)["first"]
        return [f"{first[:-4]}{int(first[-4:]) + i:04d}" for i in range(count)]

    def box(self, *serials, model=MONITOR):
        """Opens a box, packs the serials and returns its ID."""
        box = self.one("box", "open", model)["id"]
        if serials:
            self.run("pack", box, *serials)
        return box

    def look(self, text):
        return self.one("lookup", text)

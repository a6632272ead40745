"""Running stations, fed through a pipe or a terminal, and networks that fail."""
import contextlib
import fcntl
import json
import os
import pty
import queue
import re
import select
import socket
import struct
import subprocess
import termios
import threading
import time

from support.waiting import PATIENCE

PATIENT = ("--wait", "60000")  # so that a busy machine does not make a verdict amber


def run_station(site, *words, scans=(), status=0, env=None):
    """The results of a station that is given all of its input at once."""
    text = scans if isinstance(scans, (str, bytes)) else "".join(f"{scan}\n" for scan in scans)
    return site.json("station", *words, *PATIENT, stdin=text, status=status, env=env)


def verdicts(results):
    return [result["verdict"] for result in results if result["kind"] == "scan"]


class Station:
    """A station with --json that goes on running."""

    def __init__(self, site, *words, wait=PATIENT, stdin=subprocess.PIPE):
        self.process = site.start("--json", "station", *words, *wait, stdin=stdin)
        self.lines = queue.Queue()
        self.others = []  # results that were passed over while waiting for another kind
        self.reader = threading.Thread(target=self.read)
        self.reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()

    def read(self):
        for line in self.process.stdout:
            if line.endswith("\n"):
                self.lines.put(json.loads(line))
        self.lines.put(None)

    def next(self, kind="scan"):
        """The next result of that kind, or None if the station has ended."""
        for result in self.others:
            if result.get("kind") == kind:
                self.others.remove(result)
                return result
        while (result := self.lines.get(timeout=PATIENCE)) and result.get("kind") != kind:
            self.others.append(result)
        return result

    def type(self, text):
        os.write(self.process.stdin.fileno(), text.encode())

    def scan(self, text):
        self.type(text + "\n")
        return self.next()

    def finish(self):
        """Ends its input, and returns its exit status."""
        self.process.stdin.close()
        return self.process.wait(PATIENCE)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.reader.join()
        for pipe in (self.process.stdin, self.process.stdout, self.process.stderr):
            if pipe:
                pipe.close()


class Terminal:
    """A station on a terminal of 80 by 24, and what that terminal shows."""

    def __init__(self, site, *words, **variables):
        self.keys, self.tty = pty.openpty()
        fcntl.ioctl(self.tty, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self.settings = termios.tcgetattr(self.tty)
        self.output = b""
        self.process = site.start("station", *words, *PATIENT, stdin=self.tty, stdout=self.tty,
                                  stderr=self.tty, env={**site.env, "TERM": "xterm", **variables})

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()
        os.close(self.keys)
        os.close(self.tty)

    def type(self, text):
        os.write(self.keys, text.encode())

    def rows(self):
        """Each row as (colours, text)."""
        drawn = re.findall(r"\033\[(\d+);1H\033\[([\d;]+)m(.*?)\033\[0m",
                           self.output.decode(errors="replace"))
        latest = {int(row): (colours, text) for row, colours, text in drawn}
        return [latest[row] for row in sorted(latest)]

    def text(self):
        return "\n".join(text for _, text in self.rows())

    def wait_for(self, condition):
        """`condition` is a function, or a text that the screen must come to show."""
        deadline = time.monotonic() + PATIENCE
        while True:
            while select.select([self.keys], [], [], 0.02)[0]:
                self.output += os.read(self.keys, 1 << 16)
            if condition() if callable(condition) else condition in self.text():
                return
            assert time.monotonic() < deadline, self.text() or self.output


class Network:
    """Stands between a station and the service. `fault` says what happens to a scan's request."""

    def __init__(self, service):
        self.port = service.port
        self.fault = None  # "hang", "lose the answer", or the bytes of another answer
        self.scans = []  # (Idempotency-Key, body) of each that came
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self.accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.fault = None
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self.relay, args=self.listener.accept()[:1],
                                 daemon=True).start()

    def relay(self, near):
        with contextlib.suppress(OSError), near, near.makefile("rb") as incoming:
            head = b"".join(iter(lambda: incoming.readline() or b"\r\n", b"\r\n"))
            length = re.search(rb"Content-Length: (\d+)", head)
            body = incoming.read(int(length[1])) if length else b""
            is_scan = head.startswith(b"POST /v1/scans ")
            if is_scan:
                key = re.search(rb"Idempotency-Key: (\S+)", head)[1].decode()
                self.scans.append((key, json.loads(body)))
            while is_scan and self.fault == "hang":
                time.sleep(0.01)
            fault = self.fault if is_scan else None
            if isinstance(fault, bytes):
                near.sendall(fault)
                return
            with socket.create_connection(("127.0.0.1", self.port)) as far:
                far.sendall(head + b"Connection: close\r\n\r\n" + body)
                answer = far.makefile("rb").read()
            near.sendall(b"" if fault else answer)

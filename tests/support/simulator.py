"""Runs scripts/printer-simulator, and knows what came out of it."""
import queue
import socket
import subprocess
import threading

from support.program import ROOT
from support.waiting import PATIENCE, wait_until


class Simulator:
    def __init__(self, *options):
        command = [ROOT / "scripts/printer-simulator", "--port", "0", *map(str, options)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        encoding="utf-8")
        self.uri = self.process.stdout.readline().strip()
        self.out = []  # the first barcode of each label so far
        self.faults = []
        self.spoilt = []  # the flaws of each label that has any
        self.answers = queue.Queue()
        self.reader = threading.Thread(target=self.read)
        self.reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()

    def stop(self):
        self.process.kill()
        self.process.wait()
        self.reader.join()
        self.process.stdin.close()
        self.process.stdout.close()

    def read(self):
        for line in self.process.stdout:
            kind, *words = line.split()
            if kind == "label":
                self.out.append(words[1] if words[1:] else None)
            elif kind == "fault":
                self.faults.append(words[0])
            elif kind == "spoilt":
                self.spoilt.append(words[1:])
            elif kind == "holding":
                self.answers.put(line.strip())

    def press(self, *words):
        """Works the front panel, and returns what the printer then holds."""
        print(*words, file=self.process.stdin, flush=True)
        return self.answers.get(timeout=PATIENCE)

    def connect(self):
        """As another program would. The printer serves nobody else until it is closed."""
        link = socket.create_connection(("127.0.0.1", int(self.uri.rsplit(":", 1)[1])))
        wait_until(lambda: self.press("report").endswith("connected"))
        return link

    def send(self, zpl):
        with self.connect() as link:
            link.sendall(zpl.encode())
        wait_until(lambda: self.press("report").endswith("free"))

    def labels(self):
        """All that came out, once it has finished what it can."""
        wait_until(lambda: self.press("report") == "holding 0, free")
        return list(self.out)

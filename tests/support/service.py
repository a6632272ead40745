"""A running `lotmark serve` on loopback, and requests to it."""
import collections
import contextlib
import http.client
import json
import pathlib
import time

from support.program import Lotmark

ROLES = ("viewer", "operator", "supervisor", "admin")
Answer = collections.namedtuple("Answer", "status headers body json")


def read_answer(link):
    with contextlib.closing(link):
        response = link.getresponse()
        content = response.read()
    is_json = response.headers.get_content_type() in ("application/json",
                                                      "application/problem+json")
    return Answer(response.status, response.headers, content,
                  json.loads(content) if is_json and content else None)


class Service:
    def __init__(self, site, *options):
        self.site = site
        self.options = options
        self.port = 0  # any that is free, and the same again after a restart
        self.tokens = {}
        self.process = None
        self.log = site.folder / f"service-{id(self)}.log"

    def start(self):
        with open(self.log, "w") as log:
            self.process = self.site.start("--json", "serve", "--listen", f"127.0.0.1:{self.port}",
                                           *self.options, stdout=log, stderr=log)
        while not (text := self.log.read_text()).count("\n"):
            assert self.process.poll() is None, self.log.read_text()
            time.sleep(0.01)
        self.url = json.loads(text.split("\n")[0])["url"]
        self.port = int(self.url.rsplit(":", 1)[1])

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
            assert self.process.wait(60) == 0, self.log.read_text()[-4000:]

    def kill(self):
        self.process.kill()
        self.process.wait()

    def token(self, role):
        """The token named after its role."""
        if role not in self.tokens:
            self.tokens[role] = self.site.one("token", "create", role, "--role", role)["token"]
        return self.tokens[role]

    def client(self, role, folder=None):
        """The program with this service and no database."""
        return Lotmark(folder or self.site.folder, LOTMARK_SERVER=self.url,
                       LOTMARK_TOKEN=self.token(role), LOTMARK_DB="host=/nowhere")

    def send(self, method, path, body=None, role="admin", key=None, headers=None):
        """Sends a dict as JSON and bytes as they are. Returns what waits for the answer."""
        sent = {"Authorization": f"Bearer {self.token(role)}"} if role else {}
        if isinstance(body, dict):
            body = json.dumps(body).encode()
            sent["Content-Type"] = "application/json"
        if key:
            sent["Idempotency-Key"] = key
        link = http.client.HTTPConnection("127.0.0.1", self.port, 120)
        link.request(method, path, body, {**sent, **(headers or {})})
        return lambda: read_answer(link)

    def ask(self, method, path, body=None, status=None, **options):
        """Checks the status if one is given."""
        answer = self.send(method, path, body, **options)()
        assert status in (None, answer.status), (method, path, answer.status, answer.body[:2000])
        return answer

    def get(self, path, status=200, **options):
        return self.ask("GET", path, status=status, **options).json

    def post(self, path, body=None, status=200, **options):
        return self.ask("POST", path, body, status=status, **options).json


@contextlib.contextmanager
def serving(site, *options):
    service = Service(site, *options)
    service.start()
    try:
        yield service
    finally:
        service.stop()


def descendants(pid):
    """The process, its children, their children and so on."""
    found = [pid]
    for one in found:
        with contextlib.suppress(OSError):
            found += map(int, pathlib.Path(f"/proc/{one}/task/{one}/children").read_text().split())
    return found

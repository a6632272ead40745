"""A webhook or an EPCIS repository on loopback, which answers as a test tells it to."""
import collections
import http.server
import json
import ssl
import threading
import time

Request = collections.namedtuple("Request", "method path headers body time")
HANG = object()


def reply(status, body=None, **headers):
    return status, body, headers


def events_of(request):
    return json.loads(request.body)["epcisBody"]["eventList"]


class Handler(http.server.BaseHTTPRequestHandler):
    def answer(self):
        receiver = self.server
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(self.command, self.path, self.headers, content, time.monotonic())
        planned = receiver.script.pop(0) if receiver.script else receiver.usual(request)
        receiver.requests.append(request)
        if planned is HANG:
            receiver.closing.wait()
            return
        status, body, headers = planned
        if self.command == "POST" and status // 100 == 2:
            receiver.events += events_of(request)
        text = b"" if body is None else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(text)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(text)

    do_GET = do_POST = answer

    def log_message(self, *words):
        pass


class Receiver(http.server.ThreadingHTTPServer):
    """Gives the answers in `script`, then those of `usual`. `events` are those that it took."""

    def __init__(self, *script, tls=None, host="127.0.0.1"):
        super().__init__((host, 0), Handler)
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*tls)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://{host}:{self.server_port}"
        self.script = list(script)
        self.usual = lambda request: reply(200)
        self.requests = []
        self.events = []
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *why):
        self.closing.set()
        self.shutdown()
        self.server_close()

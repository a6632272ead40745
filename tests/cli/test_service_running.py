"""Starting and stopping the service, its limits, and a database that comes and goes."""
import concurrent.futures
import contextlib
import datetime
import http.client
import json
import select
import socket
import subprocess
import time

from support import postgres
from support.program import MONITOR, Lotmark
from support.service import serving


def connect(service):
    return socket.create_connection(("127.0.0.1", service.port), timeout=60)


def answer_on(link):
    with link, link.makefile("rb") as stream:
        return stream.read().decode()


def test_the_first_start_says_how_to_sign_in(lotmark):
    with lotmark.start("serve", "--listen", "127.0.0.1:0") as process:
        lines = [process.stdout.readline() for _ in range(6)]
        process.terminate()
        assert process.communicate()[0].endswith(" stop\n")
    assert process.returncode == 0
    assert "http://127.0.0.1:" in lines[0] and "lotmark token create" in "".join(lines)


def test_plain_http_stays_on_loopback(lotmark, service):
    assert "--plain-http" in lotmark.error("serve", "--listen", "0.0.0.0:0", status=2)["hint"]
    assert "HOST:PORT" in lotmark.error("serve", "--listen", "8128", status=2)["message"]
    taken = lotmark.error("serve", "--listen", f"127.0.0.1:{service.port}", status=3)
    assert "in use" in taken["message"]


def test_tls_and_its_certificate_check(lotmark):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=plant", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out", "cert.pem"],
                   cwd=lotmark.folder, check=True, capture_output=True)
    lotmark.run("serve", "--cert", "cert.pem", status=2)
    wrong = ["--listen", "127.0.0.1:0", "--cert", "key.pem", "--key", "key.pem"]
    assert "matching pair" in lotmark.error("serve", *wrong)["message"]
    with serving(lotmark, "--cert", "cert.pem", "--key", "key.pem") as service:
        client = service.client("viewer")
        assert "certificate" in client.error("whoami", status=3)["message"]
        assert client.one("whoami", "--ca-file", "cert.pem")["role"] == "viewer"


def test_each_request_is_logged_and_counted(service):
    service.get("/v1/items/nothing", 404, role="viewer")
    service.get("/healthz", role=None)
    wanted = 'lotmark_requests_total{method="GET",route="/v1/items/{id}",status="4xx"} 1'
    deadline = time.monotonic() + 10
    while wanted not in service.ask("GET", "/metrics", role=None).body.decode():
        assert time.monotonic() < deadline
    service.stop()
    lines = [json.loads(line) for line in service.log.read_text().splitlines()]
    assert {"request": "GET /v1/items/nothing", "status": 404, "by": "viewer"} in [
        {key: line.get(key) for key in ("request", "status", "by")} for line in lines]
    assert lines[-1]["kind"] == "stop"
    for line in lines:
        assert abs(datetime.datetime.fromisoformat(line["at"]).timestamp() - time.time()) < 600


def test_a_log_that_nobody_reads_stops_no_request(lotmark):
    process = lotmark.start("--json", "serve", "--listen", "127.0.0.1:0")
    try:
        address = json.loads(process.stdout.readline())["url"].removeprefix("http://")
        link = http.client.HTTPConnection(address, timeout=60)
        sent = 8000  # over 2 MB of log
        for _ in range(sent):
            link.request("GET", "/" + "x" * 200)
            assert b"not_found" in link.getresponse().read()
        link.close()
        entries = []
        while not entries or entries[-1]["kind"] != "gap":
            entries.append(json.loads(process.stdout.readline()))
    finally:
        process.terminate()
        rest = process.stdout.read()
    entries += [json.loads(line) for line in rest.splitlines()]
    assert sum(entry.get("count", entry["kind"] == "request") for entry in entries) == sent
    assert process.wait(60) == 0


def test_a_stop_lets_a_request_under_way_finish(lotmark, service):
    [serial] = lotmark.modules(1)
    service.token("admin")
    with contextlib.closing(postgres.connect(lotmark.env["LOTMARK_DB"])) as link, \
            concurrent.futures.ThreadPoolExecutor() as pool:
        link.cursor().execute("BEGIN; SELECT lock_stock(true)")
        scan = pool.submit(service.post, "/v1/scans",
                           {"station": "a", "mode": "pack", "text": serial})
        while not lotmark.sql("SELECT 1 FROM pg_locks WHERE NOT granted"):
            assert not scan.done()
        service.process.terminate()
        time.sleep(0.6)
        link.cursor().execute("COMMIT")
        assert scan.result()["verdict"] == "ok"
    assert service.process.wait(60) == 0


def test_it_rides_out_a_database_restart(tmp_path):
    with postgres.running_server() as server:
        site = Lotmark(tmp_path, LOTMARK_DB=server.connection())
        with serving(site) as service:
            service.token("admin")
            with concurrent.futures.ThreadPoolExecutor(8) as pool:  # opens several connections
                list(pool.map(lambda _: service.get("/v1/lots"), range(32)))
            server.stop()
            try:
                for path in ("/healthz", "/v1/lots"):
                    away = service.ask("GET", path, status=503)
                    assert away.json["retry"] and away.headers["Retry-After"]
                    assert str(server.folder) not in away.body.decode()
                with serving(site) as second:
                    second.get("/healthz", 503, role=None)
            finally:
                server.start()
            with concurrent.futures.ThreadPoolExecutor(8) as pool:
                list(pool.map(lambda _: service.post("/v1/boxes", {"model": MONITOR}, 201),
                              range(32)))


def test_a_station_keeps_its_scans_while_the_schema_is_of_another_version(lotmark, service):
    service.token("admin")
    lotmark.sql("INSERT INTO migration (version) VALUES (99)")
    lotmark.sql("""SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
                   WHERE datname = current_database() AND pid <> pg_backend_pid()""")
    for mode, text in ("pack", "X"), ("pack", "CMD.UNDO"), ("ship", "X"):
        assert service.post("/v1/scans", {"station": "a", "mode": mode, "text": text}, 503)["retry"]
    assert service.get("/healthz", 503)["retry"]


def test_bodies_past_their_limits_or_malformed(service):
    token = service.token("admin")
    for path, size in (("/v1/lots", 5 << 20), ("/v1/pictures", 257 << 20)):
        link = connect(service)
        link.sendall(f"POST {path} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\n"
                     f"Content-Length: {size}\r\n\r\n".encode())
        assert "larger than the limit" in answer_on(link)
    unmeasured = (b" " * (1 << 20) for _ in range(5))
    service.ask("POST", "/v1/lots", unmeasured, status=413)
    for body, told in ((b"[" * 100000, "nested past the limit"), (b"{", "line 1"),
                       (b"[]", "object"), (b'{"model": "\\u0000"}', "line 1"),
                       (b'{"a": "\xff"}', "line 1"), (b'{"modle": "x"}', "no argument"),
                       (b"{}", "box open needs model")):
        assert told in service.post("/v1/boxes", body, 400)["detail"]
    for path in ("/v1/items/a%00b", "/v1/items/%ff", "/v1/lots?last=1&last=2", "/v1/lots?last=x",
                 "/v1/lots?limit=5x", "/v1/lots?limit=1001"):
        service.get(path, 400)
    form = {"Content-Type": "multipart/form-data; boundary=x"}
    assert "--data-binary" in service.post("/v1/pictures", b"--x--", 415, headers=form)["hint"]


def test_headers_near_their_limit_never_leave_a_write_unanswered(lotmark, service):
    def open_box(headers):
        with contextlib.suppress(ConnectionError):
            return service.ask("POST", "/v1/boxes", {"model": MONITOR}, headers=headers).status

    statuses = [open_box({"Padding": "x" * size}) for size in range(63 << 10, 73 << 10, 200)]
    assert statuses[0] == 201 and set(statuses[10:30]) == {431}
    statuses += [open_box({"Cookie": "a=b; " * count}) for count in range(850, 1050, 4)]
    assert lotmark.sql("SELECT count(*) FROM container") == [(statuses.count(201),)]


def test_a_client_that_is_too_slow_is_told_so(service):
    slow = connect(service)
    patience = time.monotonic() + 60
    slow.sendall(b"POST /v1/lots HTTP/1.1\r\nHost: x\r\nContent-Length: 1000\r\n\r\n{")
    while not select.select([slow], [], [], 3)[0]:
        assert time.monotonic() < patience, "a byte now and then must not keep the connection"
        slow.sendall(b" ")
    head, problem = answer_on(slow).split("\r\n\r\n")
    assert "408 Request Timeout" in head and json.loads(problem)["retry"]
    service.get("/healthz", role=None)

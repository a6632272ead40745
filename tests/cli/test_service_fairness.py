"""Whatever one token does, the others are served; and work that nobody wants is stopped."""
import contextlib
import json
import os
import select
import signal
import socket
import time

import pytest

from support import postgres
from support.pictures import blank_tiff
from support.program import MONITOR
from support.service import ROLES, descendants
from support.waiting import wait_until


@pytest.fixture(autouse=True)
def tokens(service):
    for role in ROLES:
        service.token(role)


@pytest.fixture
def begin(service):
    """Sends a request, or the start of one, and gives its socket with the answer unread."""
    with contextlib.ExitStack() as links:
        def send(line, body=b"", role="viewer", length=None, headers=""):
            if isinstance(body, dict):
                body = json.dumps(body).encode()
                headers += "Content-Type: application/json\r\n"
            link = links.enter_context(socket.create_connection(("127.0.0.1", service.port), 60))
            link.sendall(f"{line} HTTP/1.1\r\nHost: x\r\nContent-Length: {length or len(body)}\r\n"
                         f"Authorization: Bearer {service.token(role)}\r\n{headers}\r\n".encode()
                         + body)
            return link
        yield send


def holding(lotmark, sql):
    return postgres.locked(lotmark.env["LOTMARK_DB"], sql)


def blocked(lotmark):
    return lotmark.sql("""SELECT count(*) FROM pg_stat_activity
                          WHERE datname = current_database() AND wait_event_type = 'Lock'""")[0][0]


def stall(lotmark, function):
    """Makes an SQL function wait at its start. Gives the block during which it does."""
    [(source,)] = lotmark.sql("SELECT pg_get_functiondef(%s::regproc)", function)
    wait = "PERFORM pg_advisory_xact_lock_shared(1);"
    lotmark.sql(source.replace("\nBEGIN\n", f"\nBEGIN {wait}\n", 1))
    return holding(lotmark, "SELECT pg_advisory_xact_lock(1)")


def stall_events(lotmark, kind):
    """The same for work that is about to record such an event, and so has all its locks."""
    lotmark.sql(f"""CREATE FUNCTION public.stall() RETURNS trigger LANGUAGE plpgsql
                    AS $$ BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NEW; END $$;
                    CREATE TRIGGER stall BEFORE INSERT ON event
                    FOR EACH ROW WHEN (NEW.kind = '{kind}') EXECUTE FUNCTION public.stall()""")
    return holding(lotmark, "SELECT pg_advisory_xact_lock(1)")


def answered(links):
    return select.select(links, [], [], 0)[0]


def workers(service):
    return descendants(service.process.pid)[2:]


def check_that_others_are_served(service, serials, revoked="viewer"):
    service.get("/healthz", role=None)
    for mode, text in ("pack", serials[0]), ("pack", "CMD.UNDO"), ("ship", serials[0]):
        scan = {"station": "a", "mode": mode, "text": text, "to": "Acme"}
        assert service.post("/v1/scans", scan, role="operator")["verdict"] == "ok"
    service.post("/v1/holds", {"ids": serials[1:], "reason": "mura"}, role="supervisor")
    assert service.get("/v1/modules/summary", role="supervisor")["held_count"] == len(serials) - 1
    service.ask("GET", f"/v1/items/{serials[1]}/label", role="supervisor", status=200)
    service.get("/v1/lots", role="supervisor")
    service.ask("DELETE", f"/v1/tokens/{revoked}", status=200)


def test_a_token_whose_work_is_stuck_has_only_its_share_of_each_lane(lotmark, service, begin):
    serials = lotmark.modules(2)
    lot = lotmark.look(serials[0])["lot"]
    with stall(lotmark, "look_up"):
        scans = [{"station": f"s{number}", "mode": "lookup", "text": lot} for number in range(12)]
        links = [begin(*request) for scan in scans for request in [
            ("POST /v1/lookups", {"ids": [lot] * 500}), (f"GET /v1/items/{lot}",),
            ("POST /v1/scans", scan)]]
        wait_until(lambda: blocked(lotmark) == 2 + 3 + 4)
        check_that_others_are_served(service, serials)
        assert (blocked(lotmark), answered(links)) == (2 + 3 + 4, [])
    statuses = [link.recv(12)[-3:] for link in links]
    assert (statuses.count(b"200"), statuses.count(b"401")) == (9, len(links) - 9)


def test_a_token_has_half_the_connections_and_can_still_revoke_itself(lotmark, service, begin):
    serials = lotmark.modules(2)
    uploads = [begin("POST /v1/pictures", b"P5", "admin", length=1 << 20) for _ in range(140)]
    wait_until(lambda: len(answered(uploads)) == 140 - 128)
    refusal = service.ask("POST", "/v1/pictures", b"P5", role="admin")
    assert {link.recv(12)[-3:] for link in answered(uploads)} == {b"429"}
    assert refusal.status == 429 and refusal.json["retry"] and refusal.headers["Retry-After"]
    check_that_others_are_served(service, serials, revoked="admin")


@pytest.mark.parametrize("sent", [b"", b"GET /hea", b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n"])
def test_idle_connections_make_room_for_requests(lotmark, service, begin, sent):
    serials = lotmark.modules(2)
    with contextlib.ExitStack() as crowd, stall(lotmark, "look_up"):
        oldest = begin("POST /v1/lookups", {"ids": serials})
        wait_until(lambda: blocked(lotmark) == 1)
        for _ in range(400):
            link = crowd.enter_context(socket.create_connection(("127.0.0.1", service.port), 60))
            with contextlib.suppress(ConnectionError):
                link.sendall(sent)
        wait_until(lambda: is_healthy(service))
        check_that_others_are_served(service, serials)
        assert not answered([oldest])
    assert oldest.recv(12).endswith(b"200")


def is_healthy(service):
    with contextlib.suppress(ConnectionError):  # the crowd may not all have been taken in yet
        return service.ask("GET", "/healthz", role=None).status == 200


def test_a_token_has_a_share_of_the_temporary_files(service, begin):
    uploads = [begin("POST /v1/pictures", b"P5", length=256 << 20) for _ in range(5)]
    wait_until(lambda: answered(uploads))
    [refused] = answered(uploads)
    assert refused.recv(12).endswith(b"429")
    picture = b"P5 400 400 255 " + bytes(400 * 400)
    service.post("/v1/pictures", picture, role="operator")
    for link in uploads:
        link.close()
    wait_until(lambda: service.ask("GET", "/v1/modules/export", role="viewer").status == 200)


@pytest.mark.parametrize("count", [2, 500], ids=["in the service", "in a worker"])
def test_a_query_stops_when_its_client_goes(lotmark, service, begin, count):
    lot = lotmark.lot(1)["id"]
    with stall(lotmark, "look_up"):
        links = [begin("POST /v1/lookups", {"ids": [lot] * count}) for _ in range(6)]
        wait_until(lambda: blocked(lotmark) >= 2)
        for link in links:
            link.close()
        wait_until(lambda: service.log.read_text().count("POST /v1/lookups") == 6)
        wait_until(lambda: blocked(lotmark) == 0 and not workers(service))
    assert len(service.post("/v1/lookups", {"ids": [lot] * count}, role="viewer")["items"]) == count


def test_a_range_is_a_long_list(lotmark, service, begin):
    first, *_, last = lotmark.modules(3)
    with stall(lotmark, "look_up"):
        begin("POST /v1/lookups", {"ids": [f"{first}..{last}"]})
        wait_until(lambda: blocked(lotmark) == 1)
        assert len(workers(service)) == 1


def test_a_worker_stops_in_the_middle_of_a_picture(service, begin):
    link = begin("POST /v1/pictures", blank_tiff(2000, 2000, pages=100))
    wait_until(lambda: workers(service))
    [worker] = workers(service)
    os.kill(worker, signal.SIGSTOP)  # however quick the machine, the work is not done by then
    link.close()
    time.sleep(1)  # a client that goes at once is taken to be still reading
    os.kill(worker, signal.SIGCONT)
    wait_until(lambda: "the work was stopped" in service.log.read_text() and not workers(service))


@pytest.mark.parametrize("kind, path", [("ship", "/v1/shipments"), ("label", "/v1/labels")])
def test_a_write_whose_client_went_can_be_sent_again(lotmark, service, begin, kind, path):
    [serial] = lotmark.modules(1)
    body = {"ids": [serial], **({"to": "Acme"} if kind == "ship" else {"format": "zpl"})}
    with stall_events(lotmark, kind):
        link = begin(f"POST {path}", body, "operator", headers="Idempotency-Key: k\r\n")
        wait_until(lambda: blocked(lotmark) == 1)
        link.close()
        wait_until(lambda: blocked(lotmark) == 0)
    again = service.ask("POST", path, body, role="operator", key="k")
    assert again.status in (200, 201) and "Idempotent-Replayed" not in again.headers
    assert [event["event"] for event in lotmark.look(serial)["history"]] == ["issue", kind]


def test_a_hold_is_placed_even_if_its_client_goes(lotmark, service, begin):
    held, shipped = lotmark.modules(2)
    with stall_events(lotmark, "hold"):
        links = [begin("POST /v1/holds", {"ids": [held], "reason": "mura"}, "supervisor")]
        wait_until(lambda: blocked(lotmark) == 1)
        links += [begin("POST /v1/shipments", {"ids": [shipped], "to": "Acme"}, "operator")]
        wait_until(lambda: blocked(lotmark) == 2)
        for link in links:
            link.close()
        wait_until(lambda: "POST /v1/shipments" in service.log.read_text())
        wait_until(lambda: blocked(lotmark) == 1)
    wait_until(lambda: lotmark.look(held)["held"])
    assert lotmark.look(shipped)["state"] == "issued"


def test_a_write_that_keeps_a_scan_waiting_gives_way_and_is_done_afterwards(lotmark, service):
    shipped, packed = lotmark.modules(2)
    with stall_events(lotmark, "ship"):
        shipment = service.send("POST", "/v1/shipments", {"ids": [shipped], "to": "Acme"}, key="k")
        wait_until(lambda: blocked(lotmark) == 1)
        scan = {"station": "a", "mode": "pack", "text": packed}
        assert service.post("/v1/scans", scan)["verdict"] == "ok"
    assert shipment().status == 201
    assert [event["event"] for event in lotmark.look(shipped)["history"]] == ["issue", "ship"]


def test_an_import_that_is_always_in_the_way_of_holds_is_refused_whole(lotmark, service):
    [serial] = lotmark.modules(1)
    request = "POST", f"/v1/imports?model={MONITOR}&year=2012", b"00C200025J20042\n"
    with stall_events(lotmark, "import"):
        waiting = service.send(*request, key="k")
        for _ in range(5):
            wait_until(lambda: blocked(lotmark) == 1)
            service.post("/v1/holds", {"ids": [serial], "reason": "mura"}, role="supervisor")
        problem = waiting().json
    assert (problem["status"], problem["retry"]) == (503, True)
    assert "import kept scans or holds waiting, so it was undone" in problem["message"]
    assert service.ask(*request, key="k", status=200).json["count"] == 1


def test_the_pixels_of_all_pages_count_before_any_is_read(service):
    for picture in blank_tiff(10000, 10000, pages=1000), blank_tiff(16, 16, pages=5, tile=10000):
        for path in "/v1/pictures", "/v1/lookups":
            assert "limit for a request is 400" in service.post(path, picture, 413)["message"]
    assert len(service.post("/v1/pictures", blank_tiff(200, 200, pages=3))["failures"]) == 3


def test_a_request_that_needs_too_much_memory_is_refused(service):
    problem = service.post("/v1/pictures", blank_tiff(10000, 10000, bits=16, samples=4), 413)
    assert "limit of 640 MiB of memory" in problem["message"] and not problem["retry"]
    assert "limit of 400000 values" in service.post("/v1/lookups", {"ids": [""] * 400001},
                                                    413)["message"]


def test_a_worker_that_crashes_fails_only_its_request(lotmark, service):
    ids = {"ids": [lotmark.lot(1)["id"]] * 500}
    with stall(lotmark, "look_up"):
        waiting = service.send("POST", "/v1/lookups", ids)
        wait_until(lambda: blocked(lotmark) == 1)
        os.kill(*workers(service), signal.SIGKILL)
        assert waiting().json["retry"]
    service.post("/v1/lookups", ids)


def test_no_worker_outlives_the_service(lotmark, service, begin):
    lot = lotmark.lot(1)["id"]
    with stall(lotmark, "look_up"):
        begin("POST /v1/lookups", {"ids": [lot] * 500})
        wait_until(lambda: blocked(lotmark) == 1)
        service.kill()
        wait_until(lambda: blocked(lotmark) == 0)


def test_the_service_ends_if_it_can_start_no_more_workers(service):
    os.kill(descendants(service.process.pid)[1], signal.SIGKILL)
    assert service.process.wait(60) != 0
    assert "the process that starts the workers has ended" in service.log.read_text()

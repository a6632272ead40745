"""Subscriptions, against receivers on loopback that behave and that do not."""
import base64
import concurrent.futures
import contextlib
import email.utils
import hmac
import shutil
import subprocess
import time

import pytest

from support import postgres
from support.epcis import BASE, export, ids_in
from support.program import MONITOR, PROGRAM
from support.receiver import HANG, Receiver, events_of, reply
from support.service import serving
from support.waiting import wait_until

JOB = reply(202, Location="/capture/1")
RUNNING = reply(200, {"running": True, "success": True})
STORED = reply(200, {"running": False, "success": True})


@pytest.fixture
def receiver():
    with contextlib.ExitStack() as running:
        yield lambda *script, **options: running.enter_context(Receiver(*script, **options))


def subscribe(site, url, *options, name="erp", **more):
    return site.one("subscription", "add", name, url, "--base-uri", BASE, *options, **more)


def deliver(site, *options):
    return site.one("subscription", "deliver", *options)["sent"]


def fail_to_deliver(site, *options):
    """The code and the message that `subscription list` then gives."""
    said = site.error("subscription", "deliver", *options, status=3)["message"]
    state = site.one("subscription", "list")
    assert state["waiting"] > 0 and said == "erp: " + state["last_error"]["message"]
    return state["last_error"]["code"], state["last_error"]["message"]


def is_signed(request, secret):
    signed = "{webhook-id}.{webhook-timestamp}.".format_map(request.headers).encode() + request.body
    code = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, "sha256")
    return request.headers["webhook-signature"] == "v1," + base64.b64encode(code).decode()


def test_a_webhook_gets_what_an_export_has_signed_and_once(lotmark, receiver):
    hook = receiver()
    lotmark.modules(1)
    assert lotmark.sql("SELECT * FROM outbox") == []
    secret = subscribe(lotmark, hook.url)["secret"]
    serials = lotmark.modules(6001)
    box = lotmark.box(*serials[:7])
    lotmark.error("pack", box, serials[8])
    lotmark.run("return", lotmark.one("ship", box, "--to", '冠捷 "\\')["id"], "--reason", "RMA")

    assert deliver(lotmark) == 12 and deliver(lotmark) == 0
    assert hook.events == export(lotmark)[1:] and len(hook.requests) > 1
    for request in hook.requests:
        assert is_signed(request, secret) and len(request.body) < 1 << 20
        assert abs(int(request.headers["webhook-timestamp"]) - time.time()) < 300
    state = lotmark.one("subscription", "list")
    assert (state["waiting"], state["lag_seconds"], state["delivered"]) == (0, 0, 12)

    newer = lotmark.one("subscription", "change", "ERP", "--new-secret")["secret"]
    lotmark.box()
    deliver(lotmark)
    assert is_signed(hook.requests[-1], newer) and not is_signed(hook.requests[-1], secret)


def test_the_history_can_be_sent_first(lotmark, receiver):
    hook = receiver()
    serials = lotmark.modules(2)
    assert subscribe(lotmark, hook.url, "--from", "2020-01-01")["waiting"] == 1
    assert subscribe(lotmark, hook.url, "--from", "2099-01-01", name="later")["waiting"] == 0
    lotmark.box(*serials)
    assert lotmark.one("subscription", "remove", "later")["waiting"] == 2
    deliver(lotmark)
    assert hook.events == export(lotmark) and lotmark.sql("SELECT * FROM outbox") == []


def test_a_receiver_that_fails_hangs_and_redirects_loses_nothing(lotmark, receiver):
    elsewhere = receiver()
    hook = receiver(reply(500, {"title": "disk\nfull"}), HANG, reply(307, Location=elsewhere.url))
    subscribe(lotmark, hook.url, "--timeout", 1)
    lotmark.modules(1)
    assert fail_to_deliver(lotmark) == ("http_500", "the receiver answered 500: disk full")
    lotmark.box()
    assert "timed out" in fail_to_deliver(lotmark)[1]
    assert "redirects are not followed" in fail_to_deliver(lotmark)[1]
    state = lotmark.one("subscription", "list")
    assert (state["failures"], state["waiting"]) == (3, 2) and state["lag_seconds"] >= 1
    assert lotmark.sql("SELECT retry_at - error_at BETWEEN '3.2s' AND '4s' FROM subscription")[0][0]
    assert "answered 307" in lotmark.run("subscription", "list").stdout

    lotmark.run("subscription", "change", "erp", "--timeout", 30)
    assert deliver(lotmark) == 2 and hook.events == export(lotmark) and not elsewhere.requests
    ids = [request.headers["webhook-id"] for request in hook.requests]
    assert ids[:4] == [ids[0]] * 4 and ids[4] != ids[0]
    assert lotmark.one("subscription", "list")["failures"] == 0


def test_retry_after_lengthens_the_pause_up_to_an_hour(lotmark, receiver):
    def date(seconds):
        return email.utils.formatdate(time.time() + seconds, usegmt=True)

    hook = receiver()
    subscribe(lotmark, hook.url)
    lotmark.modules(1)
    for status, asked, least, most in (
        (429, "120", 120, 120), (503, date(900), 600, 900), (503, "9" * 18, 3600, 3600),
        (503, date(-900), 6.4, 8), (503, "soon", 12.8, 16), (429, "1", 25.6, 32),
    ):
        hook.script.append(reply(status, **{"Retry-After": asked}))
        assert fail_to_deliver(lotmark)[0] == f"http_{status}"
        [(pause, is_due)] = lotmark.sql(
            "SELECT extract(epoch FROM retry_at - error_at)::float8, is_due(s) FROM subscription s")
        assert least <= pause <= most and not (is_due and least > 60), asked


def test_a_long_page_does_not_hide_the_status_before_it(lotmark, receiver):
    page = "x" * (2 << 20)
    hook = receiver(reply(503, page), reply(200, page))
    subscribe(lotmark, hook.url)
    lotmark.modules(1)
    assert fail_to_deliver(lotmark)[0] == "http_503"
    assert deliver(lotmark) == 1


def test_a_proxy_is_used_but_not_for_this_machine(lotmark, receiver):
    proxy, near, far = receiver(), receiver(), receiver(host="127.0.0.2")
    subscribe(lotmark, near.url, name="near")
    subscribe(lotmark, far.url, name="far")
    for exceptions, is_proxied in (("", True), ("a.test", True), ("a.test,127.0.0.2", False),
                                   ("*", False)):
        lotmark.box()
        lotmark.run("subscription", "deliver",
                    env={"http_proxy": proxy.url, "no_proxy": "", "NO_PROXY": exceptions})
        assert [len(one.requests) for one in (near, far, proxy)] == [1, not is_proxied, is_proxied]
        for one in (near, far, proxy):
            one.requests.clear()


def certificate(site, name, host="IP:127.0.0.1"):
    pair = site.folder / f"{name}.crt", site.folder / f"{name}.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}", "-addext",
                    f"subjectAltName={host}", "-out", pair[0], "-keyout", pair[1]],
                   check=True, capture_output=True)
    return pair


def test_a_certificate_must_be_trusted_and_for_that_host(lotmark, receiver):
    misnamed = receiver(tls=certificate(lotmark, "other", "DNS:other.example"))
    hook = receiver(tls=certificate(lotmark, "own"))
    subscribe(lotmark, misnamed.url)
    lotmark.modules(1)
    assert "subject name" in fail_to_deliver(lotmark, "--ca-file", "other.crt")[1]
    lotmark.run("subscription", "change", "erp", "--url", hook.url)
    assert "certificate" in fail_to_deliver(lotmark)[1]
    assert not hook.requests and not misnamed.requests
    assert deliver(lotmark, "--ca-file", "own.crt") == 1


def test_a_ca_file_replaces_the_authorities_of_the_system(lotmark, receiver):
    hook = receiver(tls=certificate(lotmark, "public"))
    certificate(lotmark, "own")
    (lotmark.folder / "certs").mkdir()
    shutil.copy(lotmark.folder / "public.crt", lotmark.folder / "certs/ca-certificates.crt")
    subprocess.run(["openssl", "rehash", lotmark.folder / "certs"], check=True)

    def run_with_those(*words):
        """Only this command sees that folder as the system's."""
        return subprocess.run(["unshare", "--map-root-user", "--mount", "sh", "-c",
                               'mount --bind certs /etc/ssl/certs && exec "$@"', "-", *words],
                              cwd=lotmark.folder, env=lotmark.env, capture_output=True, text=True)

    if run_with_those("true").returncode != 0:
        pytest.skip("a command cannot have mounts of its own here")
    subscribe(lotmark, hook.url)
    lotmark.modules(1)
    refused = run_with_those(PROGRAM, "subscription", "deliver", "--ca-file", "own.crt")
    assert refused.returncode == 3 and "certificate" in refused.stderr and not hook.requests
    assert run_with_those(PROGRAM, "subscription", "deliver").returncode == 0 and hook.requests


def test_a_service_sees_a_change_to_its_ca_file(lotmark, receiver):
    hook = receiver(tls=certificate(lotmark, "new"))
    trusted, _ = certificate(lotmark, "old")
    subscribe(lotmark, hook.url)
    lotmark.modules(1)
    lotmark.env["LOTMARK_CA_FILE"] = str(trusted)
    with serving(lotmark):
        wait_until(lambda: lotmark.one("subscription", "list")["failures"])
        (lotmark.folder / "new.crt").replace(trusted)
        wait_until(lambda: hook.events)


def test_only_a_finished_and_successful_capture_job_counts(lotmark, receiver):
    failed = reply(200, {"running": False, "success": False,
                         "errors": [{"title": "no such class"}]})
    repository = receiver(JOB, RUNNING, failed, reply(200), reply(202), JOB, reply(404),
                          JOB, reply(503), reply(200, "<html>"), RUNNING, STORED)
    added = subscribe(lotmark, repository.url + "/capture", "--capture", "--headers", "-",
                      stdin="API-KEY:k1\r\n\r\nAPI-KEY-SECRET: k2 \r\n".encode("utf-16"))
    assert "secret" not in added and added["has_credentials"]
    lotmark.modules(1)
    assert fail_to_deliver(lotmark) == ("rejected", "the capture job failed: no such class")
    assert [fail_to_deliver(lotmark)[0] for _ in range(5)] == [
        "bad_job", "bad_job", "http_404", "http_503", "bad_job"]
    assert deliver(lotmark) == 1
    # A job whose end is not known is asked about again, not started again.
    assert "".join(request.method[0] for request in repository.requests) == "PGGPPPGPGGGG"
    for request in repository.requests:
        assert (request.headers["API-KEY"], request.headers["API-KEY-SECRET"]) == ("k1", "k2")
        assert request.path == ("/capture" if request.method == "POST" else "/capture/1")
    assert events_of(repository.requests[0]) == export(lotmark)


def test_a_job_is_not_followed_to_another_origin_or_for_ever(lotmark, receiver):
    elsewhere = receiver()
    repository = receiver(reply(202, Location=elsewhere.url + "/capture/1"), JOB)
    repository.usual = lambda request: RUNNING
    subscribe(lotmark, repository.url, "--capture", "--authorization", "Bearer T", "--timeout", 1)
    lotmark.modules(1)
    assert "not followed" in fail_to_deliver(lotmark)[1] and not elsewhere.requests
    assert fail_to_deliver(lotmark)[0] == "running"
    assert "credentials" in lotmark.error("subscription", "change", "erp",
                                          "--url", elsewhere.url)["message"]


def test_a_document_that_is_too_large_is_halved_and_a_refused_one_can_be_skipped(lotmark, receiver):
    hook = receiver()
    subscribe(lotmark, hook.url)
    assert lotmark.error("subscription", "skip", "erp", "--reason", "x")["code"] == "refused"
    boxes = [lotmark.box() for _ in range(5)]
    hook.usual = lambda request: reply(
        413 if len(events_of(request)) > 1 or boxes[2].encode() in request.body else 204)
    assert fail_to_deliver(lotmark)[0] == "http_413"
    events = export(lotmark)
    skipped = lotmark.one("subscription", "skip", "erp", "--reason", "they have it")["skipped"]
    assert skipped == [events.pop(2)["eventID"]]
    assert deliver(lotmark) == 2 and hook.events == events
    noted = lotmark.sql("SELECT detail -> 'events' FROM event WHERE detail ? 'skipped'")
    assert noted == [(skipped,)]


@pytest.mark.parametrize("ending", ["COMMIT", "ROLLBACK"])
def test_transactions_that_end_out_of_order(lotmark, receiver, ending):
    hook = receiver()
    subscribe(lotmark, hook.url)
    with contextlib.closing(postgres.connect(lotmark.env["LOTMARK_DB"])) as slow:
        cursor = slow.cursor()
        cursor.execute("BEGIN; SELECT begin_work('slow', 'a', NULL), open_container('box', %s, 7)",
                       [MONITOR])
        quick = lotmark.box()
        assert deliver(lotmark) == 0
        cursor.execute(ending)
    assert deliver(lotmark) == (2 if ending == "COMMIT" else 1)
    assert hook.events == export(lotmark) and ids_in(hook.events[-1]) == [quick]


def test_two_services_send_each_event_once_and_in_order(lotmark, receiver):
    hook = receiver()
    subscribe(lotmark, hook.url)
    serials = lotmark.modules(300)
    with serving(lotmark) as first, serving(lotmark) as second:
        second.tokens["admin"] = first.token("admin")

        def pack(station):
            for serial in serials[station::4]:
                (first, second)[station % 2].post(
                    "/v1/scans", {"station": str(station), "mode": "pack", "text": serial})

        with concurrent.futures.ThreadPoolExecutor(4) as stations:
            list(stations.map(pack, range(4)))
        wait_until(lambda: lotmark.one("subscription", "list")["waiting"] == 0)
    assert hook.events == export(lotmark)


def test_a_receiver_that_hangs_delays_neither_another_nor_a_stop(lotmark, receiver):
    hanging, hook = receiver(HANG, HANG), receiver()
    subscribe(lotmark, hanging.url, "--timeout", 600, name="slow")
    subscribe(lotmark, hook.url)
    with serving(lotmark) as service:
        lotmark.modules(1)
        wait_until(lambda: hanging.requests)
        lotmark.box()
        wait_until(lambda: len(hook.events) == 2)
        assert lotmark.one("subscription", "deliver", "slow")["busy"]
        service.stop()  # it allows a tenth of the time-out
        assert lotmark.json("subscription", "list")[0]["last_error"] is None

        service.start()
        wait_until(lambda: len(hanging.requests) == 2)
        service.kill()
        service.start()
        wait_until(lambda: len(hanging.events) == 2)
    assert hanging.events == hook.events


def test_the_service_backs_off_and_shows_it_without_giving_secrets_away(lotmark, service, receiver):
    hook = receiver()
    hook.usual = lambda request: reply(401, {"detail": "who is hush-1?"})
    body = {"name": "erp", "url": hook.url + "/in?key=hush-2", "authorization": "Bearer hush-1"}
    service.post("/v1/subscriptions", body, 403, role="supervisor")
    added = service.post("/v1/subscriptions", body, 201, key="k")
    assert service.post("/v1/subscriptions", body, 201, key="k") == added
    service.client("admin").run("subscription", "change", "erp", "--headers", "-",
                                stdin="Authorization: Bearer hush-1\nX-Key: hush-3")
    lotmark.modules(1)
    wait_until(lambda: service.get("/v1/subscriptions")["items"][0]["failures"] >= 2)
    first, second = hook.requests[:2]
    assert second.time - first.time >= 0.8
    assert (first.path, first.headers["X-Key"]) == ("/in?key=hush-2", "hush-3")

    metrics = service.ask("GET", "/metrics", role=None).body.decode()
    assert 'lotmark_subscription_waiting_events{subscription="erp"} 1\n' in metrics
    assert 'lotmark_subscription_lag_seconds{subscription="erp"} ' in metrics
    assert '_last_error_timestamp_seconds{subscription="erp",error="http_401"} ' in metrics
    shown = [metrics, lotmark.run("subscription", "list").stdout,
             lotmark.json("subscription", "list"),
             service.ask("DELETE", "/v1/subscriptions/erp", status=200).body,
             service.log.read_text(),
             lotmark.sql("SELECT e::text FROM event e UNION ALL SELECT r::text FROM request r")]
    assert "answered 401" in service.log.read_text()
    assert "hush" not in str(shown) and added["secret"][6:30] not in str(shown)


def test_what_is_not_a_destination(lotmark, receiver):
    url = receiver().url
    host = url.removeprefix("http://")
    for words, said in (
        (["a", f"ftp://{host}"], "must start with"),
        (["a", f"file://{lotmark.folder}/hush"], "must start with"),
        (["a", host], "must start with"),
        (["a", f"http:///{host}"], "malformed"),
        (["a", f"{url}/hush hush"], "malformed"),
        (["a", f"http://me:hush@{host}"], "password"),
        ([f"{url}?hush", "a"], "name is"),
        (["a", url, "--timeout", 601], "limit"),
        (["a", url, "--authorization", "hush\r\nX: y"], "one line"),
        (["a", url, "--headers", "-"], "NAME: VALUE"),
    ):
        error = lotmark.error("subscription", "add", *words, stdin="hush")
        assert said in error["message"] and "hush" not in str(error)
    assert lotmark.json("subscription", "list") == []

    assert len(lotmark.one("subscription", "add", "0", url + "/capture")["warnings"]) == 2
    for number in range(1, 16):
        assert subscribe(lotmark, url, name=number)["warnings"] == []
    assert "already" in lotmark.error("subscription", "add", "0", url)["message"]
    assert lotmark.error("subscription", "add", "16", url)["code"] == "limit"
    assert lotmark.error("subscription", "deliver", "none")["code"] == "not_found"

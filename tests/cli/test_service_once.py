"""Exactly once: writes that are repeated with their Idempotency-Key."""
import concurrent.futures

from support.program import MONITOR, MONITOR_FIELDS
from support.service import serving

LOT = {"model": MONITOR, "count": 5, "fields": MONITOR_FIELDS, "date": "2012-05-18"}


def test_sixteen_at_once_on_two_services_and_again_after_a_crash(lotmark, service):
    service.token("admin")
    with serving(lotmark) as second, concurrent.futures.ThreadPoolExecutor(16) as pool:
        second.tokens = service.tokens
        answers = list(pool.map(lambda one: one.ask("POST", "/v1/lots", LOT, key="a", status=201),
                                [service, second] * 8))
    assert len({answer.body for answer in answers}) == 1
    assert sum("Idempotent-Replayed" in answer.headers for answer in answers) == 15

    service.kill()
    service.start()
    reordered = dict(reversed(LOT.items()))
    assert service.ask("POST", "/v1/lots", reordered, key="a", status=201).body == answers[0].body
    assert len(lotmark.json("lot", "list")) == 1


def test_the_same_key_with_another_request_is_refused(lotmark, service):
    service.post("/v1/lots", LOT, 201, key="a")
    for path, body in (("/v1/lots", {**LOT, "count": 6}), ("/v1/boxes", {"model": MONITOR})):
        assert "different request" in service.post(path, body, 422, key="a")["detail"]
    service.post("/v1/lots", LOT, 201, key="a", role="supervisor")  # each token has its own keys
    service.post("/v1/lots", LOT, 400, key="x" * 256)
    assert len(lotmark.json("lot", "list")) == 2


def test_a_refusal_is_the_answer_too(lotmark, service):
    [serial] = lotmark.modules(1)
    lotmark.run("hold", serial, "--reason", "mura")
    requests = [("/v1/shipments", {"ids": [serial], "to": "Acme"}),
                ("/v1/scans", {"station": "a", "mode": "pack", "text": serial, "queued": True})]
    first = [service.post(path, body, 409, key=path) for path, body in requests]
    lotmark.run("release", serial, "--reason", "fine")
    assert [service.post(path, body, 409, key=path) for path, body in requests] == first
    assert lotmark.look(serial)["state"] == "issued"
    assert len(lotmark.json("refusal", "list")) == 1


def test_a_repeated_undo_takes_out_one_module(lotmark, service):
    body = {"station": "a", "mode": "pack"}
    for serial in lotmark.modules(3):
        service.post("/v1/scans", {**body, "text": serial})
    for _ in range(2):
        box = service.post("/v1/scans", {**body, "text": "CMD.UNDO"}, key="u")["box"]["id"]
    assert lotmark.look(box)["count"] == 2


def test_files_in_and_out(lotmark, service):
    [serial] = lotmark.modules(1)
    files = {service.ask("POST", "/v1/labels", {"ids": [serial], "format": "zpl"}, key="l",
                         status=200).body for _ in range(2)}
    assert len(files) == 1
    assert [event["event"] for event in lotmark.look(serial)["history"]] == ["issue", "label"]

    path = f"/v1/imports?model={MONITOR}&year=2012"
    first = service.post(path, b"00C200025J10042\n", key="i")
    assert service.post(path, b"00C200025J10042\n", key="i") == first
    service.post(path, b"00C200025J10043\n", 422, key="i")


def test_work_that_was_cut_short_is_not_done_again_blindly(lotmark, service):
    [serial] = lotmark.modules(1)
    body = {"ids": [serial], "format": "zpl"}
    service.ask("POST", "/v1/labels", body, key="l", status=200)
    lotmark.sql("UPDATE request SET answer = NULL")
    assert "was cut short" in service.post("/v1/labels", body, 409, key="l")["detail"]


def test_a_scan_that_a_token_may_not_make_goes_through_with_the_next_token(lotmark, service):
    [serial] = lotmark.modules(1)
    body = {"station": "a", "mode": "pack", "text": serial}
    service.post("/v1/scans", body, 403, key="k", role="viewer")
    lotmark.run("token", "revoke", "viewer")
    replacement = lotmark.one("token", "create", "viewer", "--role", "operator")
    service.tokens["viewer"] = replacement["token"]
    assert service.post("/v1/scans", body, key="k", role="viewer")["verdict"] == "ok"


def open_box(service, key):
    return service.post("/v1/boxes", {"model": MONITOR}, 201, key=key)["id"]


def test_a_key_in_quotes_is_the_same_key(service):
    spellings = [["k", '"k"', '"k";v=1'], ['"a \\"b\\" \\\\"', 'a "b" \\'], ['"k'], ['"\\"k\\""'],
                 ['"K"'], ['"' + "x" * 255 + '"', "x" * 255]]
    boxes = [{open_box(service, key) for key in same} for same in spellings]
    assert [len(found) for found in boxes] == [1] * len(spellings)
    assert len(set.union(*boxes)) == len(spellings)


def test_keys_that_release_1_0_stored_with_their_quotes_still_replay(lotmark, service):
    [serial] = lotmark.modules(1)
    scan = {"station": "a", "mode": "pack", "text": serial}
    first = service.post("/v1/scans", scan, key="scan")
    boxes = {'"k"': open_box(service, "a"), "k": open_box(service, "b"),
             '"p";v=1': open_box(service, "c")}
    for key, stored in zip(["a", "b", "c", "scan"], [*boxes, '"scan"']):
        lotmark.sql("UPDATE request SET key = %s WHERE key = %s", stored, key)
    assert {key: open_box(service, key) for key in boxes} == boxes
    assert [service.post("/v1/scans", scan, key=key) for key in ('"scan"', "scan")] == [first] * 2


def test_a_key_is_free_again_only_if_the_printer_was_sent_nothing(lotmark, service, new_printer):
    first, second = lotmark.modules(2)
    printer = new_printer()
    lotmark.run("printer", "add", "a", printer.uri)
    body = {"ids": [first], "printer": "a"}
    printer.press("head-open")
    assert "nothing was sent" in service.post("/v1/prints", body, 503, key="k")["hint"]
    printer.press("fix")
    assert service.post("/v1/prints", body, key="k") == service.post("/v1/prints", body, key="k")

    requests = {"/v1/prints": {"ids": [second], "printer": "a"}, "/v1/printers/a/test": {}}
    for path, body in requests.items():
        printer.press("paper-out", 1)
        stopped = service.post(path, body, 503, key=path)
        printer.press("fix")
        assert service.post(path, body, 503, key=path) == stopped
    assert printer.labels() == [first]

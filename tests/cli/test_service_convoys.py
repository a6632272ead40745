"""Scans and lookups that arrive together go to the database together, and fare as if alone."""
import random
import time

import pytest

from support import postgres
from support.program import MONITOR
from support.service import serving
from support.waiting import wait_until

AT_ONCE = 2  # convoys of scans
ENOUGH_RIDERS = 6


def holding(lotmark, sql):
    return postgres.locked(lotmark.env["LOTMARK_DB"], sql)


def blocked(lotmark):
    return lotmark.sql("""SELECT count(*) FROM pg_stat_activity
                          WHERE datname = current_database() AND wait_event_type = 'Lock'""")[0][0]


def scan(station, text, **more):
    return "POST", "/v1/scans", {"station": station, "mode": "pack", "text": text, **more}


def at_commit(lotmark, prefix, statement):
    """Runs the statement when a scan is committed at a station whose name has the prefix."""
    lotmark.sql(f"""CREATE FUNCTION public.{prefix}() RETURNS trigger LANGUAGE plpgsql
                    AS $$ BEGIN {statement}; RETURN NULL; END $$;
                    CREATE CONSTRAINT TRIGGER {prefix} AFTER UPDATE ON station INITIALLY DEFERRED
                    FOR EACH ROW WHEN (NEW.name ^@ '{prefix}')
                    EXECUTE FUNCTION public.{prefix}()""")


@pytest.fixture
def slow_commits(lotmark):
    """Gives a block during which the commits of the stations "slow..." hang."""
    at_commit(lotmark, "slow", "PERFORM pg_advisory_xact_lock_shared(1)")
    return lambda: holding(lotmark, "SELECT pg_advisory_xact_lock(1)")


@pytest.fixture
def together(lotmark, service, slow_commits):
    """Sends (request, options) pairs while the convoys ahead hang, and gives the answers."""
    for role in ("viewer", "operator", "admin"):
        service.token(role)

    def send(*requests):
        with slow_commits():
            ahead = [service.send(*scan("slow", "CMD.CLOSE"))]
            wait_until(lambda: blocked(lotmark) == 1)
            ahead += [service.send(*scan(f"slow-{n}", "CMD.CLOSE")) for n in range(ENOUGH_RIDERS)]
            wait_until(lambda: blocked(lotmark) >= AT_ONCE)
            waiting = []
            for request, options in requests:
                waiting.append(service.send(*request, **options))
                time.sleep(0.3 / len(requests))
        assert [answer().status for answer in ahead] == [200] * len(ahead)
        return [answer() for answer in waiting]
    return send


def test_they_share_a_commit_and_keep_their_own_authors_and_answers(lotmark, service, together):
    for attempt in range(5):  # on a busy machine some may miss the convoy
        serials = lotmark.modules(6)
        requests = [(scan(f"line-{serial}", serial), {"role": role, "key": serial})
                    for serial, role in zip(serials, ("operator", "admin") * 3)]
        for serial in serials[::2]:  # these stations have a box already
            service.ask(*scan(f"line-{serial}", lotmark.one("box", "open", MONITOR)["id"]))
        for (request, options), answer in zip(requests, together(*requests)):
            serial, station = request[2]["text"], request[2]["station"]
            assert (answer.json["station"], answer.json["box"]["modules"]) == (station, [serial])
            event = lotmark.look(serial)["history"][-1]
            assert (event["by"], event["station"]) == (options["role"], station)
            again = service.ask(*request, **options)
            assert (again.body, again.headers["Idempotent-Replayed"]) == (answer.body, "true")
        [(commits,)] = lotmark.sql("""SELECT count(DISTINCT recorded_at) FROM movement
                                      JOIN event ON id = event_id WHERE serial = ANY (%s)""",
                                   serials)
        if commits == 1:
            break
    assert commits == 1


def test_each_that_is_unusual_gets_its_own_answer(lotmark, service, together):
    good, held, early, wanted_twice, untouched = lotmark.modules(5)
    lotmark.run("hold", held, "--reason", "mura")
    first = service.ask(*scan("c", early), key="early")
    service.ask(*scan("d", early), key="used")
    stranger = {"role": None, "headers": {"Authorization": "Bearer lm_unknown"}}
    answers = together((scan("x", untouched), stranger),
                       (scan("x", untouched), {"role": "viewer"}),
                       (scan("x", untouched, colour="red"), stranger),
                       (scan("x", untouched, colour="red"), {}),
                       (scan("d", untouched), {"key": "used"}),
                       (scan("b", held), {"key": "held"}),
                       (scan("c", early), {"key": "early"}),
                       (scan('a "{,}" \\ %s', good), {"key": 'NULL, "\\%s'}),
                       (scan("e", wanted_twice), {}),
                       (scan("f", wanted_twice), {}))
    assert [answer.status for answer in answers[:8]] == [401, 403, 401, 400, 422, 409, 200, 200]
    assert sorted(answer.status for answer in answers[8:]) == [200, 409]
    assert "on hold H1" in answers[5].json["detail"]
    assert answers[6].body == first.body
    assert (answers[7].json["station"], answers[7].json["id"]) == ('a "{,}" \\ %s', good)
    assert lotmark.look(untouched)["state"] == "issued"
    lotmark.run("db", "check")


def test_two_that_want_one_module_or_one_place(lotmark, service, together):
    serials = lotmark.modules(11)
    nearly_full = lotmark.box(*serials[:6])
    for station, text in zip("abcd", (nearly_full, nearly_full, *serials[6:8])):
        service.ask(*scan(station, text), status=200)
    both = serials[10], lotmark.look(serials[10])["customer_serial"]
    answers = together(*[(scan(*sent), {}) for sent in zip("abcd", (*serials[8:10], *both))])
    assert sorted((a.json["closed"], a.json["box"]["count"]) for a in answers[:2]) == [(False, 1),
                                                                                       (True, 7)]
    assert sorted(answer.status for answer in answers[2:]) == [200, 409]
    lotmark.run("db", "check")


def test_two_stations_may_fill_one_box(lotmark, service, together):
    serials = lotmark.modules(3)
    box = lotmark.box(serials[0])
    for station in "ab":
        service.ask(*scan(station, box), status=200)
    answers = together(*[(scan(*sent), {}) for sent in zip("ab", serials[1:])])
    assert sorted(answer.json["box"]["count"] for answer in answers) == [2, 3]
    for station, serial in zip("ab", serials[1:]):
        assert [event["station"] for event in lotmark.look(serial)["history"][1:]] == [station]


def test_a_stations_scans_keep_their_order(lotmark, service, together):
    first, second = lotmark.modules(2)
    service.ask(*scan("a", first), status=200)
    other = lotmark.one("box", "open", MONITOR)["id"]
    together((scan("a", other), {}), (scan("a", second), {}))
    assert lotmark.look(second)["box"] == other


def stock(site):
    """Modules of two models and two grades, with some that cannot be packed."""
    serials = site.modules(40)
    others = site.modules(3, customer_revision="1") + site.modules(3, model="M215HGE-L23")
    site.run("hold", *serials[3::9], "--reason", "mura")
    site.run("scrap", serials[5], "--reason", "cracked")
    return serials, others


def test_a_scan_in_a_convoy_does_what_one_alone_does(new_site):
    alone, shared = new_site(), new_site()
    (serials, others), _ = stock(alone), stock(shared)
    customer_serials = {module["id"]: module["customer_serial"] for module in alone.json("trace")}
    chance = random.Random(7)
    odd = [*others, *serials[:9], "CMD.CLOSE", "CMD.UNDO", "NONSENSE"]
    texts = [text for serial in serials
             for text in [chance.choice([serial, customer_serials[serial]]),
                          *chance.sample(odd, chance.choice([0, 0, 1, 2]))]]
    verdicts = set()
    with serving(shared) as service:
        for second, text in enumerate(texts):
            station, queued = chance.choice("ab"), chance.random() < 0.3
            at = f"2024-03-01T08:{second // 60:02d}:{second % 60:02d}Z"
            [expected] = alone.json("--user", "operator", "station", "scan", "pack", text,
                                    "--station", station, "--at", at, *["--queued"] * queued,
                                    status=None)
            answer = service.ask(*scan(station, text, at=at, queued=queued), role="operator").json
            assert {key: answer.get(key) for key in expected} == expected
            verdicts.add((answer["verdict"], answer["closed"]))
    assert verdicts >= {("ok", True), ("ok", False), ("repeat", False), ("refused", False)}
    for sql in ("""SELECT at, kind, actor, station, count, container_id, reason, detail,
                          ARRAY(SELECT container_id FROM involvement WHERE event_id = id),
                          ARRAY(SELECT (serial, state, box_id, pallet_id, shipment_id)::text
                                FROM movement WHERE event_id = id)
                   FROM event WHERE station IN ('a', 'b') ORDER BY id""",
                "SELECT to_jsonb(station) - 'last_heard' FROM station ORDER BY name",
                "SELECT * FROM module ORDER BY serial", "SELECT * FROM container ORDER BY id"):
        assert shared.sql(sql) == alone.sql(sql)


def test_one_that_fails_the_statement_fails_no_other(lotmark, together):
    before, wrong, after = lotmark.modules(3)
    answers = together((scan("a", before), {}),
                       (scan("b", wrong, at="2024-13-01T08:15:02Z"), {}), (scan("c", after), {}))
    assert [answer.status for answer in answers] == [200, 422, 200]
    assert [len(lotmark.look(serial)["history"]) for serial in (before, wrong, after)] == [2, 1, 2]


def test_the_same_request_four_times_has_one_effect(lotmark, together):
    [serial] = lotmark.modules(1)
    answers = together(*[(scan("a", serial), {"key": "k"})] * 4)
    assert {answer.body for answer in answers} == {answers[0].body}
    assert answers[0].json["verdict"] == "ok"
    assert sum("Idempotent-Replayed" in answer.headers for answer in answers) == 3


def test_a_wait_for_a_lock_holds_up_only_the_scan_that_needs_it(lotmark, service):
    serials = lotmark.modules(AT_ONCE + 1)
    with holding(lotmark, f"SELECT FROM module WHERE serial <> '{serials[0]}' FOR UPDATE"):
        stuck = [service.send(*scan(serial, serial)) for serial in serials[1:]]
        wait_until(lambda: blocked(lotmark) == AT_ONCE)
        assert service.ask(*scan("free", serials[0])).json["verdict"] == "ok"
    assert [answer().json["verdict"] for answer in stuck] == ["ok"] * AT_ONCE


def test_a_commit_that_hangs_does_not_hold_up_later_scans_for_ever(lotmark, service, slow_commits):
    serials = lotmark.modules(2)
    with slow_commits():
        stuck = service.send(*scan("slow", serials[1]))
        wait_until(lambda: blocked(lotmark) == 1)
        assert service.ask(*scan("free", serials[0])).json["verdict"] == "ok"
    assert stuck().json["verdict"] == "ok"


def test_none_is_acknowledged_when_the_commit_is_lost(lotmark, service, together):
    serials = lotmark.modules(4)
    at_commit(lotmark, "bad", "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(60)")
    requests = [(scan(f"bad-{serial}", serial), {"key": serial}) for serial in serials]
    for answer in together(*requests):
        assert (answer.status, answer.json["retry"]) == (503, True)
    lotmark.sql("DROP FUNCTION public.bad CASCADE")
    assert [answer.json["verdict"] for answer in together(*requests)] == ["ok"] * 4


def test_each_lookup_gets_what_the_command_gives(lotmark, service):
    serials = lotmark.modules(9)
    box = lotmark.box(*serials[:7])
    lotmark.run("ship", box, "--to", 'Acme "East"')
    lotmark.run("hold", serials[7], "--reason", "mura}")
    ids = [serials[8], box, serials[0], lotmark.look(serials[1])["customer_serial"], serials[7],
           serials[0].lower()]
    service.token("viewer")
    with holding(lotmark, "LOCK token"):
        stranger = service.send("GET", f"/v1/items/{serials[0]}", role=None,
                                headers={"Authorization": "Bearer lm_unknown"})
        wait_until(lambda: blocked(lotmark) == 1)
        waiting = [service.send("GET", f"/v1/items/{text}", role="viewer")
                   for text in ["nothing", *ids]]
        time.sleep(0.3)
    unknown, *answers = (answer() for answer in waiting)
    assert stranger().status == 401
    assert unknown.status == 404
    assert [answer.json for answer in answers] == [lotmark.look(text) for text in ids]


def test_a_module_is_looked_up_without_running_alone(lotmark, service):
    [serial] = lotmark.modules(1)
    service.token("viewer")
    lotmark.sql("DROP FUNCTION look_up")
    assert service.get(f"/v1/items/{serial}", role="viewer")["id"] == serial
    lotmark.run("config", "timezone", "Asia/Taipei")
    assert service.get(f"/v1/items/{serial}", role="viewer")["history"][0]["at"].endswith("+08:00")
    lotmark.run("token", "revoke", "viewer")
    service.get(f"/v1/items/{serial}", 401, role="viewer")


def test_a_lookup_starts_with_what_trace_says_of_the_module(lotmark):
    serials = lotmark.modules(16)
    pallet = lotmark.one("pallet", "open")["id"]
    lotmark.run("pack", pallet, lotmark.box(*serials[:7]))
    lotmark.run("close", pallet, "--partial")
    lotmark.run("ship", pallet, serials[14], "--to", "Acme", "--ref", "DN-1")
    lotmark.run("hold", lotmark.box(*serials[7:14]), "--reason", "mura")
    traced = {module["id"]: module for module in lotmark.json("trace")}
    for serial in serials[0], serials[7], serials[14], serials[15]:
        listed = list(traced[serial].items())
        assert list(lotmark.look(serial).items())[:len(listed)] == listed

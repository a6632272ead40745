"""Scans and lookups that arrive together go to the database together, and fare as if alone."""
import time

import pytest

from support import postgres
from support.receiver import wait_until

AT_ONCE = 2  # convoys


def holding(lotmark, sql):
    return postgres.locked(lotmark.env["LOTMARK_DB"], sql)


def blocked(lotmark):
    return lotmark.sql("""SELECT count(*) FROM pg_stat_activity
                          WHERE datname = current_database() AND wait_event_type = 'Lock'""")[0][0]


def scan(station, text, **more):
    return "POST", "/v1/scans", {"station": station, "mode": "pack", "text": text, **more}


@pytest.fixture
def together(lotmark, service):
    """Sends (request, options) pairs while the convoys ahead are held up, and gives the answers."""
    for role in ("viewer", "operator", "admin"):
        service.token(role)

    def send(ahead, *requests):
        with holding(lotmark, "LOCK token"):
            first = [service.send(*ahead) for _ in range(AT_ONCE)]
            wait_until(lambda: blocked(lotmark) > 0)
            time.sleep(0.1)
            waiting = [service.send(*request, **options) for request, options in requests]
            time.sleep(0.3)
        for answer in first:
            answer()
        return [answer() for answer in waiting]
    return send


AHEAD = scan("ahead", "CMD.CLOSE")


def test_they_share_a_commit_and_keep_their_own_authors_and_answers(lotmark, service, together):
    for attempt in range(5):  # on a busy machine some may miss the convoy
        serials = lotmark.modules(6)
        requests = [(scan(f"line-{serial}", serial), {"role": role, "key": serial})
                    for serial, role in zip(serials, ("operator", "admin") * 3)]
        for (request, options), answer in zip(requests, together(AHEAD, *requests)):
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
    answers = together(AHEAD,
                       (scan("x", untouched), stranger),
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


def test_one_that_fails_the_statement_fails_no_other(lotmark, together):
    before, wrong, after = lotmark.modules(3)
    answers = together(AHEAD, (scan("a", before), {}),
                       (scan("b", wrong, at="2024-13-01T08:15:02Z"), {}), (scan("c", after), {}))
    assert [answer.status for answer in answers] == [200, 422, 200]
    assert [len(lotmark.look(serial)["history"]) for serial in (before, wrong, after)] == [2, 1, 2]


def test_the_same_request_four_times_has_one_effect(lotmark, together):
    [serial] = lotmark.modules(1)
    answers = together(AHEAD, *[(scan("a", serial), {"key": "k"})] * 4)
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


def at_commit(lotmark, statement):
    """Runs the statement when the work of a station whose name starts with "bad" is committed."""
    lotmark.sql(f"""CREATE FUNCTION public.trouble() RETURNS trigger LANGUAGE plpgsql
                    AS $$ BEGIN {statement}; RETURN NULL; END $$;
                    CREATE CONSTRAINT TRIGGER trouble AFTER INSERT ON event INITIALLY DEFERRED
                    FOR EACH ROW WHEN (NEW.station ^@ 'bad') EXECUTE FUNCTION public.trouble()""")


def test_commits_that_hang_do_not_hold_up_later_scans_for_ever(lotmark, service):
    serials = lotmark.modules(AT_ONCE + 1)
    at_commit(lotmark, "PERFORM pg_advisory_xact_lock_shared(1)")
    stuck = []
    with holding(lotmark, "SELECT pg_advisory_xact_lock(1)"):
        for serial in serials[1:]:
            stuck.append(service.send(*scan(f"bad-{serial}", serial)))
            wait_until(lambda: blocked(lotmark) == len(stuck))
        assert service.ask(*scan("free", serials[0])).json["verdict"] == "ok"
    assert [answer().json["verdict"] for answer in stuck] == ["ok"] * AT_ONCE


def test_none_is_acknowledged_when_the_commit_is_lost(lotmark, service, together):
    serials = lotmark.modules(4)
    at_commit(lotmark, "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(60)")
    requests = [(scan(f"bad-{serial}", serial), {"key": serial}) for serial in serials]
    for answer in together(AHEAD, *requests):
        assert (answer.status, answer.json["retry"]) == (503, True)
    lotmark.sql("DROP FUNCTION public.trouble CASCADE")
    assert [answer.json["verdict"] for answer in together(AHEAD, *requests)] == ["ok"] * 4


def test_each_lookup_gets_what_the_command_gives(lotmark, together):
    serials = lotmark.modules(9)
    box = lotmark.box(*serials[:7])
    lotmark.run("ship", box, "--to", 'Acme "East"')
    lotmark.run("hold", serials[7], "--reason", "mura}")
    ids = [serials[8], box, serials[0], lotmark.look(serials[1])["customer_serial"], serials[7],
           serials[0].lower()]
    unknown, *answers = together(("GET", f"/v1/items/{serials[0]}"),
                                 *[(("GET", f"/v1/items/{text}"), {"role": "viewer"})
                                   for text in ["nothing", *ids]])
    assert unknown.status == 404
    assert [answer.json for answer in answers] == [lotmark.look(text) for text in ids]

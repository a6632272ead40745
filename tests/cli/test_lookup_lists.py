"""A long list of IDs is looked up as a set, and each gets the answer that it would get alone."""
import random

from support.program import MONITOR

LOT_NAMES = ["批號-甲1", "批號-乙1", "A.1", "A/12", "SO-10", "B8", "X"]


def mistype(chance, text):
    at = chance.randrange(len(text))
    character = chance.choice("0123456789OISBZJ./乙")
    return chance.choice([
        text[:at] + character + text[at + 1:], text[:at] + character + text[at:], text + character,
        text[:at] + text[at + 1:] or "Y", text[:at] + text[at:at + 2][::-1] + text[at + 2:],
        text.replace("0", "O"), text.replace("1", "I", 1), text.replace("5", "S")])


def test_near_matches_of_many_are_those_of_each(lotmark):
    for line, day in ("1", 18), ("2", 18), ("1", 19):
        lotmark.lot(400, line=line, date=f"2012-05-{day}")
    for name in LOT_NAMES:
        lotmark.lot(1, "--name", name)
    box = lotmark.box()
    chance = random.Random(11)
    stored = [key for (key,) in lotmark.sql("SELECT key FROM stored_id WHERE key <> '' ORDER BY 1")]
    sources = [*chance.sample(stored, 300), *[name.replace("-", "") for name in LOT_NAMES] * 20,
               *[box] * 20]
    typed = [mistype(chance, text) for text in sources]
    typed += [mistype(chance, text) for text in typed[:100]] + ["7" * 64, "7" * 65]

    answers = lotmark.json("lookup", *typed, status=1)
    many = {answer["input"]: answer["near"] for answer in answers if "near" in answer}
    each = dict(lotmark.sql("SELECT key, near_ids(key) FROM unnest(%s) key", list(many)))
    assert many == each
    assert {len(names) for names in many.values()} == {0, 1, 2, 3}
    assert {name for names in many.values() for name in names} >= {*LOT_NAMES, box}


def test_results_and_failures_keep_the_order_of_the_list(lotmark):
    serials = lotmark.modules(250)
    ids = [text for serial in serials for text in (serial, "O" + serial[1:])]
    ids[7:7] = [lotmark.box(), " ", serials[0], "O" + serials[0][1:]]
    answers = lotmark.json("lookup", *ids, status=1)
    assert [answer.get("input") or answer["id"] for answer in answers] == ids
    assert answers[:12] == [lotmark.one("lookup", text, status=None) for text in ids[:12]]


def test_twenty_thousand_unknown_ids_are_not_tried_one_by_one(lotmark, service):
    lotmark.lot(50, model=MONITOR)
    service.token("viewer")
    lotmark.sql("DROP FUNCTION near_ids, look_up")
    ids = [f"00C200025J{line}{number:04d}" for line in "2345" for number in range(1, 5001)]
    failures = service.post("/v1/lookups", {"ids": ids}, role="viewer")["failures"]
    assert [failure["input"] for failure in failures] == ids
    assert failures[41]["error"]["hint"] == "did you mean 00C200025J10042?"
    assert sum(bool(failure["near"]) for failure in failures) == 4 * 50


def test_a_search_that_would_read_too_much_says_that_it_was_skipped(lotmark):
    stored = [serial for line in "1234567" for serial in lotmark.modules(9999, line=line)]
    slips = [serial[:9] + "K" + serial[10:] for serial in stored[::50]]
    failures = lotmark.json("lookup", "-", stdin="\n".join(slips), status=1)
    assert [failure["near"] for failure in failures[:32]] == [[s] for s in stored[::50][:32]]
    assert all(failure["near_skipped"] and not failure["near"] for failure in failures[32:])
    assert lotmark.one("lookup", slips[-1], status=1)["near"] == [stored[::50][-1]]

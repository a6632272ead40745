"""What each released version stored still opens, whole, and says the same."""
import json

import pytest

from support.release import FIXTURES, migration_digests

BACKUPS = sorted(FIXTURES.glob("database-*.backup"))


def recorded(backup):
    return [json.loads(line) for line in backup.with_suffix(".jsonl").read_text().splitlines()]


def corrected(result):
    """Release 1.0 counted the one scrapped module as loose in the plant."""
    if result.get("kind") == "summary" and "scrapped" not in result:
        return {**result, "in_plant": result["in_plant"] - 1, "loose": result["loose"] - 1,
                "scrapped": 1}
    return result


def less_new_keys(now, then):
    """`now` without the keys that a later version may have added."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: less_new_keys(now[key], then[key]) for key in now if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [less_new_keys(*pair) for pair in zip(now, then)]
    return now


def test_this_version_is_recorded(offline):
    version = offline.run("--version").stdout.split()[1]
    assert FIXTURES / f"database-{version}.backup" in BACKUPS, "run scripts/record-interface"


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_no_released_migration_was_edited(backup):
    assert recorded(backup)[0]["migrations"].items() <= migration_digests().items()


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_the_data_open_and_work_goes_on(lotmark, backup):
    lotmark.run("db", "restore", backup)
    for question in recorded(backup)[1:]:
        results = lotmark.json(*question["command"])
        expected = [corrected(result) for result in question["results"]]
        assert less_new_keys(results, expected) == expected
    assert [one["name"] for one in lotmark.json("subscription", "list")] == ["erp"]

    assert lotmark.lot(1, "--start", 19)["first"] == "00C200025J10019"
    scan = lotmark.one("station", "scan", "pack", "00C200025J10017", "--station", "line-1")
    assert scan["box"]["modules"] == ["00C200025J10017"]  # the open box may have gone since
    lotmark.run("db", "check")

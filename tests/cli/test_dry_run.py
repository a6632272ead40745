"""What cannot be taken back can be tried first, and a person is asked before it takes many."""
import os
import pty
import subprocess

import pytest

TABLES = "module container customer event movement involvement".split()


def contents(site):
    return [site.sql(f"SELECT t::text FROM lotmark.{name} t ORDER BY 1") for name in TABLES]


def test_a_dry_run_gives_the_result_of_the_real_one_and_changes_nothing(lotmark, service):
    serials = lotmark.modules(15, "--name", "WO-1")
    boxes = [lotmark.box(*serials[:7]), lotmark.box(*serials[7:14])]
    remote = service.client("supervisor")
    for words, count, widened in [(["ship", boxes[0], serials[14], "--to", "Acme"], 8, True),
                                  (["return", serials[0], serials[14], "--reason", "x"], 2, False),
                                  (["unpack", boxes[1], "--reason", "x"], 7, True),
                                  (["scrap", serials[7], "--reason", "x"], 1, False)]:
        before = contents(lotmark)
        tried = lotmark.one(*words, "--dry-run")
        assert remote.one(*words, "--dry-run") == tried
        assert "othing was changed" in lotmark.run(*words, "--dry-run").stdout
        assert contents(lotmark) == before
        done = lotmark.one(*words)
        if words[0] == "ship":
            assert done["id"].endswith("00001")
            done["id"] = None
        assert tried == {**done, "dry_run": True, "module_count": count, "widened": widened}
    assert "with Acme" in lotmark.error("scrap", "WO-1", "--reason", "x", "--dry-run")["message"]


def at_terminal(site, answer, *words, stdin=None):
    """Runs a command with `answer` typed ahead. Returns its exit status and all that it showed."""
    ours, theirs = pty.openpty()
    os.write(ours, answer.encode())
    process = site.start(*words, stdin=theirs if stdin is None else subprocess.PIPE, stdout=theirs,
                         stderr=theirs)
    process.communicate(stdin, timeout=60)
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours)
    os.close(theirs)
    return process.returncode, shown


@pytest.mark.parametrize("stdin", [None, "Lot\nWO-1\n"])
def test_a_person_is_shown_the_count_and_asked(lotmark, stdin):
    [serial, *_] = lotmark.modules(14, "--name", "WO-1")
    words = ["scrap", "-" if stdin else "WO-1", "--reason", "x"]
    for answer in ("\n", "no\n", "\x04"):
        status, shown = at_terminal(lotmark, answer, *words, stdin=stdin)
        assert status == 1 and "This will scrap 14 modules" in shown
    assert lotmark.look(serial)["state"] == "issued"
    assert at_terminal(lotmark, "y\n", *words, stdin=stdin)[0] == 0
    assert lotmark.look(serial)["state"] == "scrapped"


def test_nobody_is_asked_about_named_modules_or_after_saying_yes(lotmark):
    serials = lotmark.modules(9)
    box = lotmark.box(*serials[:7])
    for words in (["scrap", *serials[7:], "--reason", "x"], ["ship", box, "--to", "Acme", "--yes"]):
        status, shown = at_terminal(lotmark, "n\n", *words)
        assert status == 0 and "Go on" not in shown

"""Jams, crashes and races: after resuming, each serial has come out exactly once."""
import resource
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.waiting import wait_until

SIZE = 12  # two batches
EVERY_POSITION = range(1, SIZE + 1)


def uncertain(site, lot):
    return [label for group in site.json("print", "status", lot) if group["state"] == "uncertain"
            for label in group["labels"]]


def recover(site, lot, printer, *options):
    """Does what the manual says, knowing only what a person at the printer can see."""
    printer.press("fix")
    out = printer.labels()
    site.run("print", *(["settle", out[-1]] if out else ["void", lot, "--reason", "none came out"]))
    site.run("print", lot, "--printer", printer.uri, *options, status=None)


def side_by_side(site, case, values):
    """These cases spend their time waiting."""
    site.run("db", "migrate")
    with ThreadPoolExecutor(len(values)) as pool:
        list(pool.map(case, values))
    assert site.json("print", "status") == []
    site.run("db", "check")


@pytest.mark.parametrize("fault, words, options, positions", [
    ("paper-out", "paper out", [], EVERY_POSITION),
    ("hang-up", "the connection was dropped", [], EVERY_POSITION),
    ("silence", "no answer to a status query", [], [1, 6, 11, 12]),
    ("ribbon-out", "ribbon out", ["--split", 5], [4]),
    ("head-open", "head open", ["--mute-on-fault"], [1, 11]),
    ("pause", "paused", ["--rate", 100], [7, 12]),
])
def test_a_fault_at_any_label(lotmark, new_printer, fault, words, options, positions):
    def case(position):
        lot = f"LOT-{position}"
        serials = lotmark.modules(SIZE, "--name", lot)
        printer = new_printer("--fault", fault, "--at", position, *options)
        result, failure = lotmark.json("print", lot, "--printer", printer.uri, status=3)
        done, doubtful = result["confirmed"], result["uncertain"]
        assert done + doubtful == serials[:SIZE - result["remaining"]]
        assert len(done) < position and serials[position - 1] in doubtful
        message = failure["error"]["message"]
        assert words in message and doubtful[0] in message and doubtful[-1] in message
        assert "print settle" in failure["error"]["hint"]
        recover(lotmark, lot, printer)
        assert printer.labels() == serials

    side_by_side(lotmark, case, positions)


def test_kill_9_at_any_label(lotmark, new_printer):
    def case(position):
        lot = f"LOT-{position}"
        serials = lotmark.modules(SIZE, "--name", lot)
        printer = new_printer("--fault", "silence", "--at", position)
        with lotmark.start("print", lot, "--printer", printer.uri) as job:
            wait_until(lambda: printer.faults)
            job.kill()
        wait_until(lambda: serials[position - 1] in uncertain(lotmark, lot))
        recover(lotmark, lot, printer)
        assert printer.labels() == serials

    side_by_side(lotmark, case, EVERY_POSITION)


def test_an_uncertain_label_waits_for_a_person(lotmark, new_printer):
    serials = lotmark.modules(25, "--name", "LOT")
    printer = new_printer("--fault", "paper-out", "--at", 15)
    job = ("print", "LOT", "--printer", printer.uri)
    shown = lotmark.run(*job, status=3)
    assert f"{serials[0]} to {serials[8]} (9)" in shown.stdout
    assert f"11 uncertain ({serials[9]} to {serials[19]}); 5 not sent" in shown.stderr
    assert "nothing was sent" in lotmark.error(*job, status=3)["hint"]
    printer.press("fix")
    rest = lotmark.one(*job)
    assert (rest["confirmed"], rest["uncertain_before"]) == (serials[20:], serials[9:20])
    assert "is uncertain: paper out" in lotmark.error(*job)["message"]
    assert printer.labels() == serials[:14] + serials[20:]

    assert "not the last label" in lotmark.error("print", "settle", serials[2])["message"]
    assert "no uncertain labels" in lotmark.error("print", "settle", serials[24])["message"]
    lotmark.run("print", "settle", *serials[12:14], status=2)
    assert lotmark.one("print", "confirm", *serials[:14])["confirmed"] == serials[9:14]
    lotmark.run("print", serials[14], "--printer", printer.uri, "--reprint", "blank")
    assert lotmark.one("print", "void", "LOT", "--reason", "blank")["void"] == serials[15:20]
    lotmark.run("print", "void", "LOT", "--reason", "again", status=1)
    lotmark.run(*job)
    assert sorted(printer.labels()) == serials
    assert [event["event"] for event in lotmark.look(serials[15])["history"]] \
        == ["issue", "print", "uncertain", "void", "print"]
    lotmark.run("db", "check")


@pytest.mark.parametrize("reprint", [False, True])
def test_repeating_a_stopped_list_or_reprint_prints_only_the_rest(lotmark, new_printer, reprint):
    serials = lotmark.modules(25, "--name", "LOT")
    printer = new_printer("--fault", "paper-out", "--at", 13)
    job = ("print", *serials, "--printer", printer.uri)
    if reprint:
        lotmark.run("print", "LOT", "--printer", "file:first.zpl")
        job = ("print", "LOT", "--printer", printer.uri, "--reprint", "too pale")
    lotmark.run(*job, status=3)
    printer.press("fix")
    lotmark.run(*job)
    lotmark.run("print", "settle", serials[11])
    lotmark.run(*job)
    assert sorted(printer.labels()) == serials


def test_labels_that_a_printer_still_holds_cannot_be_made_void(lotmark, new_printer):
    serials = lotmark.modules(5, "--name", "LOT")
    printer = new_printer("--fault", "hang-up", "--at", 3)
    lotmark.run("print", "LOT", "--printer", printer.uri, status=3)
    printer.stop()
    error = lotmark.error("print", "settle", serials[1], status=3)
    assert "may yet come out" in error["message"] and "--emptied" in error["hint"]
    assert lotmark.one("print", "settle", serials[1], "--emptied")["void"] == serials[2:]

    slow = new_printer("--rate", 0.01)
    with lotmark.start("print", "LOT", "--printer", slow.uri) as job:
        wait_until(lambda: slow.press("report") == "holding 3, connected")
        job.kill()
    wait_until(lambda: uncertain(lotmark, "LOT"))
    assert "still holds" in lotmark.error("print", "void", "LOT", "--reason", "none")["message"]
    assert "still holds" in lotmark.error("print", serials[2], "--printer", slow.uri,
                                          "--reprint", "none", status=3)["message"]
    slow.press("off")
    lotmark.run("print", "void", "LOT", "--reason", "none")


def test_without_a_status_a_hang_up_leaves_all_that_was_sent_uncertain(lotmark, new_printer):
    serials = lotmark.modules(SIZE, "--name", "LOT")
    printer = new_printer("--no-status", "--fault", "hang-up", "--at", 11)
    result, _ = lotmark.json("print", "LOT", "--printer", printer.uri, "--status", "off", status=3)
    assert (result["sent"], result["uncertain"]) == ([], serials)
    recover(lotmark, "LOT", printer, "--status", "off")
    assert printer.labels() == serials


def test_a_spool_file_that_fills_up_is_a_fault(lotmark):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    serials = lotmark.modules(5, "--name", "LOT")
    with lotmark.start("print", "LOT", "--printer", "file:spool.zpl", preexec_fn=limit_files,
                       restore_signals=False) as job:
        assert "cannot be written" in job.communicate()[1] and job.returncode == 3
    assert uncertain(lotmark, "LOT") == serials


def test_silence_from_a_printer_that_has_answered_before_is_a_fault(lotmark, new_printer):
    first, second = lotmark.modules(2)
    printer = new_printer()
    lotmark.run("print", first, "--printer", printer.uri)
    printer.press("silence")
    assert "no answer" in lotmark.error("print", second, "--printer", printer.uri,
                                        status=3)["message"]
    assert printer.labels() == [first]


def test_a_live_job_is_not_mistaken_for_a_crash_and_sees_changes(lotmark, new_printer):
    serials = lotmark.modules(SIZE, "--name", "LOT")
    box = lotmark.box(serials[0])
    printer = new_printer("--rate", 0.01)
    with lotmark.start("--json", "print", "LOT", box, "--printer", printer.uri) as job:
        wait_until(lambda: printer.press("report") == "holding 10, connected")
        assert [(group["state"], group["labels"]) for group in lotmark.json("print", "status")] \
            == [("sending", serials[:10])]
        assert lotmark.one("printer", "status", printer.uri)["state"] == "busy"
        lotmark.run("print", "confirm", "LOT", status=1)
        lotmark.run("print", serials[0], "--printer", "file:x", "--reprint", "slow", status=1)
        lotmark.run("pack", box, serials[1])
        printer.press("rate", 0)
        assert f"{box} changed while its label waited" in job.communicate()[0]
    assert printer.labels() == serials[:10] and lotmark.json("print", "status") == []


def test_a_module_scrapped_during_a_job_is_left_out(lotmark, new_printer):
    serials = lotmark.modules(SIZE, "--name", "LOT")
    printer = new_printer("--rate", 0.01)
    with lotmark.start("print", "LOT", "--printer", printer.uri) as job:
        wait_until(lambda: printer.press("report") == "holding 10, connected")
        lotmark.run("scrap", serials[10], "--reason", "dropped")
        printer.press("rate", 0)
        assert job.wait() == 0
    assert printer.labels() == serials[:10] + serials[11:]


def test_losing_the_database_stops_the_job(lotmark, new_printer):
    serials = lotmark.modules(25, "--name", "LOT")
    printer = new_printer("--rate", 0.01)
    with lotmark.start("print", "LOT", "--printer", printer.uri) as job:
        wait_until(lambda: printer.press("report") == "holding 10, connected")
        lotmark.sql("SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity "
                    "WHERE datname = current_database() AND pid <> pg_backend_pid()")
        printer.press("rate", 0)
        assert "15 not sent" in job.communicate()[1] and job.returncode == 3
    lotmark.run("print", "LOT", "--printer", printer.uri)
    assert printer.labels() == serials


def all_at_once(site, *commands):
    jobs = [site.start("print", *command) for command in commands]
    for job in jobs:
        job.communicate()
    return [job.returncode for job in jobs]


def test_people_who_print_one_lot_at_once_never_both_print_a_label(lotmark, new_printer):
    serials = lotmark.modules(200, "--name", "LOT")
    printers = [new_printer("--rate", 200) for _ in range(3)]
    ends = all_at_once(lotmark, *[("LOT", "--printer", p.uri) for p in printers + printers[:1]])
    assert set(ends) <= {0, 1}
    assert sorted(label for printer in printers for label in printer.labels()) == serials
    assert sum(bool(printer.out) for printer in printers) > 1


def test_two_jobs_on_one_printer_take_turns_under_any_name(lotmark, new_printer):
    first, second = lotmark.modules(30, "--name", "A"), lotmark.modules(30, "--name", "B")
    printer = new_printer("--rate", 20)
    lotmark.run("printer", "add", "line", printer.uri.replace("127.0.0.1", "localhost"))
    with lotmark.start("print", "A", "--printer", "line") as ahead:
        wait_until(lambda: printer.out)
        printer.press("rate", 0.01)
        with lotmark.start("print", "B", "--printer", printer.uri) as behind:
            assert "waiting for another job" in behind.stderr.readline()
            printer.press("rate", 0)
            assert (ahead.wait(), behind.wait()) == (0, 0)
    assert printer.labels() == first + second


def test_a_whole_lot_can_be_confirmed_across_its_jobs(lotmark, new_printer):
    lotmark.lot(14, "--name", "LOT")
    printer = new_printer()
    for position in (5, 1):
        printer.press("paper-out", position)
        lotmark.run("print", "LOT", "--printer", printer.uri, status=3)
        printer.press("fix")
    assert len(lotmark.one("today")["uncertain_labels"]) == 2
    lotmark.run("print", "confirm", "LOT")
    assert uncertain(lotmark, "LOT") == []


def test_each_job_of_a_lot_is_settled_by_itself(lotmark, new_printer):
    serials = lotmark.modules(14, "--name", "LOT")
    printer = new_printer()
    jobs = []
    for position in (5, 1):
        printer.press("paper-out", position)
        stopped, failure = lotmark.json("print", "LOT", "--printer", printer.uri, status=3)
        jobs.append((stopped["job"], len(stopped["uncertain"])))
        assert f"--job {stopped['job']}" in failure["error"]["hint"]
        printer.press("fix")
    (first, count), (second, _) = jobs
    listed = lotmark.one("today")["uncertain_labels"]
    assert [(entry["job"], entry["count"]) for entry in listed] == jobs

    error = lotmark.error("print", "void", "LOT", "--reason", "none came out")
    assert f"{count} of job {first}, 4 of job {second}" in error["message"]
    for verb in ("void", "confirm"):
        error = lotmark.error("print", verb, "LOT", "--reason", "none", "--job", 99)
        assert "job 99 has no uncertain labels" in error["message"]
    error = lotmark.error("print", "settle", serials[3], "--job", second)
    assert f"not from job {second}" in error["message"]
    assert uncertain(lotmark, "LOT") == serials[10 - count:]

    assert lotmark.one("print", "void", "LOT", "--job", second, "--reason", "none")["void"] \
        == serials[10:]
    lotmark.run("print", "settle", serials[3], "--job", first)
    lotmark.run("print", "LOT", "--printer", printer.uri)
    assert printer.labels() == serials

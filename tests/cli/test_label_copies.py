"""Labels that exist outside the database: earlier copies, void labels and uncertain ones."""
import pytest

from support.waiting import wait_until

SPOOL = ("--printer", "file:spool.zpl")


def uncertain(site):
    rows = site.sql("SELECT lotmark_code.list_uncertain_labels()")
    return [(row["kind"], row["id"], row["count"]) for row, in rows]


def test_undoing_the_last_scan_lets_the_box_label_print_again(lotmark, service):
    def scan(text):
        return service.post("/v1/scans", {"station": "line-1", "mode": "pack", "text": text})

    serials = lotmark.modules(7)
    box = [scan(serial) for serial in serials][-1]["box"]["id"]
    for _ in range(2):
        lotmark.run("print", box, *SPOOL)
        assert "already printed" in lotmark.error("print", box, *SPOOL)["message"]
        scan("CMD.UNDO")
        reopened = lotmark.look(box)
        assert reopened["printed"] is None
        assert [event["event"] for event in reopened["history"][-2:]] == ["unpack", "void"]
        assert scan(serials[-1])["closed"]
    assert service.client("operator").one("print", "status", box)["state"] == "unprinted"
    assert lotmark.one("print", box, *SPOOL)["labelled_before"] == 1
    lotmark.run("db", "check")


@pytest.mark.parametrize("taken_out", ["module", "box", "pallet"])
def test_unpacking_voids_the_labels_of_what_it_opens_and_no_others(lotmark, taken_out):
    serials = lotmark.modules(14)
    box, other = lotmark.box(*serials[:7]), lotmark.box(*serials[7:])
    pallet = lotmark.one("pallet", "open")["id"]
    lotmark.run("pack", pallet, box, other)
    lotmark.run("print", serials[0], box, other, pallet, *SPOOL)
    lotmark.run("unpack", {"module": serials[0], "box": box, "pallet": pallet}[taken_out],
                "--reason", "inspection")
    lotmark.run("pack", box, serials[0])
    lotmark.run("pack", pallet, box, other)
    lotmark.run("print", pallet, *SPOOL)
    lotmark.run("print", box, *SPOOL, status=0 if taken_out == "module" else 1)
    for untouched in other, serials[0]:
        lotmark.run("print", untouched, *SPOOL, status=1)
    lotmark.run("db", "check")


def test_unpacking_says_once_that_a_label_is_void(lotmark):
    serials = lotmark.modules(7)
    box = lotmark.box(*serials)
    assert not lotmark.one("unpack", serials[0], "--reason", "no label yet")["label_void"]
    lotmark.run("label", box, "-o", "box.pdf")
    assert "label is void" in lotmark.run("unpack", serials[1], "--reason", "dent").stdout
    assert not lotmark.one("unpack", serials[2], "--reason", "dent")["label_void"]
    assert [event["reason"] for event in lotmark.look(box)["history"] if event["event"] == "void"] \
        == ["the box was reopened"]
    lotmark.run("db", "check")


def test_a_box_that_is_reopened_while_its_label_prints_gets_a_new_one(lotmark, new_printer):
    serials = lotmark.modules(7)
    box = lotmark.box(*serials)
    printer = new_printer("--rate", 0.01)
    with lotmark.start("print", box, "--printer", printer.uri) as job:
        wait_until(lambda: printer.press("report") == "holding 1, connected")
        lotmark.run("unpack", serials[0], "--reason", "inspection")
        printer.press("rate", 0)
        assert job.wait() == 0
    lotmark.run("pack", box, serials[0])
    assert lotmark.one("print", box, "--printer", printer.uri)["confirmed"] == [box]


def test_lots_and_containers_are_listed_while_they_have_uncertain_labels(lotmark, new_printer):
    serials = lotmark.modules(5, "--name", "LOT")
    box = lotmark.box(serials[0])
    printer = new_printer("--rate", 0.01)
    with lotmark.start("print", "LOT", box, "--printer", printer.uri) as job:
        wait_until(lambda: printer.press("report") == "holding 6, connected")
        assert uncertain(lotmark) == []
        job.kill()
    wait_until(lambda: uncertain(lotmark) == [("lot", "LOT", 5), ("box", box, 1)])
    lotmark.run("scrap", serials[4], "--reason", "dropped")
    lotmark.run("print", "confirm", serials[0])
    lotmark.run("print", serials[1], *SPOOL, "--reprint", "blank")
    lotmark.run("unpack", box, "--reason", "wrong box")
    assert uncertain(lotmark) == [("lot", "LOT", 2)]
    assert lotmark.one("print", "status")["labels"] == serials[2:4]


def test_a_file_counts_earlier_copies_and_can_be_refused_for_them(lotmark):
    serials = lotmark.modules(7, "--name", "LOT")
    box = lotmark.box(*serials)
    lotmark.run("print", serials[0], box, *SPOOL)
    lotmark.run("label", serials[1], "-o", "one.pdf", "--first-copy")
    assert [(group["state"], group["copies"], group["last_copy"]["event"])
            for group in lotmark.json("print", "status", "LOT")] \
        == [("sent", 1, "print"), ("unprinted", 1, "label")]
    for text, words in ("LOT", f"{serials[0]} (and 1 more) may exist"), (box, "by tester"):
        assert words in lotmark.error("label", text, "-o", "more.pdf", "--first-copy")["message"]
    assert not (lotmark.folder / "more.pdf").exists()

    again = lotmark.one("label", "LOT", box, "-o", "a.pdf", "--reason", "wet")
    assert (again["labelled_before"], again["containers_labelled_before"]) == (2, 1)
    for text in serials[6], box:
        assert lotmark.look(text)["history"][-1]["reason"] == "wet"
    assert "1 box or pallet label" in lotmark.run("label", box, "-o", "box.pdf").stdout
    lotmark.run("unpack", serials[0], "--reason", "inspection")
    lotmark.run("label", box, "-o", "box.pdf", "--first-copy")

"""Printing, settling and downloading labels on the pages."""
from urllib.parse import quote

from support.browser import wait_for


def test_after_a_jam_the_pages_show_uncertain_labels_until_they_are_settled(
        lotmark, service, browser, new_printer):
    serials = lotmark.modules(25, "--name", "LOT")
    printer = new_printer("--fault", "paper-out", "--at", 15)
    lotmark.run("printer", "add", "bench", printer.uri)
    browser.open(service, "supervisor", "lots/LOT")
    browser.click("Print")
    browser.see(".label-actions .notice.bad", "paper out")
    browser.see(".uncertain-labels", "11 uncertain labels", serials[9], serials[19])
    printer.press("fix")
    browser.click("Print")
    browser.see(".label-actions .notice.bad", "Printed 5 labels", "11 uncertain labels")
    browser.see("tr", "Lot LOT", "11 uncertain")
    assert lotmark.look("LOT")["uncertain_labels"] == serials[9:20]
    assert "11, which" in lotmark.run("lookup", "LOT").stdout
    assert "11 uncertain labels of lot LOT" in lotmark.run("today").stdout

    browser.go("today")
    browser.see("tr", "Lot LOT", "11 uncertain", "Paper out", "bench")
    browser.go("lookup/LOT")
    browser.click("Scan the last good label")
    browser.fill(last=serials[2] + "\n")
    browser.see("dialog .notice.bad", "not the last label")
    browser.find("[name=last]").clear()
    browser.find("[name=last]").click()
    browser.scan(serials[13])
    browser.see(".label-actions", "5 confirmed, 6 void")
    browser.count(".uncertain-labels", 0)
    browser.click("Print")
    browser.see(".label-actions .notice.good", "Printed 6 labels")
    assert sorted(printer.labels()) == serials
    assert lotmark.one("today")["uncertain_labels"] == []


def test_a_box_label_that_did_not_come_out_is_made_void_on_its_page(
        lotmark, service, browser, new_printer):
    box = lotmark.box(*lotmark.modules(7))
    printer = new_printer("--fault", "ribbon-out")
    lotmark.run("print", box, "--printer", printer.uri, status=3)
    printer.stop()
    lotmark.run("printer", "add", "spool", "file:spool.zpl")
    browser.open(service, "supervisor", f"lookup/{box}")
    browser.click("None came out")
    browser.fill(reason="blank\n")
    browser.see("dialog .notice.bad", "may yet come out")
    browser.find(".tick input").click()
    browser.click("Settle")
    browser.see(".label-actions", "0 confirmed, 1 void")
    browser.click("Print")
    browser.see(".label-actions .notice.waiting", "Sent 1 label", "no status", "203 was assumed")


def test_a_download_warns_of_earlier_copies_and_needs_a_reason(lotmark, service, browser):
    def downloads(serial):
        return [event.get("reason") for event in lotmark.look(serial)["history"]
                if event["event"] == "label"]

    printed = lotmark.modules(3, "--name", "PRINTED")
    [fresh] = lotmark.modules(1, "--name", "新+1#&")
    lotmark.run("print", *printed[:2], "--printer", "file:spool.zpl")
    browser.open(service, "operator", "lots/PRINTED")
    browser.downloads_to(lotmark.folder)
    browser.click("Download")
    browser.see("dialog", "2 of these 3 labels may exist already", "printed by tester at bench-1")
    browser.fill(reason=" \n")
    assert downloads(printed[0]) == []
    browser.fill(reason="the roll got wet\n")
    browser.see(".label-actions .notice.waiting", "another copy")
    wait_for((lotmark.folder / "PRINTED.pdf").exists)
    assert downloads(printed[0]) == ["the roll got wet"]

    browser.go("lots/" + quote("新+1#&"))
    browser.see("h2", "Lot 新+1#&")
    browser.double_click("Download")
    browser.see(".label-actions .notice.good", "Print it once")
    browser.click("Download")
    browser.see("dialog", "This label may exist already", "downloaded by")
    assert downloads(fresh) == [None]


def test_each_job_is_listed_and_settled_by_itself(lotmark, service, browser, new_printer):
    serials = lotmark.modules(14, "--name", "LOT")
    others = lotmark.modules(4, "--name", "OTHER")
    printer, other_printer = new_printer(), new_printer("--fault", "paper-out", "--at", 3)
    lotmark.run("printer", "add", "bench", printer.uri)
    lotmark.run("print", "OTHER", "--printer", other_printer.uri, status=3)
    browser.open(service, "supervisor", "lots/LOT")
    for position, last in ((5, serials[9]), (1, serials[13])):
        printer.press("paper-out", position)
        browser.button("Print")
        browser.count("[aria-busy]", 0)
        browser.click("Print")
        advice = browser.see(".label-actions .notice.bad", last, "None came out")
        assert "lotmark" not in advice and "command" not in advice
        browser.see(".uncertain-labels", last)
        printer.press("fix")
    browser.count(".uncertain-labels", 2)
    browser.see("tr", "Lot LOT", "4 uncertain", "Job 3")
    browser.count("[aria-busy]", 0)
    browser.click("Print")
    advice = browser.see(".label-actions .notice.bad", "is uncertain", "None came out")
    assert "lotmark" not in advice
    browser.count("[aria-busy]", 0)

    for stranger in (others[1], serials[3]):
        browser.click("Scan the last good label")
        browser.fill(last=stranger + "\n")
        assert "lotmark" not in browser.see("dialog .notice.bad", stranger, "not from job")
        browser.click("Cancel")
        browser.count("dialog", 0)
    assert lotmark.look("OTHER")["uncertain_labels"][-3:] == others[1:]

    browser.click("None came out")
    browser.fill(reason="blank\n")
    browser.see(".label-actions", "0 confirmed, 4 void")
    browser.count(".uncertain-labels", 1)
    browser.click("Scan the last good label")
    browser.fill(last=serials[3] + "\n")
    browser.see(".label-actions", "confirmed, 6 void")
    browser.click("Print")
    browser.see(".label-actions .notice.good", "Printed 10 labels")
    assert printer.labels() == serials

    browser.go(f"lookup/{serials[0]}")
    browser.see("h1", serials[0])
    browser.count("[aria-busy]", 0)
    browser.find("summary").click()
    browser.click("Print")
    advice = browser.see(".label-actions .notice.bad", "already printed", "“Reprint”")
    assert "--reprint" not in advice

"""Signing in, and the Lookup, Lots, Recall and Today pages."""
import csv
import re

from support.browser import wait_for
from support.program import MONITOR, TV

MARKUP = "<img src=x onerror=alert(1)>顯示器"
NAMED_ROLES = ("button", "link", "textbox", "combobox", "image")


def test_signing_in_and_what_a_viewer_is_shown(lotmark, service, browser):
    [serial] = lotmark.modules(1)
    browser.open(service, None)
    for wrong in ("lm_wrong", "密碼"):
        browser.fill(token=wrong + "\n")
        browser.see("form .notice", "not known")
    browser.fill(token=f" {service.token('viewer')}\n")
    browser.see(".who", "viewer")
    browser.scan(serial, "french")
    browser.find(".label-picture")
    assert browser.texts("main button") == ["Look up", "Photo"]
    browser.go("lots")
    browser.see("main", "Issuing a lot needs the role supervisor", serial)
    browser.go("recall?state=issued")
    browser.see("main", "Holding modules needs the role supervisor")
    browser.go("station")
    assert browser.texts(".modes :disabled") == ["Pack", "Ship"]
    browser.enter(serial)
    browser.see(".verdict.found", "This module is issued")
    browser.click("Sign out")
    browser.see("h1", "Sign in")
    assert service.token("viewer") not in browser.run("return JSON.stringify(localStorage)")


def test_lookup_explains_a_module_and_follows_its_chain(lotmark, service, browser):
    serials = lotmark.modules(7, "--name", "WO/1#?")
    box = lotmark.box(*serials)
    pallet = lotmark.one("pallet", "open")["id"]
    lotmark.run("pack", pallet, box)
    shipment = lotmark.one("ship", pallet, "--to", MARKUP)["id"]
    lotmark.run("hold", serials[0], "--reason", MARKUP)
    before = lotmark.look(serials[0])
    browser.open(service, "operator", "lookup")
    assert "token" not in browser.driver.current_url
    browser.enter(before["customer_serial"].lower())
    browser.see(".key", "Gate driver IC Himax", "Made on 2012-05-18")
    assert " ".join(browser.texts(".piece")) == (
        "00 C2 000 25J 1 0001 CM N0E20 A C 6 TN 1 NP 1 25I 0001")
    assert browser.texts(".chain a") == ["WO/1#?", box, pallet, shipment]
    browser.see(".notice.bad", "On hold H1", MARKUP)
    assert browser.texts(".timeline strong") == [
        "Issued", "Packed", "Packed", "Shipped", "Put on hold"]
    assert browser.find(".label-picture").get_property("naturalWidth") == 1004
    assert len(browser.texts("main img")) == 1, "users' text became an element"
    assert lotmark.look(serials[0]) == before

    browser.find(".chain li:first-child a").click()
    browser.see(".item", "WO/1#?", "7 shipped", "1 on hold")
    browser.downloads_to(lotmark.folder)
    browser.go(f"lookup/{shipment}")
    browser.click("CSV")
    wait_for((lotmark.folder / f"{shipment}.csv").exists)
    browser.enter("O" + serials[1][1:])
    assert browser.see(".notice a") == serials[1]
    browser.enter("00C200025J10042")
    browser.see("main", "not issued here", "2012-05-18 or 2022-05-18")


def test_a_double_click_issues_one_lot_and_prints_it_once(lotmark, service, browser, new_printer):
    printer = new_printer()
    lotmark.run("printer", "add", "bench", printer.uri)
    browser.open(service, "supervisor", "lots")
    browser.fill(model=TV, revision="c2", line="1")
    browser.see(".preview", "after 2009")
    assert browser.texts("[name=gate_ic]") == []
    browser.fill(model=MONITOR, count="3", name="工單-7")
    browser.see(".preview", "Still to fill in: Customer revision")
    browser.fill(customer_revision="A", source_ic="C", gate_ic="6", cell_location="TN",
                 cell_line="1", module_location="NP", factory="LEOO")
    browser.see(".pieces", "CMN0E20AC6TN1NP1", "####")
    browser.find(".label-picture")
    browser.run("const entry = document.forms[0]; entry.requestSubmit(); entry.requestSubmit()")
    browser.see(".notice.good", f"3 modules of {MONITOR} issued")
    lot = lotmark.one("lot", "list")
    assert (lot["id"], lot["fields"]["factory"]["code"]) == ("工單-7", "LEOO")

    browser.double_click("Print")
    browser.see(".label-actions", "Printed 3 labels on bench")
    browser.click("Print")
    browser.count("[aria-busy]", 0)
    browser.see(".label-actions", "Printed 3 labels on bench")
    assert len(printer.labels()) == 3
    browser.click("Reprint")
    browser.fill(reason="smudged")
    browser.double_click("Reprint")
    browser.count("dialog", 0)
    assert len(printer.labels()) == 6
    browser.downloads_to(lotmark.folder)
    browser.click("Download")
    browser.fill(reason="for the customer\n")
    wait_for((lotmark.folder / "工單-7.pdf").exists)

    browser.go("lots")  # the fields are remembered, and the lot's name is not
    browser.fill(count="1\n")  # as a scanner ends
    browser.fill(count="2")
    browser.double_click("Issue lot")
    browser.see(".notice.good", "2 modules")
    assert [each["count"] for each in lotmark.json("lot", "list")] == [3, 2]


def test_recall_finds_holds_exports_and_releases(lotmark, service, browser):
    serials = lotmark.modules(30)
    lotmark.lot(4, gate_ic="novatek")
    lotmark.run("ship", lotmark.box(*serials[:7]), "--to", MARKUP)
    box = lotmark.box(*serials[7:10])
    browser.open(service, "supervisor", "recall")
    browser.find("[aria-label='Add a filter'] [value=gate_ic]").click()
    browser.fill(gate_ic="6")
    browser.click("Find modules")
    browser.see(".totals", "30 Modules match 7 With customers 23 In the plant 0 On hold")
    assert browser.texts(".places p") == [
        f"{MARKUP} 7", "On pallets 0", "In boxes, on no pallet 3", "In no box 20"]
    widths = [bar.size["width"] for bar in browser.driver.find_elements("css selector", ".bar")]
    assert [round(20 * width / widths[-1]) for width in widths] == [7, 0, 3, 20]
    browser.see("tr", box, "3")
    browser.click("Show more")
    browser.see("tr", serials[-1])

    browser.fill(gate_ic="C")  # what is held is what is shown, not what the form now says
    browser.click("Hold")
    browser.see("dialog", "Hold 30 modules", "Gate driver IC: Himax")
    browser.fill(reason="gate fault")
    browser.run("const entry = document.forms[1]; entry.requestSubmit(); entry.requestSubmit()")
    browser.see(".totals", "30 On hold")
    assert lotmark.one("hold", "list")["count"] == 30

    browser.downloads_to(lotmark.folder)
    browser.click("Modules, CSV")
    wait_for((lotmark.folder / "modules.csv").exists)
    with open(lotmark.folder / "modules.csv", encoding="utf-8-sig") as file:
        assert [row[0] for row in csv.reader(file)][1:] == serials
    browser.click("Places")
    wait_for((lotmark.folder / "places.xlsx").exists)
    browser.click("Release")
    browser.fill(reason="retested\n")
    browser.see(".notice.good", "30 modules released")
    assert lotmark.json("hold", "list") == []
    browser.go("recall?gate_ic=himx")
    browser.see(".notice.bad", "Himax")


def test_today_shows_lines_holds_and_stations(lotmark, service, browser):
    browser.open(service, "supervisor")
    browser.see("main", "Nothing was issued", "No module is on hold")
    serials = lotmark.modules(3) + lotmark.modules(2, line="2")
    lotmark.run("hold", serials[4], "--reason", MARKUP)
    for serial, hour in zip(serials, ("08", "09", "09", "09", "09")):
        service.post("/v1/scans", {"station": "line-1", "mode": "pack", "text": serial,
                                   "at": f"2024-03-01T{hour}:15:00Z", "queued": True}, None)
    lotmark.run("config", "timezone", "Asia/Taipei")  # which a running service must follow
    browser.run("""const day = document.querySelector("[type=date]");
        day.value = "2024-03-01";
        day.dispatchEvent(new Event("change"));""")
    browser.see(".total.packed", "4")
    assert browser.see(".by-line thead").endswith("16:00 17:00 Total")
    rows = [re.sub(r"(· )+", "", row) for row in browser.texts(".by-line tbody tr")]
    assert (rows[1], rows[3], rows[4]) == ("Packed 1 2 3", "Line 2 Issued 0", "Packed 1 1")
    browser.see("tr", "H1", MARKUP)
    browser.see("tr", "line-1", "Just now", "1 refused")
    browser.see(".troubles", serials[4], "At line-1")


def test_every_page_fits_a_tablet_and_names_its_controls(lotmark, service, browser):
    [serial] = lotmark.modules(1)
    browser.open(service, "admin")
    browser.devtools("Emulation.setDeviceMetricsOverride",
                     {"width": 768, "height": 1024, "deviceScaleFactor": 1, "mobile": False})
    try:
        for page in ("station", f"lookup/{serial}", "lots", "recall?line=1", "today"):
            browser.go(page)
            browser.count("[aria-busy]", 0)
            assert browser.run("return document.documentElement.scrollWidth") <= 768, page
            nodes = browser.devtools("Accessibility.getFullAXTree", {})["nodes"]
            names = [node["name"]["value"] for node in nodes
                     if not node["ignored"] and node["role"]["value"] in NAMED_ROLES]
            assert len(names) > 5 and all(names), page
    finally:
        browser.devtools("Emulation.clearDeviceMetricsOverride", {})

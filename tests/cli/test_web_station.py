"""The Station page, in a real browser against the real service."""
import datetime
import signal

import pytest

from label_reading import pdf_page
from support.browser import ALT, LAYOUTS, PLAIN_HOST, wait_for


@pytest.fixture
def station(browser, service):
    """On a host that is no secure context, as on a plant's network with plain HTTP."""
    browser.open(service, "operator", host=PLAIN_HOST)
    assert browser.run("return isSecureContext") is False
    wait_for(lambda: browser.run("return localStorage['lotmark.catalog']"))
    return browser


def events(lotmark, serial):
    return [event["event"] for event in lotmark.look(serial)["history"]]


def box_of(lotmark, serial):
    return lotmark.look(lotmark.look(serial)["box"])


def set_up(browser, **settings):
    browser.find(".settings").click()
    browser.fill(**settings)
    browser.click("Save")
    browser.count("dialog", 0)


def test_boxes_fill_and_print_and_the_buttons_undo_and_close(lotmark, station, new_printer):
    printer = new_printer()
    lotmark.run("printer", "add", "bench", printer.uri)
    serials = lotmark.modules(10)
    set_up(station, name="包裝 1", printer="bench")
    station.enter(*serials[:5])
    station.see(".count", "5 of 7")
    assert (len(station.texts(".slot")), len(station.texts(".slot.packed"))) == (7, 5)
    station.enter(lotmark.look(serials[4])["customer_serial"])
    station.see(".verdict.repeat", "Already done")
    station.enter("O" + serials[5][1:])
    station.see(".verdict.refused", "Refused", f"Did you mean {serials[5]}")
    station.enter(*serials[5:7])
    station.see(".verdict.closed", "Box full")
    station.see(".load-note", "label printed")
    assert printer.labels() == [box_of(lotmark, serials[0])["id"]]

    printer.stop()
    station.enter(*serials[7:])
    station.see(".count", "3 of 7")
    station.double_click("Undo")
    station.see(".verdict", "Take it out", serials[9])
    assert station.run("return document.activeElement.id") == "scan"
    station.click("Close partial")
    station.see(".troubles", "Its label did not print")
    box = box_of(lotmark, serials[7])
    assert (box["state"], box["modules"]) == ("closed", serials[7:9])
    assert box["history"][-1]["station"] == "包裝 1"

    mended = new_printer()
    lotmark.run("printer", "add", "bench", mended.uri, "--replace")
    station.click("Print again")
    station.see(".load-note", "label printed")
    assert (mended.labels(), station.texts(".troubles")) == ([box["id"]], [])


def test_undo_drops_a_label_that_failed(lotmark, station, new_printer):
    printer = new_printer()
    lotmark.run("printer", "add", "bench", printer.uri)
    [serial] = lotmark.modules(1)
    set_up(station, printer="bench")
    for fault, words in ((["head-open"], "did not print"), (["paper-out", 1], "may or may not")):
        printer.press(*fault)
        station.enter(serial, "CMD.CLOSE")
        station.see(".troubles", words)
        printer.press("fix")
        station.enter("CMD.UNDO")
        station.count(".troubles", 0)
    station.enter(serial, "CMD.CLOSE")
    station.see(".load-note", "label printed")
    station.see(".label-warnings", "Destroy any earlier label")
    assert (printer.labels(), station.texts(".troubles")) == ([box_of(lotmark, serial)["id"]], [])


def test_an_uncertain_label_is_settled_on_the_page_of_its_box(lotmark, station, new_printer):
    printer = new_printer("--fault", "paper-out")
    lotmark.run("printer", "add", "bench", printer.uri)
    [serial] = lotmark.modules(1)
    set_up(station, printer="bench")
    station.enter(serial, "CMD.CLOSE")
    station.see(".troubles", "may or may not have come out")
    box = box_of(lotmark, serial)["id"]
    station.click("Print again")
    station.see(".uncertain-labels", box, "ask a supervisor")
    station.click("Scan the last good label")
    station.fill(last=box + "\n")
    station.see(".label-actions", "1 confirmed")
    station.go("station")
    station.see(".load-name", box)
    station.count(".troubles", 0)


def test_the_warnings_of_a_print_are_shown(lotmark, station, new_printer):
    printer = new_printer("--no-status")
    lotmark.run("printer", "add", "bench", printer.uri, "--status", "off")
    first, second = lotmark.modules(2)
    set_up(station, printer="bench")
    station.enter(first, "CMD.CLOSE")
    station.see(".label-warnings", "203 was assumed")
    with printer.connect():
        station.enter(second, "CMD.CLOSE")
        station.see(".troubles", "another program may be holding its port")


def test_layouts_prefixes_and_endings_do_not_garble_a_scan(lotmark, station):
    # Y, Z, A, Q and W are the letters that move. With Y and Z swapped it is still a serial.
    serials = iter(lotmark.modules(13, internal_use="YZAQW"))

    def packs(send):
        serial = next(serials)
        send(serial)
        station.see(".verdict .scanned", serial)
        station.see(".verdict:is(.ok, .closed)")
        assert station.run("return [document.activeElement.id, scan.value]") == ["scan", ""]

    for layout in LAYOUTS:
        packs(lambda serial: station.scan(f"]C0{serial}", layout))
    packs(lambda serial: station.scan(f"*{serial}*", "german", end="Tab"))
    packs(lambda serial: station.scan(f"{serial}\r\n", end=None))
    packs(lambda serial: station.scan(f"{serial}\x04", end=None))
    packs(lambda serial: station.scan(serial, "french", pace=0.2))  # a slow wireless scanner

    # A person finds Y and Z where their own keyboard has them; and so does a scanner set to it.
    swapped = str.maketrans("YZ", "ZY")
    packs(lambda serial: station.scan(serial.translate(swapped), "german", pace=0.2))
    set_up(station, scanner="local")
    packs(lambda serial: station.scan(serial.translate(swapped), "german"))

    def mistype(serial):
        station.scan(serial[:-1].lower() + "x", end=None)
        station.key("Backspace")
        station.scan(serial[-1])
    packs(mistype)
    assert len(station.texts(".recent li")) == 13


def test_a_person_can_type_chinese_with_an_input_method(lotmark, service, browser):
    lotmark.lot(1, "--name", "工單")
    browser.open(service, "viewer", "lookup")
    browser.scan("ej", "chinese", pace=0.3)  # its Enter chooses the word
    browser.devtools("Input.insertText", {"text": "工單"})
    browser.key("Enter", "\r", key="Enter")
    browser.see(".item-head", "工單")


def test_carton_labels_with_each_kind_of_separator(lotmark, station):
    box = lotmark.box(*lotmark.modules(2))
    station.click("Lookup")

    def with_alt_codes(payload):
        for index, piece in enumerate(payload.split("\x1d")):
            for digit in "029" if index else "":
                station.key(f"Numpad{digit}", modifiers=ALT)
            station.key("AltLeft", kind="keyUp")
            station.scan(piece, end=None)
        station.key("Enter")

    for number, send in enumerate([
        lambda: station.scan(f"]d1[)>\x1e06\x1d3S{box}\x1dQ2\x1e\x04", "french"),
        lambda: with_alt_codes(f">[)>06\x1d3S{box}\x1dQ2"),
        lambda: station.enter(f"[)>06␝3S{box}␝Q2"),
        lambda: station.scan(f"[)>06|3S{box}|Q2"),
    ], 1):
        send()
        station.count(".recent .found", number)
        station.see(".verdict", box)
    station.scan(f"[)>063S{box}Q2")
    station.see(".verdict.refused", "no separators")


def test_fast_scans_all_count_and_a_refusal_among_them_is_not_covered_up(lotmark, service, station):
    serials = lotmark.modules(11)
    lotmark.run("hold", serials[0], "--reason", "mura")
    station.key("Tab")
    station.see(":focus", "Undo")  # where a scan's Enter must not press the button
    station.scan(serials[1])
    station.see(".count", "1 of 7")
    station.run("""for (const text of arguments[0]) {
        scan.value = text;
        scan.dispatchEvent(new KeyboardEvent("keydown", {code: "Enter", bubbles: true}));
    }""", [serials[0], *serials[2:]])
    station.count(".recent :is(.ok, .closed)", 10)
    assert [events(lotmark, serial) for serial in serials[1:]] == [["issue", "pack"]] * 10
    station.see(".troubles", serials[0], "mura")


def test_offline_scans_survive_a_reload_and_two_tabs(lotmark, service, browser):
    serials = lotmark.modules(10)
    [other] = lotmark.modules(1, model="M215HGE-L23")
    lotmark.run("hold", serials[2], "--reason", "mura")
    browser.open(service, "operator")
    browser.run("return navigator.serviceWorker.ready.then(() => true)")
    wait_for(lambda: browser.run("return caches.match('./').then(Boolean)"))
    browser.enter(serials[0])
    browser.see(".count", "1 of 7")
    service.kill()
    browser.enter(lotmark.look(serials[0])["customer_serial"], serials[1])
    browser.see(".verdict.queued", "Queued", serials[1], "Not checked")
    browser.see(".count", "2 of 7")
    for text, why in (("00C200025I10042", "'I' is not a day in cmi-internal (position 10)"),
                      ("00C200022X10042", "Month 2 has no day 30"), ("4006381333931", "neither"),
                      (lotmark.look(other)["customer_serial"], "this box holds M230HGE-L20")):
        browser.enter(text)
        browser.see(".verdict.refused", why)
    browser.enter("CMD.UNDO")
    browser.see(".verdict", "nothing was taken out")
    browser.enter(lotmark.look(serials[1])["customer_serial"], serials[2], serials[3])
    browser.see(".link", "Offline", "5 scans waiting")
    browser.driver.refresh()
    browser.see(".load", "4 of 7", "3 not checked")

    first_tab = browser.driver.current_window_handle
    browser.driver.switch_to.new_window()
    try:
        browser.lift_time_limits()
        browser.driver.get(browser.origin)
        browser.see(".link", "Offline", "5 scans waiting")
        browser.enter(*serials[4:], "CMD.UNDO")
        browser.see(".link", "12 scans waiting")
        browser.see(".load", "2 of 7", "New box")
        scanned_by = datetime.datetime.now(datetime.timezone.utc)
        service.start()
        browser.see(".troubles", serials[2], "mura")
        wait_for(lambda: browser.texts(".link") == ["Online"])
    finally:
        browser.driver.close()
        browser.driver.switch_to.window(first_tab)

    assert box_of(lotmark, serials[0])["modules"] == serials[:2] + serials[3:7]
    assert box_of(lotmark, serials[7])["modules"] == serials[7:9]
    assert events(lotmark, serials[9]) == ["issue", "pack", "unpack"]
    assert lotmark.sql("SELECT max(at) FROM event WHERE kind = 'pack'")[0][0] < scanned_by
    browser.see(".troubles", serials[2], box_of(lotmark, serials[0])["id"])
    browser.click("Taken out")
    browser.count(".troubles", 0)
    assert lotmark.one("refusal", "list", "--all")["note"] == "taken out"


def test_a_late_answer_has_one_effect_and_a_late_refusal_is_listed(lotmark, service, station):
    *serials, held = lotmark.modules(4)
    lotmark.run("hold", held, "--reason", "mura")
    station.enter(*serials)
    station.see(".count", "3 of 7")
    # The next request reaches the service, and its answer is lost on the way back.
    station.run("""const real = fetch;
        window.fetch = async (url, options) => {
            const answer = await real(url, options);
            if (url !== "v1/scans") return answer;
            window.fetch = real;
            throw new TypeError("lost");
        };""")
    station.click("Undo")
    station.see(".recent li", "Take it out")
    assert box_of(lotmark, serials[0])["modules"] == serials[:2]

    station.run("isTimed = true")
    service.process.send_signal(signal.SIGSTOP)
    try:
        station.enter(held)
        station.see(".verdict.queued", held)
    finally:
        service.process.send_signal(signal.SIGCONT)
    station.see(".troubles", held, "mura")
    station.count(".slot.refused", 1)
    assert lotmark.one("refusal", "list")["text"] == held


def test_a_revoked_token_and_a_rejected_request_lose_nothing(lotmark, service, station):
    first, second = lotmark.modules(2)
    station.run("""const settings = JSON.parse(localStorage["lotmark.station"]);
        localStorage["lotmark.station"] = JSON.stringify({...settings, name: "x".repeat(65)})""")
    station.driver.refresh()
    station.enter(first)
    station.see(".troubles", first, "at most 64 bytes")
    set_up(station, name="line-1")
    station.see(".link", "Online")
    lotmark.run("token", "revoke", "operator")
    station.enter(second)
    station.see(".sign-in", "no longer accepted")
    station.fill(token=service.token("supervisor") + "\n")
    station.go("station")
    station.see(".count", "1 of 7")
    assert lotmark.look(second)["history"][-1]["by"] == "supervisor"
    station.see(".troubles", first)
    station.click("Dealt with")
    station.count(".troubles", 0)


def test_shipping_and_photos(lotmark, station):
    serials = lotmark.modules(9)
    box = lotmark.box(*serials[:7])
    lotmark.run("label", serials[7], "-o", "plate.png")
    lotmark.run("label", *serials[7:], "-o", "both.pdf", "--sheet", "a4")
    station.click("Ship")
    station.enter(box)
    station.see(".verdict.refused", "Choose the customer")
    station.click("Choose customer")
    station.fill(to=f"Acme{box}\n")
    station.see("dialog", f"{box} was scanned into this form")
    station.fill(to="華東 <b>", ref="DN-1\n")
    station.see(".destination", "華東 <b>")
    station.enter(box)
    station.see(".count", "7 modules")
    station.find("[type=file]").send_keys(str(lotmark.folder / "plate.png"))
    station.see(".verdict.ok", "Shipped", serials[7])
    assert len(station.texts(".recent li")) == 3, "a nameplate's two barcodes are one scan"

    sheet = pdf_page(lotmark.folder / "both.pdf", 300)
    sheet.crop((0, 0, sheet.width, sheet.height // 5)).save(lotmark.folder / "both.png")
    station.find("[type=file]").send_keys(str(lotmark.folder / "both.png"))
    station.see("dialog", "2 IDs", *serials[7:])
    station.click("Scan them all")
    station.see(".count", "9 modules")
    assert lotmark.look(serials[8])["customer"] == "華東 <b>"

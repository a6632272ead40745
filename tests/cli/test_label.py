"""What `label` and `template` do: which labels, with which values, where, and what is refused."""
import json
import struct
import zlib

import pytest
from PIL import Image

from label_reading import builtin, cut, dmtx, output_of, picture_of, zbar
from support.program import MONITOR, ROOT, TV


def words_of(site, *words):
    """The text of a label, on one line."""
    site.run("label", *words, "-o", "words.pdf")
    return " ".join(output_of("pdftotext", "-raw", site.folder / "words.pdf", "-").decode().split())


def barcodes_of(zpl):
    return [field.split("^")[0] for field in zpl.split("^FD>:")[1:]]


def as_zpl(site, *words, **options):
    return site.run("label", *words, "--format", "zpl", "-o", "-", **options).stdout


def label_events(site, text):
    return [event for event in site.look(text)["history"] if event["event"] == "label"]


def payload_of(site, box, dpi=300):
    site.run("label", box, "--dpi", dpi, "-o", "box.png")
    matrix = builtin("box")["elements"][-1]
    return dmtx(cut(picture_of((site.folder / "box.png").read_bytes()), matrix, dpi))


def changed_copy(site, change):
    template = builtin("nameplate")
    change(template)
    (site.folder / "plate.json").write_text(json.dumps(template))
    return "plate.json"


def test_a_nameplate_says_what_the_module_is(lotmark):
    [serial] = lotmark.modules(1, factory="LEOO")
    customer_serial = lotmark.look(serial)["customer_serial"]
    assert words_of(lotmark, customer_serial.lower()) == (
        f"CMI {MONITOR} Rev. C2 {serial} {customer_serial} LEOO Made in China")
    [tv] = lotmark.modules(1, model=TV)
    assert words_of(lotmark, tv) == f"CMO {TV} Rev. C2 {tv}"


def test_labels_come_once_each_in_the_order_given(lotmark):
    first = lotmark.modules(3, "--name", "A", model=TV)
    second = lotmark.modules(2, "--name", "B", model=TV, revision="D1")
    zpl = as_zpl(lotmark, first[2], "B", "-", stdin=f"a\n{second[0]}\n")
    assert barcodes_of(zpl) == [first[2], *second, *first[:2]]
    revisions = [label.split("Rev. ")[1][:2] for label in zpl.split("^XZ")[:-1]]
    assert revisions == ["C2", "D1", "D1", "C2", "C2"]


def test_a_folder_gets_a_file_for_each_label(lotmark):
    serials = lotmark.modules(3, "--name", "A", model=TV)
    assert lotmark.one("label", "A", "-o", "new/plates") == {
        "output": "new/plates", "format": "png", "dpi": 300, "count": 3, "sample": False,
        "labelled_before": 0, "scrapped": 0}
    files = sorted((lotmark.folder / "new/plates").iterdir())
    assert [file.name for file in files] == [f"{serial}.png" for serial in serials]
    assert zbar(picture_of(files[2].read_bytes())) == [f"CODE-128:{serials[2]}"]


def test_writing_is_noted_in_the_history_and_a_repeat_is_pointed_out(lotmark):
    serials = lotmark.modules(3, "--name", "A")
    box = lotmark.box(serials[0])
    lotmark.run("label", serials[0], box, "-o", "one.pdf")
    [event] = label_events(lotmark, serials[0])
    assert (event["by"], event["detail"]) == ("tester", {"file": "one.pdf", "format": "pdf"})
    assert len(label_events(lotmark, box)) == 1
    assert label_events(lotmark, serials[1]) == []
    assert "1 module had a nameplate written before" in lotmark.run("label", "A", "-o", "a").stdout


def test_a_scrapped_module_gets_no_label(lotmark):
    serials = lotmark.modules(3, "--name", "A", model=TV)
    box = lotmark.box(serials[1], model=TV)
    lotmark.sql("UPDATE lotmark.module SET state = 'scrapped' WHERE serial = %s", serials[1])
    for named in serials[1], box:
        error = lotmark.error("label", named, "-o", "a.zpl")
        assert f"{serials[1]} is scrapped" in error["message"]
    result = lotmark.one("label", "A", "-o", "a.zpl")
    assert (result["count"], result["scrapped"]) == (2, 1)
    assert barcodes_of((lotmark.folder / "a.zpl").read_text()) == [serials[0], serials[2]]


@pytest.mark.parametrize("output", ["old.zpl", "new.pdf", "plates", "-"])
def test_a_refusal_part_way_writes_and_notes_nothing(lotmark, output):
    [fits] = lotmark.modules(1, model=TV)
    [too_wide] = lotmark.modules(1)
    template = changed_copy(lotmark, lambda t: t["elements"][6].update(width=60))
    (lotmark.folder / "old.zpl").write_text("old")
    before = sorted(lotmark.folder.iterdir())
    done = lotmark.run("label", fits, too_wide, "--template", template, "-o", output,
                       "--format", "pdf" if "pdf" in output else "zpl", status=1)
    assert f"{too_wide}: plate.json at " in done.stderr and "quiet zones" in done.stderr
    assert done.stdout == ""
    assert sorted(lotmark.folder.iterdir()) == before
    assert (lotmark.folder / "old.zpl").read_text() == "old"
    assert label_events(lotmark, fits) == []


def test_wrong_ids_are_refused(lotmark):
    [serial, _] = lotmark.modules(2, "--name", "A")
    assert lotmark.error("label", serial, "NOPE", "-o", "a.pdf")["code"] == "not_found"
    assert "folder" in lotmark.error("label", "A", "-o", "a.png", status=2)["hint"]
    wrong_kind = lotmark.error("label", "A", "--template", "box", "-o", "a.pdf")
    assert "the template box is for a box" in wrong_kind["message"]


def test_a_box_label_tells_what_is_inside(lotmark):
    serials = lotmark.modules(7, "--name", "LOT-1", factory="GEMN")
    box = lotmark.box(*serials)
    words = words_of(lotmark, box)
    for part in [f"MODEL {MONITOR} REVISION C2 QUANTITY 7 PCS GRADE ZBD", "LOT LOT-1",
                 "635 x 235 x 450 mm", "WEIGHT 18.5 kg", "Made in Taiwan", "0-35 °C", box,
                 " ".join(serials)]:
        assert part in words
    assert "PARTIAL" not in words and "OPEN" not in words


def test_an_open_partial_and_mixed_box_says_so(lotmark):
    box = lotmark.box()
    assert f"OPEN MODEL {MONITOR}" in words_of(lotmark, box)
    serials = [*lotmark.modules(1, "--name", "批次一", customer_revision="1", factory="GEMN"),
               *lotmark.modules(1, "--name", "B", customer_revision="1", revision="D1")]
    lotmark.run("pack", box, *serials)
    lotmark.run("close", box, "--partial")
    words = words_of(lotmark, box)
    for part in "PARTIAL", "C2, D1", "2 PCS", "STANDARD", "批次一", "about 7.5 kg":
        assert part in words
    assert "Made in" not in words
    payload = payload_of(lotmark, box)
    identifiers = [field[:2] for field in payload.split("\x1d")[1:]]
    assert identifiers == ["3S", "1P", "Q2", "1T", "16", "S0", "S0"]
    assert lotmark.look(payload)["id"] == box


def test_a_pallet_label_lists_its_boxes(lotmark):
    serials = lotmark.modules(10, model=TV)
    boxes = [lotmark.box(*serials[:5], model=TV), lotmark.box(*serials[5:], model=TV)]
    pallet = lotmark.one("pallet", "open")["id"]
    assert "0 PCS" in words_of(lotmark, pallet)
    lotmark.run("pack", pallet, *boxes)
    words = words_of(lotmark, pallet)
    for part in TV, "10 PCS", "about 50.0 kg", f"BOXES: 2 {' '.join(boxes)}":
        assert part in words


def test_a_sites_box_of_sixty_holds_every_serial(lotmark):
    model = {"scheme": "cmi-internal", "mark": "奇美", "box": {"capacity": 60}}
    (lotmark.folder / "site.json").write_text(json.dumps({"format": 1, "models": {"V1/a": model}}))
    lotmark.env["LOTMARK_CATALOG"] = "site.json"
    serials = lotmark.modules(60, model="V1/a")
    box = lotmark.box(*serials, model="V1/a")
    assert " ".join(serials) in words_of(lotmark, box, "--dpi", 203)
    assert payload_of(lotmark, box, 203).endswith("\x1dS".join(serials) + "\x1e\x04")
    lotmark.run("label", "--preview", "V1/a", "-o", "samples")
    assert (lotmark.folder / "samples/V1%2Fa.png").exists()
    del lotmark.env["LOTMARK_CATALOG"]
    assert "--catalog" in lotmark.error("label", box, "-o", "box.png")["hint"]


def test_a_box_too_large_for_a_data_matrix_has_a_way_out(lotmark):
    model = {"scheme": "cmi-internal", "box": {"capacity": 200}}
    (lotmark.folder / "site.json").write_text(json.dumps({"format": 1, "models": {"V2": model}}))
    lotmark.env["LOTMARK_CATALOG"] = "site.json"
    box = lotmark.box(*lotmark.modules(200, model="V2"), model="V2")
    assert "{short_payload}" in lotmark.error("label", box, "-o", "box.png")["hint"]
    source = lotmark.run("template", "show", "box").stdout
    (lotmark.folder / "big.json").write_text(source.replace("{payload}", "{short_payload}"))
    assert "200 serial numbers: look up" in words_of(lotmark, box, "--template", "big.json")


def test_a_refusal_leaves_the_file_behind_a_link_alone(offline):
    (offline.folder / "old.zpl").write_text("old")
    (offline.folder / "link.zpl").symlink_to("old.zpl")
    offline.run("label", "--preview", MONITOR, "NOPE", "-o", "link.zpl", status=1)
    assert (offline.folder / "old.zpl").read_text() == "old"
    offline.run("label", "--preview", MONITOR, "-o", "link.zpl")
    assert (offline.folder / "old.zpl").read_text().startswith("^XA")


@pytest.mark.parametrize("template", ["nameplate", "nameplate-code39", "box", "pallet"])
def test_a_preview_needs_no_database_and_is_no_serial(offline, template):
    assert " SAMPLE " in words_of(offline, "--preview", MONITOR, "--template", template)
    offline.run("label", MONITOR, "--preview", "--template", template, "-o", "sample.png")
    found = zbar(picture_of((offline.folder / "sample.png").read_bytes()))
    assert found
    for symbol in found:
        text = symbol.split(":")[1]
        assert text.startswith("SAMPLE.")
        offline.run("decode", text, status=1)


@pytest.mark.parametrize("options, status, message", [
    ("-o a.jpg", 2, "does not tell the format"),
    ("-o -", 2, "does not tell the format"),
    ("-o a.png --format pdf", 2, "does not match"),
    ("-o a --format gif", 2, "'gif' is not one of png, svg, pdf, zpl"),
    ("-o a.png --dpi 200", 2, "203, 300 or 600 dpi, not 200"),
    ("-o a.png --raster", 2, "are for zpl, not png"),
    ("-o a.zpl --sheet a4", 2, "is a pdf, not zpl"),
    ("-o a.pdf --sheet a5", 2, "'a5' is not one of a4, letter"),
    ("-o a.zpl --darkness dark", 2, "not a whole number"),
    ("-o a.zpl --speed 15", 2, "from 1 to 14, not 15"),
    ("-o a.zpl --offset 1", 2, "not two lengths"),
    ("-o a.zpl --offset nan,0", 2, "from -25 to 25"),
    ("-o a.zpl --offset 9,0", 1, "off the label"),
    ("-o a.png --template namplate", 1, "no template called 'namplate'"),
    ("-o a.png --template no.json", 3, "cannot open no.json"),
    ("-o no/a.png", 3, "cannot write no/a.png"),
])
def test_bad_options_are_explained(offline, options, status, message):
    error = offline.error("label", "--preview", MONITOR, *options.split(), status=status)
    assert message in error["message"]
    assert list(offline.folder.iterdir()) == []


def test_every_builtin_template_fits_every_model_at_every_dpi(offline):
    listed = offline.json("template", "list")
    assert len(listed) == len(list((ROOT / "src/label/templates").iterdir()))
    for template in listed:
        checked = offline.one("template", "check", template["name"])
        assert (len(checked["models"]), checked["dpi"]) == (5, [203, 300, 600])
    assert "85 x 30 mm" in offline.run("template", "list").stdout
    assert "box is good" in offline.run("template", "check", "box", "--dpi", 203).stdout


@pytest.mark.parametrize("change, message", [
    (lambda t: t.update(format=2, colour="red"), "plate.json: format: this Lotmark reads format 1"),
    (lambda t: t.update(kind="carton"), "plate.json: kind: 'carton' is not one of"),
    (lambda t: t["elements"][1].update(text="{modle}"), "elements[1] ({modle}): this label has no"),
    (lambda t: t["elements"][1].update(x=10), "({model}) overlaps elements[0] ({maker})"),
    (lambda t: t["elements"][6].update(module=0.38), f"{MONITOR}: plate.json at 203 dpi"),
])
def test_template_check_names_the_fault(offline, change, message):
    assert message in offline.error("template", "check", changed_copy(offline, change))["message"]


def save_with_a_false_start(path):
    """The PNG library skips the first chunk, which reads as a size of 1 x 1."""
    Image.new("1", (5000, 9)).save(path)
    png, chunk = path.read_bytes(), b"skIp" + struct.pack(">II", 1, 1)
    path.write_bytes(png[:8] + struct.pack(">I12sI", 8, chunk, zlib.crc32(chunk)) + png[8:])


@pytest.mark.parametrize("save, message", [
    (save_with_a_false_start, "a damaged PNG"),
    (lambda path: Image.new("L", (9, 9)).save(path, "JPEG"), "logo.png is not a PNG"),
    (lambda path: Image.new("1", (5000, 9)).save(path), "past the limit of 4096"),
    (lambda path: Image.new("RGB", (9, 9), "yellow").save(path), "too light to print"),
    (lambda path: path.write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(40)), "a damaged PNG"),
])
def test_a_logo_that_cannot_print_is_refused(offline, save, message):
    save(offline.folder / "logo.png")
    logo = {"type": "logo", "file": "logo.png", "x": 70, "y": 8, "width": 6, "height": 6}
    template = changed_copy(offline, lambda t: t["elements"].append(logo))
    assert message in offline.error("template", "check", template)["message"]


def test_a_logo_named_with_a_dash_is_not_standard_input(offline):
    Image.new("L", (9, 9)).save(offline.folder / "-", "PNG")
    logo = {"type": "logo", "file": "-", "x": 4, "y": 1.6, "width": 12, "height": 5.4}
    offline.run("template", "check", changed_copy(offline, lambda t: t.update(elements=[logo])))


def test_the_walk_through_in_the_manual_works(lotmark):
    manual = (ROOT / "docs/labels.md").read_text()
    logo, origin, drivers = json.loads(f"[{manual.split('```json')[1].split('```')[0]}]")

    def change(template):
        template["elements"][0] = logo
        template["elements"] += [origin, drivers]

    Image.new("L", (60, 30)).save(lotmark.folder / "logo.png")
    lotmark.run("template", "check", changed_copy(lotmark, change))
    [serial] = lotmark.modules(1)
    assert words_of(lotmark, serial, "--template", "plate.json").endswith("台灣製造 Novatek")

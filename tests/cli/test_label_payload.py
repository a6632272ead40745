"""What the barcodes of a box or a pallet say, and reading its payload back."""
import json
import re

import pytest

from support.program import MONITOR

SERIALS = ["00C200025J10001", "00C200025J10002"]


def barcode_template(site, data, kind="box", **more):
    barcode = {"type": "barcode", "symbology": "datamatrix", "data": data, "module": 0.5,
               "x": 2, "y": 2, "width": 56, "height": 56, **more}
    (site.folder / "code.json").write_text(json.dumps(
        {"format": 1, "kind": kind, "width": 60, "height": 60, "elements": [barcode]}))
    return "--template", "code.json", "--format", "zpl", "-o", "-"


def encoded(site, container, data, kind="box", **more):
    """What the printer is told to put in each barcode."""
    zpl = site.run("label", container, *barcode_template(site, data, kind, **more)).stdout
    return [re.sub("_(..)", lambda code: chr(int(code[1], 16)), field)
            for field in re.findall(r"\^FD([^^]*)", zpl)]


def test_the_payload_has_the_day_on_which_the_oldest_module_was_made(lotmark):
    days = "2012-05-18", "2012-04-30", "2012-06-01"
    box = lotmark.box(*(lotmark.lot(1, date=day)["first"] for day in days))
    lotmark.run("close", box, "--partial")
    pallet = lotmark.one("pallet", "open")["id"]
    assert "16D" not in encoded(lotmark, pallet, "{payload}", "pallet")[0]
    lotmark.run("pack", pallet, box)
    for label in (box, "{payload}"), (box, "{short_payload}"), (pallet, "{payload}", "pallet"):
        assert lotmark.one("decode", *encoded(lotmark, *label))["dates"] == ["2012-04-30"]


def test_a_lot_name_that_looks_like_separators_is_read_back(lotmark):
    name = "A^D1^]<GS>{RS}^^"
    serials = lotmark.modules(2, "--name", name)
    box = lotmark.box(*serials)
    [payload] = encoded(lotmark, box, "{payload}")
    result = lotmark.one("decode", payload)
    assert (result["fields"]["lot"]["value"], result["serials"]) == (name, serials)
    assert result["warnings"] == [] and lotmark.look(payload)["id"] == box


@pytest.mark.parametrize("rs, gs", [("\x1e", "\x1d"), ("<RS>", "|"), ("␞", "␝"), ("|", "|")])
def test_a_payload_that_is_cut_off_anywhere_warns_and_gives_no_part_of_a_serial(offline, rs, gs):
    start = f"[)>{rs}06{gs}3SB1{gs}1P{MONITOR}"
    body = gs.join([start, "16D20120518", *("S" + serial for serial in SERIALS)])
    cuts = [body[:end] for end in range(len(start) - 3, len(body) + 1)
            if not (rs == gs and body[:end].endswith(gs))]
    whole, *results = offline.json("decode", body + rs, *cuts)
    assert (whole["serials"], whole["warnings"]) == (SERIALS, [])
    for text, result in zip(cuts, results, strict=True):
        assert "cut off" in result["warnings"][0]
        assert result["serials"] == [serial for serial in SERIALS if serial in text]


def test_without_a_trailer_from_the_scanner_a_short_last_serial_shows_the_cut(offline):
    payload = f">[)>06|3SB1|S{SERIALS[0]}|S{SERIALS[1]}"
    whole, cut = offline.json("decode", payload, payload[:-1])
    assert (whole["serials"], whole["warnings"]) == (SERIALS, [])
    assert cut["serials"] == SERIALS[:1] and "cut off" in cut["warnings"][0]


def test_a_barcode_refuses_a_value_in_which_the_modules_differ(lotmark):
    taiwan = lotmark.modules(2, factory="GEMN")
    china = lotmark.lot(1, date="2012-05-19", factory="LEOO", gate_ic="novatek")["first"]
    plain, mixed = lotmark.box(taiwan[0]), lotmark.box(taiwan[1], china)
    assert encoded(lotmark, plain, "4L{country}") == ["4LTW"]
    for data, words in [("4L{country}", "TW, CN"), ("{id} {lot}", "one {lot}"),
                        ("{made_on}", "2012-05-18, 2012-05-19"), ("{gate_ic.code}", "differ")]:
        template = barcode_template(lotmark, data)[:2]
        for command in ("label", "-o", "a.png"), ("print", "--printer", "file:spool.zpl"):
            assert words in lotmark.error(*command, plain, mixed, *template)["message"]
    assert lotmark.look(plain)["printed"] is None
    assert encoded(lotmark, mixed, "{model} {{country}}") == [MONITOR + " {country}"]
    assert encoded(lotmark, mixed, "{serials}") == [f"{taiwan[1]}, {china}"]
    assert encoded(lotmark, mixed, "{country}", unless="model") == []


def test_a_barcode_refuses_a_value_that_only_some_modules_have(lotmark):
    box = lotmark.box(*lotmark.modules(1, factory="GEMN"), *lotmark.modules(1, factory=None))
    template = barcode_template(lotmark, "4L{country}")[:2]
    assert "some have none" in lotmark.error("label", box, "-o", "a.png", *template)["message"]
    assert encoded(lotmark, box, "4L{country}", **{"if": "country"}) == []

"""The built-in catalog's facts, and a site's own file."""
import json
import re

import pytest

from support.program import ROOT, TV


def documented_example():
    return re.search(r"```json\n(.*?)```", (ROOT / "docs/catalog.md").read_text(), re.S)[1]


def use(site, catalog, encoding="utf-8"):
    text = catalog if isinstance(catalog, str) else json.dumps(catalog)
    (site.folder / "site.json").write_bytes(text.encode(encoding))
    site.env["LOTMARK_CATALOG"] = "site.json"


def test_the_built_in_models(offline):
    models = {entry["name"]: entry for entry in offline.json("catalog") if entry["kind"] == "model"}
    assert {name: (m["mark"], m["box"]["capacity"], m["first_year"], m["scheme"][12:],
                   "".join(m["fields"].get("gate_ic", {}).get("codes", ""))[21:])
            for name, m in models.items()} == {
        "M230HGE-L20": ("CMI", 7, 2011, "", "MQYZ"), "M215HGE-L23": ("CMI", 13, 2011, "", "MQY"),
        "M190E8-L01": ("CMO", 8, 2008, "", "M"), "V236H3-LH3": ("CMI", 11, 2010, "-14", ""),
        "V230W1-L01": ("CMO", 5, 2004, "-14", "")}
    assert "12 boxes, 1100 x 1100 x 1474 mm, 210 kg" in offline.run("catalog", TV).stdout
    assert "123456789ABCDEFGHJKLMNPQRSTVWXY" in offline.run("catalog", "cmi-internal").stdout
    assert offline.error("catalog", "M230HGE-L2")["hint"] == "did you mean M230HGE-L20?"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_walk_through_in_the_docs(lotmark, encoding):
    use(lotmark, documented_example().replace("\n", "\r\n"), encoding)
    assert lotmark.one("catalog", "check", "site.json")["warnings"] == []
    lot = lotmark.one("lot", "create", "T101-A", 31, "plant=suzhou", "--date", "2021-01-03")
    assert (lot["first"], lot["last"]) == ("TPSA53001", "TPSA53010")
    assert lotmark.one("decode", "TP-S-A53-010")["dates"] == ["2020-W53"]
    assert lotmark.one("decode", "CM20P131C6TN1NP265I0042")["model"] == "M201P1-L03"
    assert len(lotmark.json("trace", "plant=suzhou")) == 31


def test_one_line_switches_a_tv_model_to_15_characters(lotmark):
    short = lotmark.lot(1, model="V236H3-LH3")["first"]
    use(lotmark, {"models": {"V236H3-LH3": {"scheme": "cmi-internal"}}})
    long = lotmark.lot(1, model="V236H3-LH3")["first"]
    assert (len(short), len(long)) == (14, 15)
    assert len(lotmark.json("decode", short, long, "--model", "V236H3-LH3")) == 2


def scheme(*layout, **more):
    date = [{"date": "year", "width": 2}, {"date": "month", "width": 2}]
    return {"schemes": {"mine": {"layout": [*layout, *date, {"sequence": "hex", "width": 4}],
                                 **more}}}


def model(**changes):
    return {"models": {"M230HGE-L20": changes}}


def test_two_schemes_that_fit_are_both_named(offline):
    use(offline, scheme({"field": "head", "width": 7}))
    assert "cmi-internal and mine" in offline.one("catalog", "check", "site.json")["warnings"][0]
    error = offline.error("decode", "00C200025110042")
    assert (error["code"], error["message"]) == (
        "ambiguous", "00C200025110042 fits both cmi-internal and mine")
    assert offline.one("decode", "00C200025110042", "--scheme", "mine")["sequence"] == 0x42
    assert offline.one("decode", "00C200025110042", "--model", TV)["sequence"] == 42
    assert offline.one("decode", "00C200025310042")["scheme"] == "cmi-internal"  # no month 31


@pytest.mark.parametrize("catalog, told", [
    ('{\n "models": {\n  "A": {,}}}', "line 3, column 9"),
    ('{"models": {}, "models": {}}', "duplicate object key"),
    ("[]", "expected an object"),
    ({"format": 2}, "format: this Lotmark reads format 1"),
    ({"modles": {}}, "modles: unknown key did you mean models?"),
    ({"models": {"A": {"scheme": "cmi-internal"}}}, "models.A.box: is missing"),
    ({"models": {"m230hge-l20": {}}}, "is too like M230HGE-L20"),
    (model(box={"capacity": "7"}), "models.M230HGE-L20.box.capacity: must be a whole number"),
    (model(box={"capacity": 0}), "box.capacity: must be from 1"),
    (model(box={"size_mm": [1, 2]}), "box.size_mm: must be [length"),
    (model(scheme="cmi-intrnal"), "scheme: the catalog has no scheme 'cmi-intrnal' did you mean"),
    (model(last_year=2010), "last_year: must be from 2011"),
    (model(codes={"gate_ic": "1-P"}), "codes.gate_ic: 'N' is not in the scheme's table"),
    (model(codes={"colour": ["R"]}), "codes.colour: the model's schemes have no such field"),
    (model(codes={"model_code": ["L5E23"]}), "L5E23 is the code of M230HGE-L20"),
    (model(codes={"model_code": ["TOOLONG"]}), "'TOOLONG' does not fit model_code"),
    (model(codes={"model_code": None}), "codes.model_code: is missing"),
    (model(factories=["ACME"]), "factories[0]"),
    ({"tables": {"driver_ics": {"x": "Small"}}}, "tables.driver_ics: 'x' does not fit"),
    (scheme({"literal": "A-"}), "schemes.mine.layout[0].literal"),
    (scheme({"field": "lot", "width": 1}), "Lotmark itself uses the name 'lot'"),
    (scheme({"field": "a", "width": 99}), "the width must be from 1 to 20"),
    (scheme({"field": "a", "width": 1, "optional": True}), "only the last part can be optional"),
    (scheme({"date": "day", "width": 1}), "it cannot spell day 10"),
    (scheme({"date": "week", "width": 2}), "the date must be a year with a month"),
    (scheme({"date": "day", "width": 1, "alphabet": "AAB"}), "'AAB' is not an alphabet"),
    (scheme({"date": "year", "width": 1, "alphabet": "ABC"}), "layout[0].first: give the year"),
    (scheme({"width": 1}), "layout[0]: must be an object with"),
    (scheme(fields={"a": {}}), "fields.a: the layout has no such field"),
    (scheme({"field": "a", "width": 1}, fields={"a": {"default": "xx"}}), "fields.a.default"),
    (scheme({"field": "a", "width": 1}, fields={"a": {"codes": "ics"}}), "no table 'ics'"),
    (scheme(written="YY-MM"), "written: must be 8 characters"),
])
def test_check_names_the_line_or_the_key(offline, catalog, told):
    use(offline, catalog)
    for words in (["catalog", "check", "site.json"], ["decode", "00C200025J10042"]):
        error = offline.error(*words)
        assert error["message"].startswith("site.json: ")
        assert told in f"{error['message']} {error.get('hint')}"


def test_a_missing_file_is_out_of_reach(offline):
    assert "cannot open gone.json" in offline.error("catalog", "--catalog", "gone.json",
                                                    status=3)["message"]


def test_a_guessed_encoding_is_named_with_a_sample(offline):
    text = '{"format": 1, "comment": "奇美電子的模組型號與規格"}'
    (offline.folder / "site.json").write_bytes(text.encode("big5"))
    for words in (["catalog", "check", "site.json"], ["catalog", "--catalog", "site.json"]):
        told = offline.run(*words).stderr
        assert "guessed to be big5" in told and "奇美電子" in told
        assert offline.run(*words, "--encoding", "big5").stderr == ""

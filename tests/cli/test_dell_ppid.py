"""A customer serial with an optional tail, and with a field that the internal serial has too."""
import json

import pytest

from support.service import serving

PPID = ("country=CN", "part=0WK2PN", "maker=74261")
BOTH = "M230-DELL"
CATALOG = {"format": 1, "models": {
    "D1": {"scheme": "dell-ppid", "box": {"capacity": 5}},
    BOTH: {"scheme": "cmi-internal", "customer_scheme": "dell-ppid", "box": {"capacity": 5},
           "codes": {"revision": ["C2", "C3"],
                     "dell-ppid.revision": {"A00": "first", "A01": "second"}}},
    "M230-BOE": {"scheme": "cmi-internal", "customer_scheme": "boe-module", "box": {"capacity": 5}},
}}


@pytest.fixture
def site(lotmark):
    (lotmark.folder / "site.json").write_text(json.dumps(CATALOG))
    lotmark.env["LOTMARK_CATALOG"] = "site.json"
    return lotmark


def issue(site, model, count, *words):
    return site.one("lot", "create", model, count, *words, "--date", "2020-05-20")


def count(site, *filters):
    return site.one("trace", *filters, "--summary")["count"]


def test_the_tail_never_splits_a_counter(site):
    firsts = [issue(site, "D1", 2, *PPID, *tail)["first"][16:]
              for tail in (["revision=A00"], ["revision=A01"], [])]
    assert firsts == ["0001A00", "0003A01", "0005"]


def test_the_counters_that_were_kept_for_each_tail_go_on_from_the_highest(site):
    site.run("lot", "list")
    site.sql("INSERT INTO counter VALUES ('CN0WK2PN7426105K####A00', 7), "
             "('CN0WK2PN7426105K####A01', 3), ('CN0WK2PN7426105L####A01', 9)")
    assert "up to 7" in site.error("lot", "create", "D1", 1, *PPID, "--start", 5,
                                   "--date", "2020-05-20")["message"]
    assert issue(site, "D1", 1, *PPID, "revision=A01")["first"] == "CN0WK2PN7426105K0008A01"


def test_an_import_and_a_lot_share_the_counter(site):
    issued = issue(site, "D1", 1, *PPID, "revision=A00")["first"]
    site.run("import", "-", "--model", "D1", "--year", 2020,
             stdin=f"serial\n{issued}\nCN0WK2PN7426105K0005A01")
    assert issue(site, "D1", 1, *PPID, "revision=A02")["first"].endswith("0006A02")


def test_each_revision_is_given_stored_and_traced_by_its_own_name(site):
    lot = issue(site, BOTH, 3, *PPID, "line=1", "revision=C2", "dell-ppid.revision=first")
    assert (lot["first"], lot["customer_first"]) == ("00C200005L10001", "CN0WK2PN7426105K0001A00")
    assert lot["fields"]["dell-ppid.revision"]["label"] == "Revision (dell-ppid)"
    like = issue(site, BOTH, 2, "--like", lot["id"], "cmi-internal.revision=C3")
    assert (like["first"][2:4], like["customer_first"][16:]) == ("C3", "0004A00")
    assert len(issue(site, BOTH, 1, *PPID, "line=1", "revision=C2")["customer_first"]) == 20
    issue(site, "D1", 10, *PPID, "revision=A00")

    assert [count(site, one) for one in (
        "revision=C2", "cmi-internal.revision=C3", "dell-ppid.revision=A00", "revision=A00",
        "DELL_PPID.revision=first", "dell-ppid.revision=unknown", "dell-ppid.part=0WK2PN",
    )] == [4, 2, 15, 15, 5, 1, 16]
    assert site.one("trace", "dell-ppid.revision=A00", "--summary")["unknown_count"] == 1
    assert site.error("trace", "dell-pid.revision=A00")["hint"].startswith(
        "did you mean dell-ppid.revision")


def test_a_slip_names_the_other_field(site):
    def refusal(*words, status=1):
        return site.error("lot", "create", BOTH, 1, *PPID, "line=1", *words, status=status)

    assert "dell-ppid.revision" in refusal("revision=A00")["hint"]
    assert "not a dell-ppid.revision" in refusal("revision=C2", "dell-ppid.revision=A09")["message"]
    assert "given twice" in refusal("revision=C2", "cmi-internal.revision=C3", status=2)["message"]


def test_fields_of_one_width_share_a_value_unless_each_is_given(site):
    fields = ("revision=C2", "control=FN", "grade=A", "boe-module.internal_use=MK00", "line=1")
    shared = issue(site, "M230-BOE", 1, *fields)
    apart = issue(site, "M230-BOE", 2, *fields, "boe-module.line=2")
    assert [lot["customer_first"][3] for lot in (shared, apart)] == ["1", "2"]
    assert [count(site, one) for one in ("boe-module.line=1", "cmi-internal.line=1", "line=2")] == [
        1, 3, 2]
    assert issue(site, "M230-BOE", 1, "--like", apart["id"])["fields"] == apart["fields"]


def test_the_catalog_and_encode_know_the_full_name(site):
    fields = site.one("catalog", BOTH)["fields"]
    assert list(fields["dell-ppid.revision"]["codes"]) == ["A00", "A01"]
    for name in ("revision", "dell-ppid.revision"):
        assert site.one("encode", "dell-ppid", *PPID, f"{name}=second", "--model", BOTH, "--date",
                        "2020-05-20", "--sequence", 1)["serial"].endswith("0001A01")


def test_a_label_shows_either(site):
    lot = issue(site, BOTH, 1, *PPID, "line=1", "revision=C2", "dell-ppid.revision=A01")
    template = json.loads(site.run("template", "show", "nameplate").stdout)
    template["elements"] = [{"type": "barcode", "symbology": "datamatrix", "x": 2, "y": 2,
                             "width": 18, "height": 18, "module": 0.5,
                             "data": "{revision} {dell-ppid.revision.code} "
                                     "{cmi-internal.line.code}{boe-module.line.code}"}]
    (site.folder / "plate.json").write_text(json.dumps(template))
    site.run("label", lot["first"], "--template", "plate.json", "-o", "plate.png")
    assert site.one("scan", "plate.png")["text"] == "C2 A01 1"


def test_the_lot_form_asks_for_both(site, chromium):
    with serving(site) as service:
        chromium.open(service, "supervisor", "lots")
        chromium.fill(model=BOTH)
        chromium.fill(count="2", line="1", country="CN", part="0WK2PN", maker="74261",
                      revision="C3", **{"'dell-ppid.revision'": "A01"})
        chromium.see(".preview", "Customer serial", "####A01")
        chromium.click("Issue lot")
        chromium.see("main", "C3", "0002")
        assert chromium.forget() == []
    assert site.one("lot", "list")["customer_last"].endswith("0002A01")


def test_after_a_restore_a_lot_goes_on_from_a_label_in_base_36(site):
    def refusal(*words, status=1):
        return site.error("lot", "create", "D1", 1, *PPID, "--date", "2020-05-20", *words,
                          status=status)

    issue(site, "D1", 5, *PPID, "revision=A00")
    site.run("db", "guard")
    assert "--after SERIAL" in refusal()["hint"]
    low = refusal("--start", 3)["hint"]
    assert "--after SERIAL" in low and "leave it out" not in low
    assert "up to 5" in refusal("--after", "CN0WK2PN7426105K0002A00")["message"]
    for wrong in ("0019", "CN0WK2PN7426105L0019A00", "CN0WK2PN7426105K0019A0"):
        assert "not a serial under CN0WK2PN7426105K####" in refusal("--after", wrong)["message"]
    refusal("--after", "CN0WK2PN7426105K0019", "--start", 50, status=2)
    lot = issue(site, "D1", 1, *PPID, "revision=A01", "--after", "cn-0wk2pn-74261-05k-0019-a00")
    assert lot["first"] == "CN0WK2PN7426105K001AA01"


def test_the_lot_form_takes_the_last_label(site, chromium):
    last = site.one("lot", "create", "D1", 1, *PPID)["last"][:16] + "0019"
    site.run("db", "guard")
    with serving(site) as service:
        chromium.open(service, "supervisor", "lots")
        chromium.fill(model="D1")
        chromium.fill(count="1", country="CN", part="0WK2PN", maker="74261", after=last)
        chromium.click("Issue lot")
        chromium.see("main", last[:16] + "001A")
        chromium.go("today")
        chromium.go("lots")
        chromium.fill(count="1")
        chromium.run("const date = document.querySelector('[name=date]'); date.stepUp(5)")
        chromium.click("Issue lot")
        chromium.see("dialog", "may repeat their serials")


def test_serials_that_differ_only_in_the_tail_are_named(site):
    stored = issue(site, "D1", 1, *PPID, "revision=A00")["first"]
    short, other = stored[:20], stored[:16] + "0007"
    warnings = site.one("import", "-", "--model", "D1", "--year", 2020, stdin="\n".join(
        ["serial", short + "A05", other + "A00", other, stored[:16] + "0008A00"]))["warnings"]
    assert len(warnings) == 2
    assert f"{short}A05 and {stored} (stored)" in str(warnings) and other + "A00" in str(warnings)
    failure = site.one("lookup", short, status=1)
    assert failure["near"] == [stored, short + "A05"]
    assert f"{stored} or {short}A05" in failure["error"]["message"]

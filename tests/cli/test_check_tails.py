"""`db check` names the serials that differ only in an optional tail, and still passes."""
import json

CATALOG = {"format": 1, "models": {"D1": {"scheme": "dell-ppid", "box": {"capacity": 5}}}}
SHORT = "CN0WK2PN7426105K0001"


def test_two_revisions_of_one_ppid_are_a_warning(lotmark):
    (lotmark.folder / "site.json").write_text(json.dumps(CATALOG))
    lotmark.env["LOTMARK_CATALOG"] = "site.json"
    for tail, warnings in (("A00", 0), ("A01", 1)):
        lotmark.run("import", "-", "--model", "D1", "--year", 2020, stdin=f"serial\n{SHORT}{tail}")
        assert len(lotmark.one("db", "check")["warnings"]) == warnings
    assert f"{SHORT}A00 and {SHORT}A01" in lotmark.run("db", "check").stdout

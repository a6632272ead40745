"""Recall: each filter, the summary, and the exports."""
import csv
import io
import types

import openpyxl
import pytest

from support.program import TV, Lotmark


@pytest.fixture(scope="module")
def plant(server, tmp_path_factory):
    """A few weeks of a plant. The tests only read it."""
    site = Lotmark(tmp_path_factory.mktemp("plant"), LOTMARK_DB=server.new_database())
    bad = site.modules(23, "--name", "WO-1", factory="LEOO")
    later = site.modules(2, date="2012-05-25", customer_revision="1")
    tainan = site.modules(3, module_location="tainan", line="2", source_ic="F")
    epson = site.modules(4, model="M190E8-L01", gate_ic="epson", cell_line="3")
    tv = site.modules(5, model=TV, revision="A0")
    boxes = [site.box(*bad[i:i + 7]) for i in (0, 7, 14)]
    pallet = site.one("pallet", "open")["id"]
    site.run("pack", pallet, boxes[2])
    shipments = [site.one("ship", boxes[0], "--to", "Acme, Inc.", "--ref", "=1+1")["id"],
                 site.one("ship", boxes[1], tv[0], "--to", "@Beta")["id"]]
    site.run("return", bad[0], "--reason", "RMA")
    site.run("scrap", bad[22], "--reason", "cracked")
    site.run("hold", epson[0], bad[14], "--reason", "audit")
    return types.SimpleNamespace(**locals())


def test_each_filter(plant):
    p = plant
    monitors = p.bad + p.later + p.tainan
    cases = {
        "lot=wo1": p.bad,
        f"box={p.boxes[1]},{p.boxes[2]}": p.bad[7:21],
        f"pallet={p.pallet}": p.bad[14:21],
        f"shipment={p.shipments[0]}": p.bad[:7],
        "customer=ACME, inc.": p.bad[1:7],
        "model=v230w1-l01,M190E8L01": p.epson + p.tv,
        "gate_ic=HIMAX": monitors,
        "gate-ic=6": monitors,
        "source_ic=renasas": p.tainan,
        "module_location=ningbo gate_ic=himax --from 2012-05-14 --to 2012-05-20": p.bad,
        "date=2012-05-25": p.later,
        "date=2008/1/1..2008/12/31": p.tv,
        "revision=a0": p.tv,
        "line=2": p.tainan,
        "factory=nbcmo": p.bad,
        "zbd=no": p.later + p.tv,
        "state=returned,scrapped": [p.bad[0], p.bad[22]],
        "held=yes": [p.bad[14], p.epson[0]],
        "hold=H1 state=packed": [p.bad[14]],
        "hold=no model=M190E8-L01": p.epson[1:],
        f"serial={p.bad[2]}..{p.bad[4]}": p.bad[2:5],
        "serial=CMN0E20AC6TN1NP125I0002..CMN0E20AC6TN1NP125I0003": p.bad[1:3],
        f"{p.tv[1]} {p.boxes[2]}": p.bad[14:21] + [p.tv[1]],
        "gate_ic=sharp": [],
    }
    for filters, wanted in cases.items():
        words = [filters] if filters.startswith("customer") else filters.split()
        assert [m["id"] for m in p.site.json("trace", *words)] == wanted, filters


@pytest.mark.parametrize("word, told", [
    ("gate_id=himax", "did you mean gate_ic?"),
    ("gate_ic=himaks", "did you mean Himax?"),
    ("gate_ic=X", "choose from Century"),
    ("module_location=ningpo", "did you mean Ningbo?"),
    ("revision=22", "revision takes A-Z then 0-9"),
    ("model=M230HGE-L2O", "did you mean M230HGE-L20?"),
    ("customer=Acme Inc.", "did you mean Acme, Inc.?"),
    ("state=shiped", "did you mean shipped?"),
    ("lot=W0-1", "did you mean WO-1?"),
    ("box=WO-1", "is a lot, not a box"),
    ("factory=LEO", "did you mean LEOO?"),
    ("zbd=maybe", "yes or no"),
    ("hold=H9", "no hold H9"),
    ("gate_ic=", "lacks a value"),
    ("serial=00C200025J19999", "is not in this database"),
    ("serial=00C200025J10009..00C200025J10001", "the lower first"),
    ("serial=00C200025I10001..00C200025I10009", "is not a day"),
    ("date=2012-06-01..2012-05-01", "is after the last"),
    ("customer='; DROP TABLE module; --", "there is no customer"),
])
def test_a_slip_is_an_error_and_never_an_empty_answer(plant, word, told):
    error = plant.site.error("trace", word)
    assert told in error["message"] + error.get("hint", "")


def test_the_summary_says_who_has_them_and_what_is_still_here(plant):
    summary = plant.site.one("trace", "lot=WO-1", "--summary")
    assert [summary[key] for key in ("count", "shipped", "in_plant", "loose", "held_count")] == [
        23, 13, 9, 2, 1]
    assert summary["states"] == {"issued": 1, "packed": 7, "shipped": 13, "returned": 1,
                                 "scrapped": 1}
    assert [(c["customer"], c["count"], [s["id"] for s in c["shipments"]])
            for c in summary["customers"]] == [("@Beta", 7, [plant.shipments[1]]),
                                               ("Acme, Inc.", 6, [plant.shipments[0]])]
    assert summary["pallets"] == [{"id": plant.pallet, "count": 7, "boxes": 1, "held": 1}]
    assert summary["boxes"] == [
        {"id": plant.boxes[2], "pallet": plant.pallet, "count": 7, "held": 1}]

    text = plant.site.run("trace", "lot=WO-1", "--summary").stdout
    for words in ("23 modules match", "With customers: 13", f"7  pallet {plant.pallet}"):
        assert words in text
    table = plant.site.run("trace", "lot=WO-1", "--summary", "-o", "-").stdout
    assert [row["count"] for row in csv.DictReader(io.StringIO(table))] == ["7", "6", "7", "2", "1"]


def test_exports_keep_text_as_text(plant):
    for ending in ("csv", "xlsx"):
        assert plant.site.one("trace", "-o", f"all.{ending}")["count"] == 37
    cells = list(openpyxl.load_workbook(plant.site.folder / "all.xlsx").active.rows)
    assert {cell.data_type for row in cells for cell in row if cell.value} <= {"s", "inlineStr"}
    row = dict(zip(*([cell.value for cell in cells[i]] for i in (0, 2))))
    assert [row[key] for key in ("serial", "date", "ref", "held", "zbd", "factory")] == [
        plant.bad[1], "2012-05-18", "=1+1", "no", "yes", "LEOO"]

    with open(plant.site.folder / "all.csv", encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert len(rows) == 38
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]


def test_a_file_that_cannot_be_written_is_named(plant):
    assert "nowhere/x.csv" in plant.site.error("trace", "-o", "nowhere/x.csv", status=3)["message"]


def test_a_stored_lot_keeps_its_meaning_when_the_catalog_changes(plant):
    path = plant.site.folder / "site.json"
    path.write_text('{"tables": {"driver_ics": {"6": "Renamed"}}, "models": {"M190E8-L01": null}}')
    site = ["--catalog", path]
    assert len(plant.site.json(*site, "trace", "gate_ic=himax")) == 28
    assert len(plant.site.json(*site, "trace", "model=M190E8-L01")) == 4
    assert plant.site.one(*site, "lookup", plant.bad[1])["fields"]["gate_ic"]["value"] == "Himax"


def test_a_new_name_finds_the_lots_stored_under_its_other_spellings(plant):
    path = plant.site.folder / "renamed.json"
    path.write_text('{"tables": {"driver_ics": {"6": ["Himax Technologies", "Himax"]}}}')
    assert len(plant.site.json("--catalog", path, "trace", "gate_ic=himax technologies")) == 28


def test_a_recall_tells_of_modules_that_may_have_the_part(lotmark):
    known = lotmark.modules(2)
    lotmark.lot(1, gate_ic="epson")
    lotmark.lot(1, model=TV)  # no serial of this model names a driver
    old = ["00C200025J20001", "00C200025K20001"]  # with no customer serial, which would name it
    lotmark.run("import", "-", "--model", "M230HGE-L20", "--year", 2012, stdin="\n".join(old))

    def counts(*filters):
        summary = lotmark.one("trace", "--summary", *filters)
        return summary["count"], summary["unknown_count"]

    assert counts("gate_ic=himax") == (2, 2)
    assert counts("gate_ic=himax", "--to", "2012-05-18") == (2, 1)
    assert counts("gate_ic=himax", "line=1") == (2, 0)
    assert counts("gate_ic=himax,unknown") == (4, 0)
    assert counts("factory=LEOO") == (0, 6)
    assert counts("state=issued") == (6, 0)
    assert [m["id"] for m in lotmark.json("trace", "gate_ic=himax,Unknown")] == known + old
    assert "2 more may match" in lotmark.run("hold", "gate_ic=himax", "--reason", "bad").stdout


def test_scrap_is_counted_apart_unless_it_is_still_in_a_box(lotmark):
    serials = lotmark.modules(10)
    lotmark.box(*serials[:3])
    lotmark.run("scrap", *serials[2:8], "--reason", "flooded")
    summary = lotmark.one("trace", "--summary")
    assert [summary[key] for key in ("count", "in_plant", "loose", "scrapped")] == [10, 5, 2, 5]
    assert "\nScrapped: 5\n" in lotmark.run("trace", "--summary").stdout
    lotmark.run("trace", "--summary", "-o", "places.csv")
    assert (lotmark.folder / "places.csv").read_text().splitlines()[-2:] == [
        "plant,,,,,,,2", "scrapped,,,,,,,5"]

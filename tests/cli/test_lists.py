"""The IDs that commands take from a list: all that it names, and never more."""
import re

import pytest

from support.sheets import quoted, workbook

ALL = list(range(1, 15))


def spelt(template):
    """{3} is the third module's serial, and {c3} its customer serial."""
    return re.sub(r"\{(c?)(\d+)\}", lambda found: ("CMN0E20AC6TN1NP125I" if found[1] else
                                                   "00C200025J1") + found[2].zfill(4), template)


@pytest.fixture
def plant(lotmark):
    """Lot WO-1 has 14 modules. The first seven are in box C1, and the rest in C2."""
    lotmark.run("import", "-", stdin=spelt(
        "lot,box,date,serial,customer serial\n"
        "WO-1,C1,2012-05-18,{1}..{7},{c1}..{c7}\nWO-1,C2,2012-05-18,{8}..{14},{c8}..{c14}\n"))
    return lotmark


def numbers(site, *filters):
    return [int(module["id"][-4:]) for module in site.json("trace", *filters)]


def scrap(site, content, *options, **others):
    content = spelt(content) if isinstance(content, str) else content
    return site.json("scrap", "-", "--reason", "x", *options, stdin=content, **others)[-1]


READ = [
    ("Lot,Defect S/N,Defect\nWO-1,{3},cracked\n", [3]),
    ("Carton,不良品序號\nC1,{3}\n", [3]),
    ("Lot,Unit,Fault\nWO-1,{3},cracked\nWO-1,{c4},dim\n", [3, 4]),
    ("Tag,Fault\n{3},cracked\n{4},dim\n", [3, 4]),
    ("WO-1,{3},cracked\nWO-1,{4},dim\n", [3, 4]),
    ("1,{3}\n", [3]),
    ("Defects of May\n{3}\n", [3]),
    ("Serial\n{1},{2},{3}\n{4},{5},{6}\n", ALL[:6]),
    ("SN1,SN2,SN3\n{1},{2},{3}\n{4},-,-\n", ALL[:4]),
    ("No,Serial,No,Serial\n1,{1},3,{3}\n2,{2},4,\n", ALL[:3]),
    ("S/N (from),S/N (to)\n{1},{14}\n", ALL),
    ("起始序號,結束序號,數量\n{1},{7},7\n{8},0014,7\n合計,,14\n", ALL),
    ("Serial No.,,Qty\nFrom,To,\n{2},{5},4\n{9},,1\n", [2, 3, 4, 5, 9]),
    ("S/N,,S/N\n{1},~,{3}\n", ALL[:3]),
    ("Qty,To,From\n4,{5},{2}\n", [2, 3, 4, 5]),
    ("Start S/N,Qty\n{3},4\n", [3, 4, 5, 6]),
    ("Serial,,Qty\n{1},{7},7\n", ALL[:7]),
    ("{1}..{2}\n{4} ~ {5}\n{7}-{8}\n{10}～11\n{13} to {14}", [1, 2, 4, 5, 7, 8, 10, 11, 13, 14]),
    ("00-C2-0-00-25J-1-0002 - 00-C2-0-00-25J-1-0004\n{c6}-0007", [2, 3, 4, 6, 7]),
    ('Carton,S/N\nC1,"{1} {2}\n{3}、{4}/{5}"\n', ALL[:5]),
    ("Serial,Customer serial\n{1},{c1}\n,{c2}\n", [1, 2]),
    ("Serial,Lot\n{1},WO-1\n\nCarton,Remark,Serial\nC1,dim,{2}\n", [1, 2]),
    ("Serial\n{1}\n{2}\nTotal: 2 pcs\nPrepared by: Lin\n2012/5/18\n以下空白\n", [1, 2]),
    ("序號,箱號,數量\n1,C1,7\n2,C2,7\n合計,,14\n", ALL),
    ("Carton from,Carton to\nC1,C2\n", ALL),
    ("1. {1}\n2、{2}\nS/N: {3}\n2012/05/18 08:00:01 {4}\n", ALL[:4]),
    ("起,訖\n{1},{5}\n", ALL[:5]),
    ("SN,BLU SN\n{1},BL1205180001\n", [1]),
    ("SN,Defect\n{1},a\nDefect,SN\nb,{2}\n\n張三,\n", [1, 2]),
    ("Box,SN,Qty\nC1,{1},1\nC1,{2},1\nC1 汇总,,2\n,,2\nMADE IN CHINA\n", [1, 2]),
    ("C2\t{1}\n", [1, *ALL[7:]]),
]


def test_a_list_is_read_as_people_lay_it_out(plant):
    for content, wanted in READ:
        assert scrap(plant, content, "--dry-run")["count"] == len(wanted), content
        ids = plant.one("list", "read", "-", "--strict", stdin=spelt(content))["ids"]
        assert numbers(plant, *ids) == wanted, content


REFUSED = [
    ("Lot,Defect S/N\nWO-1,00C200025I10003\n", "00C200025I10003 is not in this database"),
    ("Lot,Unit\nWO-1,00C200025I10003\n", "what column B is"),
    ("Lot,Unit\nWO-1,25J10003\n", "what column B is"),
    ("Lot,S/N\nWO-1,0003\n", "0003 is not in this database"),
    ("Lot,Fault\nWO-1,dim\nWO-1,cracked\n", "lot WO-1 is in several rows"),
    ("Lot,Qty\nWO-1,3\n", "the quantity is 3, but lot WO-1 has 14 modules"),
    ("Lot,Remark\nWO-1,{3}破片\n", "row 2 names a module"),
    ("工單,報廢數量\nWO-1,2\n", "the quantity is 2, but lot WO-1 has 14"),
    ("工單,片號\nWO-1,3\n", "what column B is"),
    ("S/N Range,\n{1},{5}\n", "may be two serials, or a range"),
    ("Erste,Letzte\n{1},{5}\n", "reads as a serial"),
    ("From,{1}\nTo,{5}\n", "a part of a range"),
    ("SN,備註\n{1},~0005\n", "a part of a range"),
    ("SN\n{1},0002,0003\n", "a part of a range or of a serial"),
    ("SN,Remark\n{1}~{5},except {3}\n", "reads as a serial"),
    ('SN,Remark\n{1},"bad\n{2},ok\n{3},23"\n', "runs over several lines"),
    ("WO-1,{3}\n", "names 1 of the 14 modules in lot WO-1"),
    ("Serial\nC1\n{1}\n{2}\n", "names 2 of the 7 modules in box C1"),
    ("Serial,Replacement\n{1},{2}\n", "reads as a serial, but its column is headed 'Replacement'"),
    ("S/N (von),S/N (bis)\n{1},{7}\n", "reads as a serial"),
    ("Carton,Serial\nC1,{1}\n{2},C1\n", "reads as a serial"),
    ("{1},{4}\n{5},{8}\n", "may be two serials, or a range"),
    ("Serial,Customer serial\n{1},{c2}\n", "not the serials of one module"),
    ("Serial\n{7}..{1}\n", "runs backwards"),
    ("Serial\n{1}..00C200025K10003\n", "differ in more than their sequence"),
    ("Serial\n{1}-2\n", "no clear end"),
    ("From\n{1}\n", "has no end"),
    ("Serial\n{1} or {2}\n", "other text beside the serial"),
    ("Carton,Serial,Qty\nC1,{1}~{6},7\n", "the quantity is 7, but 6 modules are listed"),
    ("Serial\n{1}\n{2}\nTotal,3\n", "the total is 3"),
]


def test_a_list_that_is_not_clear_is_refused_whole(plant):
    for content, cause in REFUSED:
        assert cause in scrap(plant, content, status=1)["error"]["message"], content
    assert numbers(plant, "state=scrapped") == []


def test_a_lot_as_the_title_does_not_widen_a_hold(plant):
    error = plant.error("hold", "-", "--reason", "x", stdin=spelt("WO-1\n{1}\n{2}\n"))
    assert "names 2 of the 14 modules" in error["message"]


def test_an_option_settles_what_a_column_is(plant):
    for content, columns, count in [("{1},{4}\n{5},{8}\n", "A=from,B=to", 8),
                                    ("{1},{4}\n{5},{8}\n", "A=serial,B=serial", 4),
                                    ("Serial,Replacement\n{1},{2}\n", "Replacement=ignore", 1),
                                    ("Serial,Replacement\n{1},{2}\n", "A=serial,B=serial", 2),
                                    ("Lot,Qty\nWO-1,3\n", "Qty=ignore", 14)]:
        assert scrap(plant, content, "--dry-run", "--columns", columns)["count"] == count
    assert "is for a list" in plant.error("lookup", "C1", "--sheet", "2", status=2)["message"]


def test_the_result_names_what_was_not_used(plant):
    content = "Lot,S/N,Remark\nWO-1,{1},swap with {9}\nChecked by: Lin\n"
    result = scrap(plant, content, "--dry-run")
    assert result["list"]["ignored"] == ["Lot", "Remark"]
    assert result["warnings"] == [spelt("row 2, column C: 'swap with {9}' was not used"),
                                  "row 3: 'Checked by: Lin' was taken for a note, and skipped"]
    told = plant.run("hold", "-", "--reason", "x", stdin=spelt(content)).stderr
    assert "Not used: Lot, Remark" in told and spelt("{9}") in told


def test_a_workbook_is_a_list_here_and_through_a_service(plant, service):
    plant.run("trace", "box=C2", "-o", "export.xlsx")
    export = (plant.folder / "export.xlsx").read_bytes()
    for site in (plant, service.client("supervisor")):
        assert scrap(site, export, "--dry-run")["count"] == 7
        assert len(site.json("lookup", "-", stdin=export)) == 7
    assert len(plant.json("decode", "-", stdin=export)) == 7
    assert "give: - < 'export.xlsx'" in plant.error("hold", "export.xlsx", "--reason", "x")["hint"]


def test_a_summary_of_cartons_does_not_widen_a_list_of_modules(plant):
    content = workbook([["Carton", "Qty"], ["C1", 2]], [["Serial"], [spelt("{1}")], [spelt("{2}")]])
    result = scrap(plant, content)
    assert result["count"] == 2 and "'C1 2'" in result["warnings"][-1]


def test_a_long_list_may_change_its_form_far_down(plant):
    lines = [["Serial", "Note"], *([spelt("{1}"), ""] for _ in range(200)),
             ["Note", "Serial"], ["", spelt("{2}"), spelt("{3}")]]
    assert scrap(plant, quoted(lines))["count"] == 3


def test_a_range_is_an_id_on_the_command_line(plant, service):
    for site in (plant, service.client("supervisor")):
        assert numbers(site, spelt("{2}..{4}"), spelt("{c9}~{c10}")) == [2, 3, 4, 9, 10]
        assert [box["id"] for box in site.json("lookup", "C1..C2")] == ["C1", "C2"]
    assert "/v1/lookups" in service.get("/v1/items/C1..C2", status=400)["hint"]
    assert [found["sequence"] for found in plant.json("decode", spelt("{8}-{10}"))] == [8, 9, 10]
    assert "0015 is not in this database" in plant.error("trace", spelt("{1}..{15}"))["message"]
    assert plant.error("trace", "C1..C999999")["code"] == "limit"
    plant.run("unpack", "C1", "--reason", "x")
    assert plant.one("ship", spelt("{1}..{7}"), "--to", "Acme")["count"] == 7


def test_an_id_that_exists_as_written_is_no_range(lotmark):
    lotmark.lot(2, "--name", "A1..A3")
    assert lotmark.look("A1..A3")["count"] == 2


def test_a_name_is_not_taken_for_another_with_the_same_characters(lotmark):
    [serial] = lotmark.modules(1, "--name", "W1-23")
    lotmark.run("import", "-", stdin=spelt("serial,date,model,box\n{9},2012-05-18,N0E20,1-11\n"))
    for words in (["scrap", "W12-3", "--reason", "x"], ["trace", "lot=W12-3"], ["lookup", "W12 3"],
                  ["lot", "create", "M230HGE-L20", 1, "--like", "W12-3"]):
        assert lotmark.error(*words)["hint"] == "did you mean W1-23?"
    for words in (["ship", "11-1", "--to", "Acme"], ["pack", "11-1", serial],
                  ["lookup", "[)>\x1e06\x1d3S11-1\x1e\x04"]):
        assert lotmark.error(*words)["hint"] == "did you mean 1-11?"
    assert [lotmark.look(text)["id"] for text in ("w123", "W 1 23", "111")] == [
        "W1-23", "W1-23", "1-11"]

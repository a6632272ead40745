"""Files as people save them give the same result as a clean one, or say what is in the way."""
import datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from support.program import MONITOR
from support.sheets import text, workbook

SERIALS = ["00C200025J10001", "00C200025J10002"]
CUSTOMER_SERIALS = ["CMN0E20AC6TN1NP125I0001", "CMN0E20AC6TN1NP125I0002"]
DAY = datetime.date(2012, 5, 18)
HEADER = ["serial", "customer serial", "date", "lot", "box", "customer"]
TRADITIONAL = ["序號", "客戶序號", "生產日期", "批號", "箱號", "客戶"]
SIMPLIFIED = ["序列号", "客户序列号", "生产日期", "批号", "箱号", "客户"]


def rows(customer="Acme", date=DAY):
    return [[*serials, date, "L1", "B1", customer] for serials in zip(SERIALS, CUSTOMER_SERIALS)]


def from_1904(book):
    book.epoch = CALENDAR_MAC_1904


def merge_box(book):
    book.active.merge_cells("E2:E3")
    book.active.merge_cells("F2:F3")


CLEAN = text([HEADER, *rows()])
FORMS = {
    "clean": ("Acme", CLEAN),
    "UTF-8 with a mark": ("奇美", text([HEADER, *rows("奇美")]).encode("utf-8-sig")),
    "Unicode text": ("奇美", text([HEADER, *rows("奇美")], "\t", "\r\n").encode("utf-16")),
    "UTF-16 with no mark": ("奇美", text([HEADER, *rows("奇美")]).encode("utf-16-be")),
    "Big5": ("許功蓋", text([TRADITIONAL, *rows("許功蓋")]).encode("big5")),
    "GBK": ("华硕", text([SIMPLIFIED, *rows("华硕")]).encode("gbk")),
    "GBK told by one heading": ("Acme", CLEAN.replace("lot", "批号").encode("gbk")),
    "German Excel": ("Müller, Köln", text([HEADER, *rows("Müller, Köln", "18.05.2012")], ";",
                                          "\r\n").encode("cp1252")),
    "old Mac": ("Acme", CLEAN.replace("\n", "\r")),
    "sep line": ("Acme", "sep=;\n" + CLEAN.replace(",", ";")),
    "title and total": ("Acme", text([["Serial numbers"], ["Date:", "2012-06-01"], [], HEADER,
                                      [""] * 6, *rows(), ["Total", 2]])),
    "headings on each page": ("Acme", text([HEADER, rows()[0], HEADER, rows()[1]])),
    "two rows of headings": ("Acme", text([HEADER, TRADITIONAL, *rows()])),
    "reversed": ("Acme", text(line[::-1] for line in [HEADER, *rows()])),
    "serials swapped": ("Acme", text([HEADER, *([b, a, *rest] for a, b, *rest in rows())])),
    "other headings": ("Acme", text([
        ["序号", "S/N", "CUSTOMER_SN", "Date (yyyy-mm-dd)", "Lot No.", "箱號 Carton", "Ship to", "Qty"],
        *([number, *row, 1] for number, row in enumerate(rows(), 1))])),
    "an unknown heading for the serials": ("Acme", text([["Tag", "Label", *HEADER[2:]], *rows()])),
    "as typed": ("Acme", text([HEADER, *rows()], " , ").replace("00C2", "\u3000'００-c2-")),
    "date numbers": ("Acme", text([HEADER, *rows(date=41047)])),
    "xlsx": ("Acme", workbook([["Packing list"], [], HEADER, *rows()])),
    "xlsx from 1904": ("Acme", workbook([HEADER, *rows()], prepare=from_1904)),
    "xlsx in sheets": ("Acme", workbook([["Notes"], ["none"]], [HEADER, rows()[0]],
                                        [HEADER, rows()[1]])),
    "xlsx with merged cells": ("Acme", workbook([HEADER, *rows()], prepare=merge_box)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_modules(lotmark, form):
    customer, content = FORMS[form]
    lotmark.run("import", "-", stdin=content)
    keys = ("id", "customer_serial", "date", "lot", "box", "customer")
    assert [[module[key] for key in keys] for module in lotmark.json("trace")] == rows(customer,
                                                                                       str(DAY))


def planned(site, content, *options):
    return site.one("import", "-", "--dry-run", *options, stdin=content)


def failures(site, content, *options):
    return [line["error"] for line in site.json("import", "-", *options, stdin=content, status=1)]


def test_a_list_needs_no_headings(lotmark):
    options = ("--model", MONITOR, "--year", 2012)
    assert planned(lotmark, "\r\n".join(SERIALS), *options)["count"] == 2
    result = planned(lotmark, "\n".join(["Received 2012-06-01", *SERIALS]), *options)
    assert result["count"] == 2 and "taken for a title" in result["warnings"][0]

    lines = [[row[2], MONITOR, *row[:2]] for row in rows()]
    assert planned(lotmark, text(lines))["columns"] == {
        "date": "A", "model": "B", "serial": "C", "customer_serial": "D"}


def test_a_bad_first_line_is_not_taken_for_a_title(lotmark):
    for lines in (["00C200025I10042", *SERIALS], ["00C200025I10042"]):
        first, _ = failures(lotmark, "\n".join(lines), "--model", MONITOR, "--year", 2012)
        assert first["message"].startswith("row 1, column A")
    first, _ = failures(lotmark, SERIALS[0] + "\n" + CLEAN.replace("0001", "0003"))
    assert "above the headings" in first["message"]


def test_columns_that_are_not_clear_are_asked_about(lotmark):
    [error] = failures(lotmark, text(rows()))
    assert error["code"] == "ambiguous" and "--columns D=lot" in error["hint"]
    assert planned(lotmark, text(rows()), "--columns", "D=lot,e=Box")["boxes"] == 1

    twice = CLEAN.replace("lot", "carton")
    [error] = failures(lotmark, twice)
    assert "columns D and E could both be the box" in error["message"]
    assert planned(lotmark, twice, "--columns", "Carton=ignore")["ignored"] == ["carton"]


def test_an_unquoted_separator_does_not_shift_the_cells(lotmark):
    assert "7 cells" in failures(lotmark, text([HEADER, *rows("Acme, Inc.")]))[0]["message"]


def test_a_code_page_that_is_not_clear_is_asked_about(lotmark):
    content = text([HEADER, *rows("华硕")]).encode("gbk")
    [error] = failures(lotmark, content)
    assert "华硕\" in gbk" in error["message"] and "--encoding gbk" in error["hint"]
    lotmark.run("import", "-", "--encoding", "gbk", stdin=content)
    assert lotmark.look(SERIALS[0])["customer"] == "华硕"


def test_sheets_that_differ_are_asked_about(lotmark):
    content = workbook([HEADER, rows()[0]], [HEADER[::-1], rows()[1][::-1]])
    [error] = failures(lotmark, content)
    assert "'Page 1' and 'Page 2'" in error["message"] and "--sheet" in error["hint"]
    assert planned(lotmark, content, "--sheet", "page 2")["sheets"] == ["Page 2"]


def test_cells_that_a_spreadsheet_mangled_are_named(lotmark):
    header = ["serial", "model", "date", "lot", "box"]
    cases = [(0, 1200025110001), (0, 1.23457e14), (1, 1.9e82), (3, 1.9e82), (4, DAY), (3, "#N/A")]
    lines = [[f"00C200025J1000{number}", MONITOR, DAY, "L1", 12] for number in range(len(cases))]
    for line, (place, value) in zip(lines, cases):
        line[place] = value
    *found, _ = failures(lotmark, workbook([header, *lines]))
    assert len(found) == len(cases)
    for row, (error, (place, value)) in enumerate(zip(found, cases), 2):
        assert error["message"].startswith(f"row {row} of sheet Page 1, column {'ABCDE'[place]}")
        assert ("holds #N/A" if value == "#N/A" else "a spreadsheet has turned") in error["message"]

    lines = [["1.23457E+14", MONITOR, DAY, "L1"], ["1200025110001", MONITOR, DAY, "L1"],
             [SERIALS[0], MONITOR, DAY, "1.90E+82"]]
    scientific, short, lot, _ = failures(lotmark, text([header, *lines]))
    assert "the number 1.23457E+14" in scientific["message"]
    assert "leading zeros" in short["hint"]
    assert lot["message"].startswith("row 4, column D (lot): a spreadsheet")


def test_a_file_without_serials_is_refused(lotmark):
    for content in ("", "name,price\napple,3\n", workbook([["nothing"]])):
        assert "no column of serials" in failures(lotmark, content)[0]["message"]
    assert planned(lotmark, text([HEADER]))["count"] == 0
    assert lotmark.error("import", "missing.csv", status=3)["code"] == "unreachable"


def test_an_exported_workbook_has_only_text_cells(lotmark, tmp_path):
    lotmark.run("import", "-", stdin=text([HEADER, *rows("=1+1")]).replace("L1", "19E81"))
    lotmark.run("trace", "-o", "all.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "all.xlsx").active
    assert {cell.data_type for line in sheet for cell in line if cell.value is not None} == {"s"}
    assert {"=1+1", "19E81", SERIALS[0]} <= {cell.value for cell in sheet[2]}
    assert sheet["A1"].font.bold and sheet.freeze_panes == "A2"

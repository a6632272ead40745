"""Packing lists as people send them. Each gives exactly its modules, or is refused."""
import io
import zipfile

import pytest
from openpyxl.styles import Font

from support.program import MONITOR
from support.sheets import workbook
from test_lists import spelt

OPTIONS = ("--model", MONITOR, "--year", 2012)


def load(site, content, *options, **others):
    content = spelt(content) if isinstance(content, str) else content
    return site.json("import", "-", *OPTIONS, *options, stdin=content, **others)


def stored(site, *keys):
    return [(int(module["id"][-4:]), *(module[key] for key in keys))
            for module in site.json("trace")]


def sheet(*lines, **options):
    return workbook([[spelt(cell) if isinstance(cell, str) else cell for cell in line]
                     for line in lines], **options)


def in_boxes(*counts):
    boxes = [f"C{number}" for number, count in enumerate(counts, 1) for _ in range(count)]
    return list(enumerate(boxes, 1))


LAYOUTS = {
    "a carton to a row": sheet(["Carton No.", "Serial No.", None, None, "Qty"],
                               ["C1", "{1}", "{2}", "{3}", 3], ["C2", "{4}", "{5}", None, 2],
                               prepare=lambda book: book.active.merge_cells("B1:D1")),
    "numbered places": "Carton,S/N,,\n,1,2,3\nC1,{1},{2},{3}\nC2,{4},{5},\n",
    "from and to": "Carton,Serial,To,Qty\nC1,{1},{3},3\nC2,{4},{5},2\n",
    "several in a cell": 'Carton,Serial\nC1,{1}-{3}\nC2,"{4}\n{5}"\n',
    "side by side": "Carton,S/N,,Carton,S/N\nC1,{1},,C2,{4}\nC1,{2},,C2,{5}\nC1,{3},,,\n",
    "new headings": "Serial,Carton,Lot\n{1}~{3},C1,L1\n\nSerial,Lot,Carton\n{4}~{5},L2,C2\n",
    "ditto": 'Serial,Carton\n{1},C1\n{2},同上\n{3},""""\n{4},C2\n{5},ditto\n',
    "the box's quantity": "S/N,Box,Qty\n{1},C1,3\n{2},C1,3\n{3},C1,3\n{4},C2,\n{5},C2,2\n",
    "totals and signatures": sheet(
        ["PACKING LIST"], ["C/No.", "S/N", "kg"], ["C1", "{1}~{3}", 8], ["Subtotal", 3, 8],
        ["C2", "{4}~{5}", 6], ["Subtotal", 2, 6], ["TOTAL 2", "5 pcs", 14], [],
        ["Prepared by:", "Approved by:"], ["Lin", "Chen"], ["以下空白"]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_module_arrives_and_is_not_issued_again(lotmark, layout):
    [result] = load(lotmark, LAYOUTS[layout])
    assert (result["count"], result["unchanged"]) == (5, 0)
    assert stored(lotmark, "box") == in_boxes(3, 2)
    assert lotmark.lot(1)["first"] == spelt("{6}")


def test_both_serials_may_be_ranges(lotmark):
    load(lotmark, "From,To,Customer SN from,Customer SN to\n{1},{2},{c11},{c12}\n")
    assert stored(lotmark, "customer_serial") == [(1, spelt("{c11}")), (2, spelt("{c12}"))]


def test_both_serials_may_share_a_cell(lotmark):
    load(lotmark, "SN,外箱條碼,客戶\n{1} / {c11},C1,未出貨\n")
    assert stored(lotmark, "customer_serial", "box", "customer") == [
        (1, spelt("{c11}"), "C1", None)]


def change_parts(content, change):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(saved, "w") as copy:
        for name in source.namelist():
            copy.writestr(*change(name, source.read(name)))
    return saved.getvalue()


def with_zero_for_formulas(name, data):
    return name, data.replace(b"<v></v>", b"<v>0</v>").replace(b"<v />", b"<v>0</v>").replace(
        b"<v/>", b"<v>0</v>")


def as_calculated(name, data):
    return name, data.replace(b' fullCalcOnLoad="1"', b"")


FORMULAS = change_parts(sheet(["Serial", "Carton"], ["{1}", "C1"], ["{2}", "=B2"]),
                        with_zero_for_formulas)
REFUSED = [
    ("Carton,S/N,,Qty\nC1,{1},{2},3\n", "the quantity is 3, but 2 modules are listed"),
    ("S/N,Box,Qty\n{1},C1,3\n{2},C1,3\n{3},C2,1\n", "the quantity is 3, but 2 modules"),
    ("S/N,Qty\n{1},1\n{2},1\nTotal,3\n", "the total is 3"),
    ("Carton,S/N\nC1,{1}\nSubtotal,1\nC2,\n", "the serial is missing"),
    ("Serial\n{1}\nCarton: C2\n{2}\n", "'Carton: C2' stands between the rows"),
    ("Left,Right,Qty\n{1},{2},2\n", "reads as a serial"),
    ("{1} 亮點\n{2}\n", "other text beside the serial"),
    ("{1}\n{c1}\n{2}\n{c2}\n", "each two rows may be one module"),
    ("SN\n{1} {2} {c1}\n", "mixes serials and customer serials"),
    ("Serial,Customer\n{1},TBD\n", "'TBD' is a placeholder"),
    ("Serial,Customer\n{1},0\n", "'0' is a placeholder"),
    ("Serial,Carton\n{1},待定\n", "is a placeholder"),
    ("Serial,Carton\n{1},同上\n", "repeats the row above, which has no box"),
    (sheet(["Serial"], ["{1}"], ["=A2"]), "a formula without its result"),
    (FORMULAS, "a formula without its result"),
    (change_parts(FORMULAS, as_calculated), "'0' is a placeholder"),
    ("serial,box\n{1},1-11\n{2},11-1\n", "box 11-1 would be one with 1-11"),
    ("serial,lot\n{1},W1-23\n{2},W123\n", "lot W123 would be one with W1-23"),
    ("Serial,Customer,Ship date\n{1},Acme,2011-01-01\n", "before it was made on 2012-05-18"),
    ("Serial,Customer,Ship date\n{1},Acme,2131-01-01\n", "in the future"),
]


def test_what_cannot_be_right_is_refused(lotmark):
    for content, cause in REFUSED:
        assert cause in load(lotmark, content, status=1)[0]["error"]["message"], content
    assert stored(lotmark) == []


def test_a_stored_name_is_not_merged_with_another_either(lotmark):
    load(lotmark, "serial,box\n{1},C1-11\n")
    first, _ = load(lotmark, "serial,box\n{2},C11-1\n", status=1)
    assert "would be one with C1-11, which is stored" in first["error"]["message"]
    [result] = load(lotmark, "serial,box\n{2},c-1-11\n")
    assert "row 2: box c-1-11 was taken for C1-11, which is stored" in result["warnings"]


def test_half_a_heading_counts_only_if_the_other_half_means_the_same(lotmark):
    [result] = load(lotmark, "Serial,客戶P/N,Ship to,箱數 CTN,Lot (qty)\n{1},0WK2PN,Acme,1,14\n")
    assert result["columns"] == {"serial": "A", "customer": "C"}
    assert any("--columns D=box" in warning for warning in result["warnings"])
    [result] = load(lotmark, "序號 S/N,外箱編號 Carton No.,收貨人 Consignee,出貨日期 Date\n"
                             "{2},C1,Acme,2012-06-01\n")
    assert list(result["columns"]) == ["serial", "box", "customer", "shipped_on"]


MERGED = "Carton,Serial,Customer\nC1,{1},Acme\n,{2},\n,{3},\nC2,{4},Acme\n,{5},\n"


def test_cells_that_were_merged_are_filled_down_or_not_as_told(new_site):
    filled, left = new_site(), new_site()
    [refusal] = load(filled, MERGED, status=1)
    assert {"--fill-down", "--no-fill-down"} <= set(refusal["error"]["hint"].split())
    load(filled, MERGED, "--fill-down")
    assert stored(filled, "box", "customer") == [(*row, "Acme") for row in in_boxes(3, 2)]
    load(left, MERGED, "--no-fill-down")
    assert [box for _, box in stored(left, "box")] == ["C1", None, None, "C2", None]


def test_hidden_and_struck_out_rows_are_counted_and_can_be_left_out(lotmark):
    def hide(book):
        book.active.row_dimensions[3].hidden = True
        book.active["A4"].font = Font(strike=True)
        book.create_sheet("Old").sheet_state = "hidden"

    content = sheet(["Serial"], ["{1}"], ["{2}"], ["{3}"], ["Total", 1], prepare=hide)
    [result] = load(lotmark, content, "--dry-run")
    assert result["count"] == 3
    assert result["warnings"][-2:] == [
        "2 hidden or struck-out rows, from row 3 of sheet Page 1, were read too; --skip-hidden "
        "leaves them out", "hidden sheets were not read: 'Old'; --sheet NAME reads one"]
    load(lotmark, content, "--skip-hidden")
    assert stored(lotmark) == [(1,)]


def test_a_guessed_encoding_is_named_with_a_sample(lotmark):
    content = spelt("Serial,Customer\n{1},東芝\n").encode("shift_jis")
    [result] = load(lotmark, content, "--dry-run")
    assert result["encoding"] == "gbk" and ",搶幣\"" in result["warnings"][-1]
    [result] = load(lotmark, content, "--encoding", "shift_jis")
    assert result["encoding"] is None and stored(lotmark, "customer") == [(1, "東芝")]


def test_a_cell_is_what_it_shows(lotmark):
    def show(book):
        book.active["A2"].number_format = '"00C200025J1"0000'
        book.active["B2"].number_format = '"CTN-"0000'

    load(lotmark, sheet(["Serial", "Carton"], [3, 1], prepare=show))
    assert stored(lotmark, "box") == [(3, "CTN-0001")]


def test_a_workbook_may_have_backslashes_in_its_names(lotmark):
    content = change_parts(sheet(["Serial"], ["{1}"]),
                           lambda name, data: (name.replace("/", "\\"), data))
    assert load(lotmark, content)[0]["count"] == 1

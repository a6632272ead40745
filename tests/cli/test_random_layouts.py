"""One known shipment, laid out at random. It is read exactly or refused, and never in part."""
import random

import pytest

from support.program import MONITOR
from support.sheets import quoted, workbook

ROUNDS = 40  # for each seed; each takes the next free serials
CUSTOMER = "Acme"

SERIAL_HEADINGS = ["Serial", "S/N", "Serial No.", "產品序號", "序列号 S/N", "Panel S/N list", "Tag"]
BOX_HEADINGS = ["Carton", "C/No.", "箱號", "外箱編號 Carton No."]
RANGE_HEADINGS = [("From", "To"), ("S/N (from)", "S/N (to)"), ("起始序號", "結束序號"),
                  ("Serial", "To"), ("Serial", ""), ("S/N (von)", "S/N (bis)"), ("SN1", "SN2")]
FEET = [["Prepared by:", "Approved by:"], ["以下空白"], ["製表：林"], ["Page 1 of 1"]]


def one_to_a_row(chance, boxes):
    return [chance.choice(SERIAL_HEADINGS)], [(box, [serial], 1) for box in boxes
                                              for serial in boxes[box]]


def box_to_a_row(chance, boxes):
    first = chance.choice(SERIAL_HEADINGS)
    headings = chance.choice([[first] + [""] * 6, [first] * 7, [f"SN{n}" for n in range(1, 8)]])
    return headings, [(box, serials + [""] * (7 - len(serials)), len(serials))
                      for box, serials in boxes.items()]


def box_to_a_cell(chance, boxes):
    separator = chance.choice(["\n", ", ", " ", ";", "、", " / "])
    return [chance.choice(SERIAL_HEADINGS)], [(box, [separator.join(serials)], len(serials))
                                              for box, serials in boxes.items()]


def range_in_a_cell(chance, boxes):
    mark = chance.choice(["..", "~", "-", " - ", "～", " to ", "至"])
    kept = chance.choice([4, 99])
    return [chance.choice(SERIAL_HEADINGS)], [
        (box, [serials[0] + mark + serials[-1][-kept:]], len(serials))
        for box, serials in boxes.items()]


def range_in_two_cells(chance, boxes):
    return list(chance.choice(RANGE_HEADINGS)), [(box, [serials[0], serials[-1]], len(serials))
                                                 for box, serials in boxes.items()]


FORMS = [one_to_a_row, box_to_a_row, box_to_a_cell, range_in_a_cell, range_in_two_cells]


def repeated(chance, values, groups):
    """A column in which a value is written out, given once, or dittoed within its group."""
    mark = chance.choice([None, None, None, "", "同上"])
    return [mark if mark is not None and index and groups[index - 1] == groups[index] else value
            for index, value in enumerate(values)]


def lay_out(chance, boxes, slip):
    """Returns the rows. With `slip`, a module goes missing that a quantity still counts."""
    listed = {box: serials[:-1] if slip and index == 1 else serials
              for index, (box, serials) in enumerate(boxes.items())}
    headings, rows = chance.choice(FORMS)(chance, listed)
    names = [box for box, _, _ in rows]
    groups = [[[heading, *(cells[place] for _, cells, _ in rows)]
               for place, heading in enumerate(headings)],
              [[chance.choice(BOX_HEADINGS), *repeated(chance, names, names)]],
              [["Customer", *repeated(chance, [CUSTOMER] * len(rows), names)]]]
    has_total = chance.random() < 0.5
    if chance.random() < 0.5 or (slip and not has_total):
        counts = [len(boxes[box]) for box in names]
        groups.append([[chance.choice(["Qty", "數量", "Q'ty (pcs)"]),
                        *repeated(chance, counts, names)]])
    if chance.random() < 0.3:
        groups.append([[chance.choice(["No.", "序號"]), *range(1, len(rows) + 1)]])
    if chance.random() < 0.3:
        groups.append([["Remark", *(chance.choice(["", "ok", "new film"]) for _ in rows)]])
    chance.shuffle(groups)
    header, *lines = map(list, zip(*(column for group in groups for column in group)))
    if chance.random() < 0.2:
        lines.insert(chance.randrange(1, len(lines)), chance.choice([header, []]))
    top = chance.choice([[], [["PACKING LIST"], []],
                         [["Order:", "PO-771"], ["Date:", "2012-06-01"]]])
    total = sum(map(len, boxes.values()))
    foot = [[chance.choice([f"Total: {total} pcs", f"合計 {total} 片"])]] if has_total else []
    return [*top, header, *lines, *foot, *chance.sample(FEET, chance.randrange(3))]


def save(chance, lines):
    if chance.random() < 0.3:
        return workbook([[None if cell == "" else cell for cell in line] for line in lines])
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16"])
    return quoted(lines, chance.choice(",;\t")).encode(encoding)


def shipment(chance, number):
    sizes = [chance.randint(4, 7) for _ in range(chance.randint(3, 9))]
    serials = iter(f"00C200025J1{number * 100 + n:04d}" for n in range(1, 100))
    return {f"R{number}/{box}": [next(serials) for _ in range(size)]
            for box, size in enumerate(sizes, 1)}


@pytest.mark.parametrize("seed", range(3))
def test_a_shipment_is_read_exactly_or_refused(lotmark, seed):
    chance = random.Random(seed)
    wanted, whole, read = set(), 0, 0
    for number in range(ROUNDS):
        boxes = shipment(chance, number)
        slip = chance.random() < 0.2
        lines = lay_out(chance, boxes, slip)
        content = save(chance, lines)
        *_, result = lotmark.json("list", "read", "-", stdin=content, status=None)
        assert "error" in result or result["ids"] == sum(boxes.values(), []), lines

        words = ["import", "-", "--model", MONITOR, "--year", 2012]
        *_, result = lotmark.json(*words, stdin=content, status=None)
        if "--fill-down" in result.get("error", {}).get("hint", ""):
            *_, result = lotmark.json(*words, "--fill-down", stdin=content, status=None)
        if "error" not in result:
            wanted |= {(serial, box, CUSTOMER) for box in boxes for serial in boxes[box]}
        found = {(m["id"], m["box"], m["customer"]) for m in lotmark.json("trace")}
        assert found == wanted, lines
        whole += not slip
        read += "error" not in result
    assert read >= 0.8 * whole  # refusing everything would pass the rest

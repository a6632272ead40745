"""Tables as people save them."""
import csv
import io

import openpyxl


def text(lines, separator=",", end="\n"):
    """Joins the cells with no regard for separators inside them."""
    return "".join(separator.join(map(str, line)) + end for line in lines)


def quoted(lines, separator=","):
    saved = io.StringIO()
    csv.writer(saved, delimiter=separator).writerows(lines)
    return saved.getvalue()


def workbook(*sheets, prepare=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, lines in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Page {number}")
        for line in lines:
            sheet.append(line)
    prepare(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()

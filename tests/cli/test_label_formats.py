"""What is drawn: every format at every resolution, read back by programs that are not ours."""
import base64
import binascii
import json
import re
import xml.etree.ElementTree as ElementTree
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import Image, ImageDraw

from label_reading import (DPIS, FORMATS, ZplRenderer, builtin, cut, dmtx, dots, draw,
                           has_all_ink_of, ink, output_of, pdf_page, same_ink, zbar)
from support.program import MONITOR, TV, Lotmark

SERIAL = "00C200025J10001"
CUSTOMER_SERIAL = "CMN0E20AC6TN1NP125I0001"


@pytest.fixture(scope="module")
def renderer():
    with ZplRenderer() as running:
        yield running


@pytest.fixture(scope="module")
def plant(server, tmp_path_factory):
    """A lot of seven in a full box on a pallet, and one TV module."""
    connection = server.new_database()
    site = Lotmark(tmp_path_factory.mktemp("labels"), LOTMARK_DB=connection)
    site.serials = site.modules(7, "--name", "LOT-1", factory="GEMN")
    site.box_id = site.box(*site.serials)
    site.pallet_id = site.one("pallet", "open")["id"]
    site.run("pack", site.pallet_id, site.box_id)
    [site.tv] = site.modules(1, model=TV)
    yield site
    server.drop_database(connection)


def barcodes(template):
    return [element for element in template["elements"] if element["type"] == "barcode"]


def every_format(site, renderer, template, dpi, *words):
    """The label in each format. Checks that all show the same, and the bars dot for dot."""
    def write_and_draw(extension):
        path = site.folder / f"label.{extension}"
        site.run("label", *words, "--dpi", dpi, "-o", path)
        return draw(path, dpi, (template["width"], template["height"]), renderer)

    with ThreadPoolExecutor() as pool:
        pictures = list(pool.map(write_and_draw, FORMATS))
    png = pictures[0]
    for extension, picture in zip(FORMATS[1:], pictures[1:]):
        if extension != "zpl":  # whose font is the printer's
            assert has_all_ink_of(picture, png, dpi), extension
            assert has_all_ink_of(png, picture, dpi), extension
        for element in barcodes(template):
            first, this = cut(png, element, dpi), cut(picture, element, dpi)
            if "unless" in element:
                continue  # its box holds the other arrangement's text
            if extension == "zpl" and element["symbology"] == "datamatrix":
                # A printer encodes in its own way, so only the place and the size are the same.
                assert ink(first).getbbox() == ink(this).getbbox()
            else:
                assert same_ink(first, this), (extension, element)
    return pictures


def own_template(site, *elements, width=80, height=40):
    template = {"format": 1, "kind": "module", "width": width, "height": height,
                "elements": elements}
    (site.folder / "own.json").write_text(json.dumps(template, ensure_ascii=False))
    return template


@pytest.mark.parametrize("dpi", DPIS)
@pytest.mark.parametrize("name, symbology", [("nameplate", "CODE-128"),
                                             ("nameplate-code39", "CODE-39")])
def test_linear_nameplates_read_back(plant, renderer, name, symbology, dpi):
    template = builtin(name)
    for picture in every_format(plant, renderer, template, dpi, SERIAL, "--template", name):
        assert zbar(picture) == [f"{symbology}:{SERIAL}", f"{symbology}:{CUSTOMER_SERIAL}"]


@pytest.mark.parametrize("dpi", DPIS)
def test_data_matrix_nameplate_reads_back(plant, renderer, dpi):
    name = "nameplate-datamatrix"
    template = builtin(name)
    for picture in every_format(plant, renderer, template, dpi, SERIAL, "--template", name):
        found = [dmtx(cut(picture, element, dpi)) for element in barcodes(template)]
        assert found == [SERIAL, CUSTOMER_SERIAL]


@pytest.mark.parametrize("dpi", DPIS)
def test_box_label_reads_back(plant, renderer, dpi):
    template = builtin("box")
    fields = [f"3S{plant.box_id}", f"1P{MONITOR}", "2PC2", "Q7", "1TLOT-1", "16D20120518", "4LTW",
              *(f"S{serial}" for serial in plant.serials)]
    bars, matrix = barcodes(template)
    for picture in every_format(plant, renderer, template, dpi, plant.box_id):
        assert zbar(cut(picture, bars, dpi)) == [f"CODE-128:{plant.box_id}"]
        assert dmtx(cut(picture, matrix, dpi)) == "[)>\x1e06\x1d" + "\x1d".join(fields) + "\x1e\x04"


def test_pallet_label_reads_back(plant, renderer):
    for picture in every_format(plant, renderer, builtin("pallet"), 203, plant.pallet_id):
        assert zbar(picture) == [f"CODE-128:{plant.pallet_id}"]


def test_a_model_without_a_customer_serial_has_one_barcode(plant, renderer):
    plant.run("label", plant.tv, "-o", "tv.zpl")
    assert zbar(draw(plant.folder / "tv.zpl", 203, (85, 30), renderer)) == [f"CODE-128:{plant.tv}"]


@pytest.mark.parametrize("dpi, module", [(203, 2), (300, 3), (600, 6)])
def test_png_is_one_bit_with_whole_modules_and_quiet_zones(plant, dpi, module):
    plant.run("label", SERIAL, "--dpi", dpi, "-o", "plate.png")
    picture = Image.open(plant.folder / "plate.png")
    assert picture.mode == "1"
    assert [round(value) for value in picture.info["dpi"]] == [dpi, dpi]
    y = dots(22, dpi)
    row = "".join("#" if picture.getpixel((x, y)) == 0 else " " for x in range(picture.width))
    before, *bars, after = (len(run) for run in re.findall("#+| +", row))
    assert set(bars) == {module, 2 * module, 3 * module, 4 * module}
    assert min(before, after) >= 10 * module


def test_a_character_has_the_same_dots_wherever_it_stands(plant):
    words = {"type": "text", "text": " ".join("0" * 12), "size": 2.5,
             "x": 2, "y": 2, "width": 70, "height": 7}
    own_template(plant, words)
    plant.run("label", SERIAL, "--template", "own.json", "--dpi", 203, "-o", "zeros.png")
    line = ink(Image.open(plant.folder / "zeros.png").convert("L"))
    inked_columns = bytes(line.getprojection()[0])
    shapes = [line.crop((found.start(), 0, found.end(), line.height)).tobytes()
              for found in re.finditer(b"\1+", inked_columns)]
    assert (len(shapes), len(set(shapes))) == (12, 1)


def test_pdf_has_a_true_size_page_for_each_label(plant):
    plant.run("label", "LOT-1", plant.box_id, "-o", "all.pdf")
    facts = output_of("pdfinfo", "-l", 99, plant.folder / "all.pdf").decode()
    sizes = [tuple(round(float(side) / 72 * 25.4, 2) for side in size)
             for size in re.findall(r"size: +([\d.]+) x ([\d.]+) pts", facts)]
    assert sizes == [(85, 30)] * 7 + [(100, 150)]
    assert f"CODE-128:{plant.serials[6]}" in zbar(pdf_page(plant.folder / "all.pdf", 300, page=7))


@pytest.mark.parametrize("paper, name, per_page", [("a4", "A4", 18), ("Letter", "letter", 16)])
def test_sheets_hold_a_grid_of_labels(lotmark, paper, name, per_page):
    serials = lotmark.modules(20, "--name", "L", model=TV)
    lotmark.run("label", "L", "--sheet", paper, "--gap", "3,2", "-o", "sheet.pdf")
    path = lotmark.folder / "sheet.pdf"
    assert f"({name})" in output_of("pdfinfo", path).decode()
    expected = [f"CODE-128:{serial}" for serial in serials]
    assert zbar(pdf_page(path, 300)) == expected[:per_page]
    assert zbar(pdf_page(path, 300, page=2)) == expected[per_page:]


def test_raster_zpl_is_the_png_in_checked_bands(plant):
    """The renderer accepts a bad checksum, so this unpacks the bands itself."""
    plant.run("label", plant.box_id, "--dpi", 600, "-o", "box.png")
    zpl = plant.run("label", plant.box_id, "--dpi", 600, "--raster", "--format", "zpl",
                    "-o", "-").stdout
    expected = Image.open(plant.folder / "box.png").convert("L")
    bands = re.findall(r"\^FO0,(\d+)\^GFA,(\d+),\2,(\d+),:Z64:([^:]+):(\w{4})\^FS", zpl)
    assert len(bands) > 1 and "^FD" not in zpl
    rows = b""
    for top, size, stride, text, checksum in bands:
        assert int(checksum, 16) == binascii.crc_hqx(text.encode(), 0)
        assert int(top) * int(stride) == len(rows)
        band = zlib.decompress(base64.b64decode(text))
        assert len(band) == int(size) <= 99999
        rows += band
    assert same_ink(Image.frombytes("1", expected.size, rows, "raw", "1;I").convert("L"), expected)


@pytest.mark.parametrize("raster", [[], ["--raster"]])
def test_an_offset_moves_the_whole_label(plant, renderer, raster):
    def corners(*options):
        plant.run("label", SERIAL, *raster, *options, "-o", "moved.zpl")
        return ink(draw(plant.folder / "moved.zpl", 203, (85, 30), renderer)).getbbox()

    left, top, right, bottom = corners()
    assert corners("--offset=-1,0.5") == (left - 8, top + 4, right - 8, bottom + 4)


def test_chinese_logos_and_qr_codes_print_in_every_format(plant, renderer):
    logo = Image.new("RGBA", (200, 100))
    ImageDraw.Draw(logo).rectangle((0, 0, 99, 99), fill="navy")
    (plant.folder / "art").mkdir()
    logo.save(plant.folder / "art/logo.png")
    words = {"type": "text", "text": "奇美電子 液晶显示模组", "size": 5,
             "x": 2, "y": 2, "width": 60, "height": 7}
    mark = {"type": "logo", "file": "art/logo.png", "x": 2, "y": 12, "width": 40, "height": 12.7}
    code = {"type": "barcode", "symbology": "qrcode", "data": "{serial}", "module": 0.5,
            "x": 50, "y": 12, "width": 20, "height": 20}
    template = own_template(plant, words, mark, code)
    pictures = every_format(plant, renderer, template, 300, SERIAL, "--template", "own.json")
    expected = ink(cut(pictures[0], words, 300))
    for picture in pictures:
        assert zbar(picture) == [f"QR-Code:{SERIAL}"]
        assert ink(cut(picture, mark, 300)).getbbox() == pytest.approx((0, 0, 150, 150), abs=1)
        found = ink(cut(picture, words, 300))
        assert found.getbbox() == pytest.approx(expected.getbbox(), abs=2)
        assert found.histogram()[255] == pytest.approx(expected.histogram()[255], rel=0.25)
    assert same_ink(cut(pictures[0], words, 300), cut(pictures[-1], words, 300))
    text = output_of("pdftotext", plant.folder / "label.pdf", "-").decode()
    assert text.split() == words["text"].split()


@pytest.mark.parametrize("text", ["^XZ~JR_5E", "A>5<&\"']]>", "\\&`d029|"])
def test_users_text_stays_text(plant, renderer, text):
    bars = {"type": "barcode", "symbology": "code128", "data": text, "module": 0.25,
            "x": 2, "y": 2, "width": 70, "height": 8}
    matrix = {**bars, "symbology": "datamatrix", "module": 0.5, "y": 12, "width": 20, "height": 20}
    words = {"type": "text", "text": text, "size": 4, "x": 25, "y": 15, "width": 50, "height": 6}
    template = own_template(plant, bars, matrix, words)
    for picture in every_format(plant, renderer, template, 203, SERIAL, "--template", "own.json"):
        assert zbar(picture) == [f"CODE-128:{text}"]
        assert dmtx(cut(picture, matrix, 203)) == text
    zpl = (plant.folder / "label.zpl").read_text()
    assert zpl.count("^XZ") == 1 and "~" not in zpl
    drawing = ElementTree.parse(plant.folder / "label.svg")
    assert [path.get("aria-label") for path in drawing.findall("*[@aria-label]")] == [text]


def test_the_printers_font_stays_in_the_room_that_was_checked(plant, renderer):
    characters = [chr(code) for code in range(33, 127) if chr(code) not in "{}"]
    lines = [{"type": "text", "text": character * 12, "size": 3, "align": "right",
              "x": 2 + 42 * (i % 4), "y": 2 + 6 * (i // 4), "width": 40, "height": 5.5}
             for i, character in enumerate(characters)]
    template = own_template(plant, *lines, width=172, height=142)
    png, *_, zpl = every_format(plant, renderer, template, 203, SERIAL, "--template", "own.json")
    for line in lines:
        wider = {**line, "width": 41.5}
        ours, printers = (ink(cut(picture, wider, 203)).getbbox() for picture in (png, zpl))
        assert printers[0] >= ours[0] - 4 and printers[2] <= dots(40, 203) + 1, line["text"]

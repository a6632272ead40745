"""Makes the inputs that each fuzz target starts from:  seeds.py TARGET FOLDER"""
import io
import json
import pathlib
import re
import struct
import subprocess
import sys
import zipfile

from PIL import Image, ImageFilter

ROOT = pathlib.Path(__file__).resolve().parents[2]
SERIALS = ["00C200025J10042", "00C20025J10042", "CMN0E20AC6TN1NP225I0042", "FNAS2159MK0006285",
           "CN0WK2PN7426105K007YA00", "CN0WK2PN7426105K007Y"]
DATES = ["2012-05-18", "18.5.2012", "5/18/12 1:05 PM", "18-May-12", "Friday May 18th 2012",
         "2012年5月18日", "民國101/05/18", "20120518", "41047.5", "2012-05-18T10:00:00+08:00"]


def serial():
    return [*SERIALS, "]C000-c2-0-00-25J-1-0042\r\n", "*００Ｃ２00025J10042*", "2012/5/18",
            "m230hge-l20"]


def carton():
    fields = ["3SBX12051800001", "1PM230HGE-L20", "Q2", "16D20120518", "10D1220", "1TLT1", "4LTW",
              "2PC2", *("S" + text for text in SERIALS[:3])]
    separators = [("\x1e", "\x1d", "\x04"), ("␞", "␝", "␄"), ("<RS>", "<GS>", "<EOT>"),
                  ("~", "|", "!"), ("^^", "^]", "^D")]
    return [f"]d1[)>{rs}06{gs}{gs.join(fields)}{rs}{eot}" for rs, gs, eot in separators]


def catalog():
    builtin = json.loads((ROOT / "src/serial/catalog.json").read_text())
    documented = re.findall(r"```json\n(.*?)```", (ROOT / "docs/catalog.md").read_text(), re.S)
    entries = [{section: {name: entry}} for section in ("tables", "factories", "schemes", "models")
               for name, entry in builtin[section].items()]
    return documented + [json.dumps(entry) for entry in entries]


def template():
    box = {"x": 3, "y": 2, "width": 60, "height": 14}
    font = {"size": 4, "min_size": 2, "bold": True, "align": "center", "valign": "middle"}
    elements = [
        {"type": "text", "text": "{customer}\n{serial}", "otherwise": "-", "inverse": True, **font},
        {"type": "text", "text": "{{{lots}}} {empty}", "font": "Liberation Mono", **font},
        {"type": "list", "items": "{lots}", "if": "serial", "size": 3, "min_size": 2},
        {"type": "frame", "thickness": 0.5, "name": "border"},
        *({"type": "barcode", "symbology": kind, "data": data, "module": 0.25, "unless": "empty"}
          for kind, data in [("code128", "{serial}>^~"), ("code39", "LT-1"),
                             ("datamatrix", "{serial}\x1d_"), ("qrcode", "{customer}")])]
    line = {"type": "line", "x": 1, "y": 18.5, "width": 60, "height": 0.3}

    def label(element):
        return json.dumps({"format": 1, "kind": "module", "description": "Seed", "width": 70,
                           "height": 20, "elements": [{**box, **element}, line]}).encode()

    logo = label({"type": "logo", "file": "logo.png", "align": "right", "valign": "bottom"})
    image = Image.linear_gradient("L").resize((17, 9))
    pictures = [*(saved(image.convert(mode), "PNG") for mode in "1 L LA RGBA I;16".split()),
                saved(image.quantize(4), "PNG", transparency=0),
                *(saved(Image.new("1", size), "PNG") for size in [(1, 1), (4096, 1), (1, 4096)])]
    # The target takes the format from an input's length.
    hidden = [label({**elements[0], "if": "empty"}) + b" " * count for count in range(4)]
    return [*map(label, elements), *hidden, *(logo + picture for picture in pictures)]


def text():
    samples = {"序號,客戶\r\n00C200025J10042,奇美電子\r": ["big5", "gbk", "utf-8", "utf-16"],
               "Seriennummer;Größe\n\n1;Müller é": ["cp1252", "utf-8-sig", "utf-16-be"]}
    return [sample.encode(encoding) for sample, encodings in samples.items()
            for encoding in encodings]


def workbook_parts(sheet):
    """In the order that fuzz_workbook.c has them."""
    def relationships(*links):
        return "<Relationships>" + "".join(
            f"<Relationship Id='{kind}' Type='x/{kind}' Target='{target}'/>"
            for kind, target in links) + "</Relationships>"

    return {
        "xl/sheet.xml": f"<worksheet>{sheet}</worksheet>",
        "xl/strings.xml": "<sst><si><t>a_x000A_b_xD83D__xDE00_</t></si>"
                          "<si><r><t>東</t></r><rPh><t>ト</t></rPh></si></sst>",
        "xl/styles.xml": "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[$-404]e/m/d'/>"
                         "<numFmt numFmtId='165' formatCode='00000'/></numFmts><cellXfs>"
                         "<xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/></cellXfs>"
                         "</styleSheet>",
        "xl/book.xml": "<workbook><workbookPr date1904='1'/><sheets>"
                       "<sheet name='A' state='visible' r:id='worksheet'/></sheets></workbook>",
        "xl/_rels/book.xml.rels": relationships(("worksheet", "sheet.xml"),
                                                ("sharedStrings", "/xl/strings.xml"),
                                                ("styles", "../xl/styles.xml")),
        "_rels/.rels": relationships(("officeDocument", "xl/book.xml"))}


SHEETS = [
    "<row r='7'><c r='C7' t='inlineStr'><is><t>2012-05-18</t></is></c><c t='s'><v>1</v></c></row>",
    "<row><c s='1'><v>41047.5</v></c><c s='2'><v>42</v></c><c t='d'><v>2012-05-18</v></c></row>",
    "<row><c t='b'><v>1</v></c><c t='e'><v>#N/A</v></c><c t='str'><f>A1</f></c></row>",
    "<row><c><v>1E+9</v></c><c t='s'><v>0</v></c></row><row><c><v>2</v></c></row><row/>"
    "<mergeCells><mergeCell ref='B1:C3'/><mergeCell ref='A2:A4'/></mergeCells>"]


def workbook():
    return ["\f".join(workbook_parts(sheet).values()) for sheet in SHEETS]


def table():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in workbook_parts("".join(SHEETS)).items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return [packed.getvalue(), *text(), *(f"serial\tdate\n1\t{date}\n" for date in DATES),
            'sep=;\r\n"a ""b""\n";="007";\'=1;\u3000x\r\n;;\r\n']


def layout():
    a, b, c, d = (f"00C200025J1000{number}" for number in (1, 3, 4, 9))
    other = "CMN0E20AC6TN1NP125I0001"
    return [f"PACKING LIST\n箱號 Carton,S/N,,Qty\nC1,{a},{b},2\n同上,{c}~{d},,6\nTotal,,,8\nPage 1\n",
            f"No,From,To,No,From,To\n1,{a},{b},2,{c},0009\n\nSerial;Lot\nCarton: C2\n",
            f"Carton\tSerial\tCustomer SN\tCustomer\nC1\t{a}\t{other}\tAcme\n\t{b}\t\t\n",
            'Lot,Pallet,Qty\nWO-1,P1..P3,14\n合計 14 片\n',
            f'WO-1,{a}\n"{b}-{c}\n]C0{d}"\n[)>\x1e06\x1d3SB,1\x1e\x04\n' + f"{a},~,{d}\n" * 50]


def printer():
    def frames(*texts):
        return "".join(f"\x02{frame}\x03\r\n" for frame in texts)

    return [frames("030,1,0,1245,019,0,0,0,000,0,0,0", "001,0,0,0,1,2,6,0,00000002,1,000", "12,0"),
            frames("\r\n PRINTER STATUS\r\n ERRORS: 1 00000000 00010005\r\n"
                   " WARNINGS: 0 00000000 00000000\r\n"),
            frames("ZT410-300dpi,V75.19.15Z,12,8176KB"),
            "socket://printer:9100", "socket://[::1]", "file:labels.zpl", "file:///dev/usb/lp0"]


def saved(image, kind, **options):
    out = io.BytesIO()
    image.save(out, kind, **options)
    return out.getvalue()


def bmp(bits, compression, table_bytes, pixels):
    """A 4 x 2 picture of the kinds that Pillow does not write."""
    start = 54 + len(table_bytes)
    colours = len(table_bytes) // 4 if bits <= 8 else 0
    return struct.pack("<2sI4xIIiiHHII8xII", b"BM", start + len(pixels), start, 40, 4, 2, 1, bits,
                       compression, len(pixels), colours, 0) + table_bytes + pixels


def picture():
    image = Image.linear_gradient("L").resize((17, 9))
    turned = Image.Exif()
    turned[0x0112] = 6
    modes = {"PNG": "1 L P LA RGBA I;16", "JPEG": "L RGB CMYK", "TIFF": "1 L P RGBA CMYK I;16",
             "WEBP": "RGB RGBA", "BMP": "1 P RGB RGBA", "PPM": "1 L RGB I"}
    palette = bytes(4) + b"\xff\xff\xff\0"
    return [
        *(saved(image.convert(mode), kind) for kind in modes for mode in modes[kind].split()),
        *(saved(image, kind, exif=turned) for kind in ("PNG", "JPEG", "WEBP", "TIFF")),
        saved(image, "JPEG", progressive=True), saved(image, "WEBP", lossless=True),
        saved(image, "TIFF", compression="tiff_lzw", save_all=True, append_images=[image]),
        saved(image.convert("1"), "TIFF", compression="group4"),
        bmp(8, 1, palette, b"\2\1\0\2\1\0\0\0\0\3\1\0\1\0\0\1"),
        bmp(4, 2, palette, b"\4\x01\0\0\0\4\x10\x01\0\1"),
        bmp(16, 3, struct.pack("<3I", 0xF800, 0x7E0, 0x1F), bytes(range(16))),
        "P1 2 2 0 1 1 0", "P2\n# note\n2 1 999 0 999\n", "P3 1 1 255 1 2 3\n"]


def reader():
    seeds = []
    for kind, data in [("code128", "A1042"), ("code39", "LT12"), ("datamatrix", SERIALS[0]),
                       ("qrcode", SERIALS[0])]:
        drawn = subprocess.run(["zint", "-b", kind, "-d", data, "--direct", "--filetype=png",
                                "--quietzones", "--notext", "--height=12"],
                               capture_output=True, check=True).stdout
        sharp = Image.open(io.BytesIO(drawn)).convert("L")
        large = sharp.resize((sharp.width * 3 // 2, sharp.height * 3 // 2), Image.BICUBIC)
        soft = large.filter(ImageFilter.GaussianBlur(0.8)).rotate(97, Image.BICUBIC, True,
                                                                  fillcolor=255)
        seeds += [bytes([image.width - 1]) + image.tobytes() for image in (sharp, soft)]
    return seeds


def write(target, folder):
    """Writes the seeds of `target` into `folder`, and returns their paths."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for number, seed in enumerate(globals()[target]()):
        paths.append(folder / f"seed-{number}")
        paths[-1].write_bytes(seed.encode() if isinstance(seed, str) else seed)
    return paths


if __name__ == "__main__":
    write(sys.argv[1], pathlib.Path(sys.argv[2]))

"""The source keeps to the order of folders, and to the libraries, in docs/architecture.md."""
import re

from support.program import ROOT

ORDER = ["base", "serial", "label", "reader", "printer", "table", "list", "store", "remote",
         "exchange", "ops", "station", "server", "cli"]
OWNERS = {
    "base": "iconv|sodium", "label": "zint|cairo|pango|fontconfig|glib|zlib",
    "reader": "ZXing|jpeglib|jerror|png|tiff|webp", "table": "csv|zip|expat|xlsxwriter",
    "store": "libpq", "remote": "curl", "station": "sqlite", "server": "microhttpd",
}
PUBLIC = {"error": "base", "catalog": "serial", "serial": "serial", "label": "label",
          "reader": "reader", "session": "ops", "lotmark": "base"}


def includes(folder):
    for path in sorted(folder.rglob("*")):
        if path.suffix in (".c", ".h", ".cpp"):
            for mark, name in re.findall(r'^\s*#\s*include ([<"])(.*?)[>"]', path.read_text(),
                                         re.M):
                yield path.relative_to(ROOT), mark, name


def test_the_document_lists_the_real_folders_in_order():
    listed = re.findall(r"^\| `src/(\w+)`", (ROOT / "docs/architecture.md").read_text(), re.M)
    assert listed == ORDER
    assert sorted(path.name for path in (ROOT / "src").iterdir()) == sorted(ORDER)


def test_a_folder_uses_only_those_above_it():
    for place, folder in enumerate(ORDER):
        for path, mark, name in includes(ROOT / "src" / folder):
            if mark == '"':
                assert name.split("/")[0] in ORDER[:place + 1], f"{path} includes {name}"
            elif name.startswith("lotmark/"):
                assert PUBLIC[name[len("lotmark/"):-2]] in ORDER[:place + 1], f"{path}: {name}"


def test_each_library_belongs_to_one_folder():
    for path, mark, name in includes(ROOT / "src"):
        owners = [folder for folder, names in OWNERS.items() if re.match(names, name)]
        assert mark == '"' or owners in ([], [path.parts[1]]), f"{path} includes {name}"


def test_the_public_headers_show_no_other_library():
    for path, _, name in includes(ROOT / "include"):
        assert re.fullmatch(r"lotmark/\w+\.h|std(bool|def|int)\.h", name), f"{path} includes {name}"

"""GS1 symbols, which versions of ZXing-C++ decode differently."""
import pytest

from label_reading import output_of

GTIN = "09501101530003"


def scan(site, kind, batch):
    """The text that is read, or else the code of the error."""
    output_of("zint", "-b", kind, "--gs1", "-d", f"[01]{GTIN}[10]{batch}[21]XYZ", "--quietzones",
              "--scale", "2", "-o", site.folder / "symbol.png")
    row = site.one("scan", "symbol.png", status=None)
    return row.get("text") or row["error"]["code"]


@pytest.mark.parametrize("kind, batch", [
    ("gs1_128", "AB%1"), ("datamatrix", "AB%1"), ("qrcode", "AB1")])
def test_fields_are_read_with_their_separators(offline, kind, batch):
    assert scan(offline, kind, batch) == f"01{GTIN}10{batch}\x1d21XYZ"


def test_a_qr_code_with_a_percent_sign_is_read_whole_or_not_at_all(offline):
    assert scan(offline, "qrcode", "AB%1") in (f"01{GTIN}10AB%1\x1d21XYZ", "not_found")

"""Users' text: names that look alike are one, nothing hides in it, and no server changes that."""
import functools
import subprocess

import pytest

from support import postgres
from support.program import ROOT, Lotmark
from support.service import serving

TURKISH = "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'tr-TR'"
BYTES = "TEMPLATE template0 ENCODING SQL_ASCII LOCALE 'C'"
ODD_SETTINGS = {
    "standard_conforming_strings": "off", "backslash_quote": "off", "array_nulls": "off",
    "transform_null_equals": "on", "extra_float_digits": "-12", "bytea_output": "escape",
    "quote_all_identifiers": "on", "IntervalStyle": "sql_standard", "DateStyle": "'German, DMY'",
    "session_replication_role": "replica", "plpgsql.extra_errors": "'all'",
    "default_transaction_isolation": "serializable", "search_path": "pg_catalog",
}
SPELLINGS = [
    ["Acme", "Ac\u200bme", "\u200fAcme", "\ufeffAcme", "\u202aAcme\u202c", "Acme\u200d", "ＡＣＭＥ",
     "Ac\u00adme\u00a0", "Acme\ufe0f", "Ac\U000e0041me", "\u3164Acme", "Acme\u2800",
     "Ac\U0001d159me\ufffc"],
    ["Asus Inc", "ASUS  INC", "asus\u3000inc"],
    ["Aus Inc"],
    ["Vestel Elektronik", "VESTEL ELEKTRONİK", "VESTEL ELEKTRONIK"],
    ["Điện Tử Ωμέγα", "ĐIỆN TỬ ΩΜΈΓΑ"],
    ["冠捷", "冠\u200d捷", "冠捷\u3000"],
    ["a\\b 'c'"],
]


@pytest.fixture
def site_on(server, tmp_path):
    """Makes the program on a database with these options of CREATE DATABASE, and these settings."""
    connections = []

    def make(options="", settings=None):
        connections.append(server.new_database(options))
        for name, value in (settings or {}).items():
            postgres.query(server.connection(),
                           f"ALTER DATABASE {connections[-1].split('=')[-1]} SET {name} = {value}")
        site = Lotmark(tmp_path, LOTMARK_DB=connections[-1])
        site.sql = functools.partial(postgres.query, connections[-1] + " client_encoding=UTF8")
        return site

    yield make
    for connection in connections:
        server.drop_database(connection)


def customers(site, *filters):
    return [(one["customer"], one["count"])
            for one in site.one("trace", *filters, "--summary")["customers"]]


@pytest.mark.parametrize("options, settings", [(TURKISH, {}), (BYTES, {}), ("", ODD_SETTINGS)],
                         ids=["Turkish", "SQL_ASCII", "settings"])
def test_results_are_the_same_on_any_server(site_on, options, settings):
    site = site_on(options, settings)
    serials = iter(site.modules(30))
    for spellings in SPELLINGS:
        for name in spellings:
            site.run("ship", next(serials), "--to", name, "--ref", "INV-I")
    assert customers(site, "ref=inv-i") == sorted(
        ((names[0], len(names)) for names in SPELLINGS), key=lambda row: (-row[1], row[0].encode()))
    assert customers(site, "customer=acme\u200e") == [("Acme", len(SPELLINGS[0]))]

    site.run("printer", "add", "LINE-I", "file:///dev/null")
    assert "already" in site.error("printer", "add", "line-i", "file:///dev/null")["message"]
    site.run("printer", "remove", "line-i")
    site.run("token", "create", "IT", "--role", "viewer")
    assert "already" in site.error("token", "create", "it", "--role", "viewer")["message"]
    site.run("token", "revoke", "it")
    site.run("subscription", "add", "EDI", "https://erp.invalid/hook")
    assert site.one("config", "TIMEZONE", "ASIA/TAIPEI")["value"] == "Asia/Taipei"
    assert "Asia/Taipei" in site.error("config", "timezone", "GMT+8")["hint"]
    serial = next(serials)
    site.run("station", "scan", "pack", serial, "--station", "a", "--at", "2024-03-01T08:15:02Z")
    assert site.look(serial)["history"][-1]["at"] == "2024-03-01T16:15:02+08:00"
    assert site.one("subscription", "remove", "edi")["waiting"] == 2
    site.run("db", "check")


@pytest.mark.parametrize("character", "\n\x1b\x7f\x85\x9b\u2028")
def test_a_control_character_is_refused(lotmark, character):
    text = f"Ac{character}me"
    assert f"U+{ord(character):04X}" in lotmark.error("ship", "X", "--to", text)["message"]
    for variable in ("LOTMARK_USER", "LOTMARK_STATION"):
        done = lotmark.run("box", "open", "M230HGE-L20", env={variable: text}, status=1)
        assert "control characters" in done.stderr


def test_nothing_hides_in_what_is_stored(lotmark):
    [serial] = lotmark.modules(1, "--name", "\u202eWO\u2060-1")
    assert lotmark.look("WO\u202c1")["id"] == "WO-1"
    assert "empty" in lotmark.error("ship", serial, "--to", "\u200b\u3000", status=2)["message"]
    with serving(lotmark) as service:
        service.post("/v1/holds", {"ids": [serial], "reason": "می\u200cخواهم \u202egnorw"},
                     headers={"Lotmark-Station": "dock%E2%80%AE"})
        service.post("/v1/scans", {"station": "a\u200b", "mode": "pack", "queued": True,
                                   "text": "x\n2  forged\x1b\u202e\x9b"}, 404)
    event = lotmark.look(serial)["history"][-1]
    assert (event["reason"], event["station"]) == ("می\u200cخواهم gnorw", "dock")
    refusal = lotmark.one("refusal", "list", "--station", "a")
    assert refusal["text"] == "x␊2  forged␛" and refusal["message"].isprintable()


def test_the_program_and_the_database_clean_alike(lotmark):
    [serial] = lotmark.modules(1)
    codes = [*range(0xA1, 0xB0), 0x34F, 0x61C, *range(0x115E, 0x1162), *range(0x17B3, 0x17B7),
             *range(0x180A, 0x1811), *range(0x2000, 0x2028), *range(0x202A, 0x2071), 0x3164,
             0x2800, 0x1D159,
             0xFE00, 0xFE0F, 0xFE10, 0xFEFF, 0xFFA0, *range(0xFFEF, 0xFFFE), 0x1BCA3, 0x1BCA4,
             0x1D172, 0x1D173, 0x1D17A, 0x1D17B, 0xE0001, 0xE0100, 0xE01EF, 0xE0FFF, 0xE1000]
    for base in "aé":
        text = "".join(base + chr(code) for code in codes) + "."
        assert [(lotmark.one("hold", serial, "--reason", text)["reason"],)] == lotmark.sql(
            "SELECT clean_text(%s)", text)


STORED_BY_1_0 = r"""
    SET session_replication_role = replica;
    INSERT INTO customer (key, name) VALUES ('t1', U&'冠\200B捷'), ('t2', U&'\FEFF冠捷\009B'),
                                            ('t3', U&'\200B');
    INSERT INTO container (kind, state, key, name, customer_id, reference, shipped_on)
    SELECT 'shipment', 'shipped', 'S' || key, 'S' || key, id, U&'DN\009B-\202E2', '2020-01-01'
    FROM customer WHERE key LIKE 't_';
    UPDATE container SET key = upper(key) WHERE key LIKE 'St_';
    UPDATE module SET state = 'shipped', shipment_id = (SELECT id FROM container WHERE key = 'ST2')
    WHERE serial = '00C200025J10018';
    INSERT INTO event (at, kind, actor, station, count, container_id, reason, detail)
    SELECT now(), 'ship', E'li\nforged', U&'d\202Eock', 1, id, U&'a\0085b', '{"file": "a\nb"}'
    FROM container WHERE key = 'ST2';
    INSERT INTO movement (event_id, shipment_id, serial, state)
    SELECT (SELECT max(id) FROM event), shipment_id, serial, state FROM module
    WHERE serial = '00C200025J10018';
    UPDATE lot SET key = U&'WO1\202C', name = U&'WO-1\202C' WHERE key <> 'WO1' AND name LIKE '批%';
    UPDATE refusal SET text = E'x\n9  forged';
    INSERT INTO station (name, mode, actor, last_heard)
    VALUES (U&'line-1\200B', 'pack', '', '2020-01-01');
    INSERT INTO token (name, role, digest) VALUES (U&'operator\200F', 'viewer', 'x');
"""


def test_what_release_1_0_stored_is_cleaned_and_twin_customers_become_one(lotmark):
    subprocess.run([postgres.BIN / "pg_restore", "--no-owner", "--no-acl", "-d",
                    lotmark.env["LOTMARK_DB"], ROOT / "tests/fixtures/database-1.0.0.backup"],
                   check=True)
    lotmark.sql(STORED_BY_1_0)
    lotmark.run("db", "migrate")
    assert customers(lotmark, "customer=冠捷") == [("冠捷", 7)]
    assert lotmark.one("trace", "ref=dn-2")["id"] == "00C200025J10018"
    lotmark.run("packing-list", "ST2", "-o", "list.pdf")
    shipped = lotmark.look("00C200025J10018")["history"][-1]
    assert [shipped[key] for key in ("by", "station", "reason", "detail")] == [
        "li␊forged", "dock", "a b", {"file": "a␊b"}]
    assert "\n9" not in lotmark.run("refusal", "list").stdout
    assert [lotmark.look(name)["count"] for name in ("WO-1", "WO-1~2")] == [18, 2]
    assert [station["id"] for station in lotmark.json("station", "list")] == ["line-1"]
    assert lotmark.one("token", "revoke", "operator~2")["role"] == "viewer"
    assert lotmark.sql("SELECT count(*) FROM event WHERE detail ? 'merged_into'") == [(2,)]
    lotmark.run("db", "check")

"""What `import` stores, and what it refuses. The forms of file are in test_import_files.py."""
import random

import pytest

from support.program import MONITOR, TV
from support.sheets import quoted

DAY = "2012-05-18"
TABLES = "lot batch module container customer counter event movement involvement held".split()


def serial(number, prefix="00C200025J1"):
    return f"{prefix}{number:04d}"


def customers(number, prefix="CMN0E20AC6TN1NP125I"):
    return serial(number, prefix)


def table(*rows):
    return quoted(rows)


def modules(numbers, **columns):
    """A file of monitor modules. A column is one value, or a function of the module's number."""
    columns = {"serial": serial, "customer_serial": customers, "date": DAY, **columns}
    return table(columns, *([value(number) if callable(value) else value
                             for value in columns.values()] for number in numbers))


def load(site, text, *options):
    return site.one("import", "-", *options, stdin=text)


def contents(site):
    return {name: site.sql(f"SELECT t::text FROM lotmark.{name} t ORDER BY 1") for name in TABLES}


def refusals(site, text, *options):
    """The bad rows of a file that must be refused and change nothing, by row number."""
    site.run("db", "status")
    before = contents(site)
    *failures, last = site.json("import", "-", *options, stdin=text, status=1)
    assert "nothing was imported" in last["error"]["message"]
    assert contents(site) == before
    return {failure["row"]: {**failure, **failure["error"]} for failure in failures}


def test_modules_arrive_with_their_fields_lot_and_place(lotmark):
    result = load(lotmark, modules(range(1, 10), lot="WO-7", box=lambda n: f"B-{(n + 6) // 7}",
                                   pallet="P1", factory="nbcmi"))
    assert [result[key] for key in ("count", "lot_ids", "boxes", "pallets")] == [9, ["WO-7"], 2, 1]

    module = lotmark.look(customers(8))
    assert [module[key] for key in ("id", "model", "date", "lot", "state", "box", "pallet")] == [
        serial(8), MONITOR, DAY, "WO-7", "packed", "B-2", "P1"]
    assert (module["zbd"], module["factory"]) == (True, "LEOO")
    assert module["fields"]["gate_ic"]["value"] == "Himax"
    [event] = module["history"]
    assert (event["event"], event["by"]) == ("import", "tester")
    assert [lotmark.look(name)["count"] for name in ("wo7", "B1", "P1")] == [9, 7, 9]
    lotmark.run("db", "check")


def test_counters_move_past_what_is_imported(lotmark):
    load(lotmark, modules([42, 7], customer_serial=lambda n: customers(n + 100)))
    lot = lotmark.lot(1)
    assert (lot["first"], lot["customer_first"]) == (serial(43), customers(143))

    load(lotmark, modules([8], customer_serial=customers(8)))
    assert lotmark.lot(1)["first"] == serial(44)


def test_a_second_import_changes_nothing_even_after_the_modules_moved(lotmark):
    text = modules(range(1, 9), box=lambda n: "B1" if n < 8 else "", held=lambda n: n == 8)
    load(lotmark, text)
    lotmark.run("ship", "B1", "--to", "Acme")
    lotmark.run("release", serial(8), "--reason", "checked")
    before = contents(lotmark)
    result = load(lotmark, text)
    assert (result["count"], result["unchanged"]) == (0, 8)
    assert contents(lotmark) == before


def test_a_file_that_has_grown_adds_only_its_new_rows(lotmark):
    columns = {"lot": "L1", "box": lambda n: f"B{(n + 6) // 7}", "pallet": "P1", "shipment": "S1",
               "customer": "Acme"}
    load(lotmark, modules(range(1, 6), **columns))
    result = load(lotmark, modules(range(1, 10), **columns))
    assert (result["count"], result["unchanged"]) == (4, 5)
    assert [lotmark.look(name)["count"] for name in ("L1", "B1", "P1", "S1")] == [9, 7, 9, 9]
    lotmark.run("db", "check")


def test_a_dry_run_finds_the_same_and_stores_nothing(lotmark):
    load(lotmark, modules([1], lot="L1"))
    before = contents(lotmark)
    text = modules([1, 2, 3], lot="L1", customer=lambda n: "Acme" if n > 1 else "")
    planned = load(lotmark, text, "--dry-run")
    assert contents(lotmark) == before
    assert refusals(lotmark, modules([1], lot="L2"), "--dry-run").keys() == {2}
    assert load(lotmark, text) == {**planned, "dry_run": False}


def test_every_bad_row_is_reported_with_its_column_and_cause(lotmark):
    good = {"serial": "", "customer_serial": "", "model": MONITOR, "date": DAY, "lot": "L1",
            "state": "", "box": "", "pallet": "", "customer": "", "held": "", "factory": ""}
    cases = [
        ({"serial": "00C200025I10042"}, "A", "'I' is not a day"),
        ({"serial": "00C2"}, "A", "wrong length"),
        ({"serial": ""}, "A", "missing"),
        ({"serial": serial(1)}, "A", "duplicate: it is in row 2"),
        ({"customer_serial": customers(1)}, "B", "duplicate: it is in row 2"),
        ({"customer_serial": serial(999)}, "B", "not a serial and a customer serial"),
        ({"customer_serial": customers(2), "model": "M215HGE-L23"}, "B", "code of M230HGE-L20"),
        ({"model": "M230HGE-L2O"}, "C", "M230HGE-L2O"),
        ({"date": "2012-05-19"}, "D", "is of 2012-05-18"),
        ({"date": "last week"}, "D", "not a date"),
        ({"model": "M215HGE-L23"}, "E", "lot L1 has model M215HGE-L23 here, and M230HGE-L20"),
        ({"lot": serial(5000)}, "E", "reads as a serial"),
        ({"state": "lost"}, "F", "'lost'"),
        ({"state": "packed"}, "F", "in no box"),
        ({"box": "l-1"}, "G", "is the ID of a lot in row 2"),
        ({"customer_serial": customers(3), "box": "B1", "pallet": "P2"}, "G",
         "box B1 has pallet P2 here, and none in row 2"),
        ({"box": "B1"}, "G", "box B1 has grade ordinary here, and ZBD in row 2"),
        ({"pallet": "P3"}, "H", "in no box"),
        ({"state": "shipped"}, "I", "no customer"),
        ({"customer": "two\nlines"}, "I", "one line"),
        ({"held": "perhaps"}, "J", "'perhaps'"),
        ({"factory": "MOON"}, "K", "MOON"),
    ]
    rows = [{"customer_serial": customers(1), "box": "B1"}, *(change for change, _, _ in cases)]
    found = refusals(lotmark, table(good, *({**good, "serial": serial(number), **row}.values()
                                            for number, row in enumerate(rows, 1))))
    assert sorted(found) == list(range(3, len(cases) + 3))
    for row, (_, column, cause) in enumerate(cases, 3):
        assert cause in found[row]["message"]
        assert found[row]["message"].startswith(f"row {row}, column {column} (")
        assert found[row]["column"] == column


def test_a_box_takes_no_more_than_its_capacity(lotmark):
    found = refusals(lotmark, modules(range(1, 10), box="B1"))
    assert sorted(found) == [9, 10]
    assert "full at 7" in found[9]["message"]


@pytest.mark.parametrize("columns, cause", [
    ({"customer_serial": customers(9)}, f"with the customer serial {customers(1)}"),
    ({"serial": serial(9)}, f"{serial(1)} is stored with the customer serial"),
    ({"customer_serial": "", "model": "M215HGE-L23"}, "stored as model M230HGE-L20"),
    ({"date": "2022-05-18"}, "made on 2012-05-18"),
    ({"lot": "L2"}, "stored in lot L1"),
    ({"factory": "GEMN"}, "no factory"),
    ({"box": "B1"}, "never been where this row puts it"),
    ({"state": "scrapped"}, "never been where this row puts it"),
    ({"held": "yes"}, "never been on hold"),
])
def test_a_row_that_contradicts_a_stored_module_is_refused(lotmark, columns, cause):
    lotmark.lot(1, "--name", "L1")
    assert cause in refusals(lotmark, modules([1], **columns))[2]["message"]


def test_stored_lots_and_containers_are_not_mistaken_for_those_of_the_file(lotmark):
    lotmark.lot(1, "--name", "TV1", model=TV)
    own = lotmark.box()
    load(lotmark, modules(range(1, 8), box="1"))
    load(lotmark, modules([8], box="2", shipment="S1", customer="Acme"))
    for columns, cause in [
        ({"lot": "TV1"}, f"already stored, for {TV}"),
        ({"box": "tv-1"}, "already the ID of a lot"),
        ({"box": own}, "was not imported"),
        ({"box": "1"}, "no room"),
        ({"box": "1", "pallet": "P1"}, "on no pallet"),
        ({"box": "2"}, "in shipment S1"),
        ({"shipment": "S1", "customer": "Other"}, "for Acme"),
    ]:
        assert cause in refusals(lotmark, modules([20], **columns))[2]["message"]

    prefixes = ("--box-prefix", "DN7/", "--pallet-prefix", "P")
    load(lotmark, modules([20], box="1", pallet="1"), *prefixes)
    assert [lotmark.look(serial(20))[key] for key in ("box", "pallet")] == ["DN7/1", "P1"]


def test_the_year_and_the_model_are_asked_for_and_never_guessed(lotmark):
    text = "".join(f"{serial(number)}\n" for number in range(1, 101))
    found = refusals(lotmark, text)
    assert len(found) == 3 and "--model" in found[1]["hint"]

    found = refusals(lotmark, text, "--model", MONITOR)
    assert found[1]["code"] == "ambiguous"
    assert "2012-05-18 or 2022-05-18" in found[1]["message"] and "--year" in found[1]["hint"]

    found = refusals(lotmark, text, "--model", MONITOR, "--year", 2013)
    assert "not of 2013" in found[100]["message"]
    load(lotmark, text, "--model", MONITOR, "--year", "2015-2024")
    assert lotmark.look(serial(100))["date"] == "2022-05-18"


def test_a_year_column_or_the_models_own_years_settle_it(lotmark):
    load(lotmark, table(["S/N", "Model", "Year"], [serial(1), "n0e20", 2012],
                        ["00C20085J10001", TV]))
    assert lotmark.look(serial(1))["date"] == DAY
    assert lotmark.look("00C20085J10001")["date"] == "2008-05-18"


def test_the_serial_settles_day_against_month_and_nothing_else_is_guessed(lotmark):
    may, june = serial(1, "00C20002561"), serial(1, "00C20002651")
    text = table(["serial", "date"], [may, "05/06/2012"], [june, "05/06/2012"])
    assert refusals(lotmark, text, "--model", MONITOR, "--date-order", "dmy").keys() == {2}
    load(lotmark, text, "--model", MONITOR)
    assert [lotmark.look(text)["date"] for text in (may, june)] == ["2012-05-06", "2012-06-05"]

    text = modules([1], customer="Acme", ship_date="06/07/2012")
    assert "--date-order" in refusals(lotmark, text)[2]["hint"]
    load(lotmark, text, "--date-order", "dmy")
    assert lotmark.look(serial(1))["shipped_on"] == "2012-07-06"


def test_a_customer_may_have_only_customer_serials(lotmark):
    text = table(["Carton No.", "Serial No."], *(["C1", customers(number)] for number in (1, 2)))
    load(lotmark, text, "--year", 2012)
    module = lotmark.look(customers(2))
    assert [module[key] for key in ("id", "customer_serial", "model", "box")] == [
        customers(2), customers(2), MONITOR, "C1"]
    assert load(lotmark, text, "--year", 2012)["count"] == 0
    assert "no other serial" in refusals(lotmark, modules([1]))[2]["message"]

    lot = lotmark.lot(1)
    assert lot["customer_first"] == customers(3)
    assert load(lotmark, customers(3), "--year", 2012)["unchanged"] == 1


def test_old_codes_are_imported_with_a_warning(lotmark):
    result = load(lotmark, modules([1, 2], customer_serial=lambda n: customers(
        n, "CMN0E2006CTN1CN125I")))
    assert result["count"] == 2
    assert [warning.split(" '")[0] for warning in result["warnings"]] == [
        "row 2: customer_revision", "row 2: module_location"]


def test_rows_without_a_shipment_are_shipped_together_by_customer(lotmark):
    names = ["Acme Ltd", "ACME\u00a0 Ltd",
             "=cmd|' /C calc'!A0", "Robert'); DROP TABLE\\module;--"]
    assert load(lotmark, modules(range(4), customer=names.__getitem__))["shipments"] == 3
    assert [lotmark.look(serial(number))["customer"] for number in range(4)] == [
        "Acme Ltd", "Acme Ltd", *names[2:]]


def test_shipments_without_an_id_are_limited_to_what_a_day_can_number(lotmark):
    text = modules(range(50001), serial=lambda n: serial(n % 9000, f"00C200025J{n // 9000 + 1}"),
                   customer_serial="", model=MONITOR, customer="Acme", ref=str)
    assert lotmark.error("import", "-", stdin=text)["code"] == "limit"


def test_the_order_of_rows_does_not_matter(lotmark):
    numbers = list(range(1, 3001))
    random.Random(4).shuffle(numbers)
    text = modules(numbers, customer_serial=lambda n: customers(3001 - n),
                   lot=lambda n: f"L{n % 3}", box=lambda n: f"B{n // 7}")
    load(lotmark, text)
    assert {(m["id"], m["customer_serial"], m["lot"], m["box"]) for m in lotmark.json("trace")} == {
        (serial(n), customers(3001 - n), f"L{n % 3}", f"B{n // 7}") for n in numbers}
    assert [lotmark.look("L0")[key] for key in ("first", "last")] == [serial(3), serial(3000)]
    assert load(lotmark, text)["unchanged"] == 3000


def test_imports_and_lots_at_the_same_moment_share_no_serial(lotmark, tmp_path):
    (tmp_path / "history.csv").write_text(modules(range(1001, 3001)))
    first = lotmark.lot(1)["id"]
    commands = [("import", "history.csv"), ("lot", "create", MONITOR, 5, "--like", first, "--date",
                                            DAY)] * 3
    for process in [lotmark.start(*words) for words in commands]:
        _, errors = process.communicate()
        assert process.returncode == 0, errors
    assert lotmark.one("db", "status")["modules"] == 2016
    lotmark.run("db", "check")


@pytest.mark.parametrize("name", ["all.csv", "all.xlsx"])
def test_what_trace_exports_imports_into_an_empty_database(new_site, name):
    plant, copy = new_site(), new_site()
    monitors = plant.modules(30, "--name", "19E81", factory="LEOO")
    boxes = [plant.box(*monitors[start:start + 7]) for start in (0, 7, 14)]
    pallet = plant.one("pallet", "open", "--capacity", 2)["id"]
    plant.run("pack", pallet, *boxes[:2])
    plant.run("ship", pallet, monitors[21], "--to", "=Acme, \"Inc\" 客戶", "--ref", "0012")
    plant.run("return", monitors[0], "--reason", "flicker")
    plant.run("scrap", monitors[14], monitors[22], "--reason", "dropped")
    plant.run("hold", monitors[1], monitors[15], monitors[23], "--reason", "driver")
    plant.box(*plant.modules(3, model=TV), model=TV)
    load(plant, customers(500), "--year", 2022)
    plant.run("trace", "-o", name)

    copy.run("import", name)
    assert copy.json("trace") == plant.json("trace")
    assert copy.look(monitors[3])["fields"] == plant.look(monitors[3])["fields"]
    assert copy.lot(1)["first"] == plant.lot(1)["first"]
    copy.run("db", "check")
    assert [site.one("import", name)["count"] for site in (plant, copy)] == [0, 0]

    assert "on hold" in copy.error("pack", copy.box(), monitors[23])["message"]
    copy.run("release", monitors[23], "--reason", "checked")
    copy.run("return", monitors[2], "--reason", "flicker")
    copy.run("unpack", monitors[14], "--reason", "scrap")
    copy.run("db", "check")


def test_people_are_told_what_was_read(lotmark):
    text = modules([1, 2], lot="L1", Remarks="ok")
    assert lotmark.run("import", "-", stdin=text).stdout.split() == """
        Imported 2 modules from standard input
        Lots L1
        Columns A serial, B customer_serial, C date, D lot
        Ignored columns Remarks""".split()


@pytest.mark.parametrize("options, status, cause", [
    (["--year", "12"], 1, "not a year"),
    (["--date-order", "dym"], 2, "dym"),
    (["--columns", "A=cereal"], 2, "cereal"),
    (["--columns", "Carton=box"], 1, "no column CARTON"),
    (["--model", "M230"], 1, "M230"),
    (["--encoding", "klingon"], 2, "klingon"),
    (["--sheet", "1"], 2, "no sheets"),
])
def test_a_wrong_option_is_named(lotmark, options, status, cause):
    error = lotmark.error("import", "-", *options, stdin=modules([1]), status=status)
    assert cause in error["message"]


def test_one_serial_of_two_warns_that_the_other_counter_stays(lotmark):
    words = ["import", "-", "--model", "M230HGE-L20", "--year", "2012"]
    [warning] = lotmark.one(*words, stdin="00C200025J10042\n")["warnings"]
    assert "the other's counter does not move" in warning
    both = "serial,customer_serial\n00C200025J10043,CMN0E20AC6TN1NP225I0043\n"
    assert lotmark.one(*words, stdin=both)["warnings"] == []

"""`export epcis`: what it says, against GS1's schema and against the database."""
import json
import random

import jsonschema
import pytest

from support.epcis import BASE, Replay, export, ids_in, name_of
from support.program import MONITOR, ROOT
from support.service import serving

SCHEMA = ROOT.parent / "shared/epcis/EPCIS-JSON-Schema.json"


def import_history(site, line):
    """Two files with modules in every state. The second adds to a box of the first."""
    def serial(number):
        return f"00C200025J{line}{number:04d}"

    def box(name, pallet=""):
        return f"{name}{line},{pallet and pallet + str(line)}"

    first = [f"{serial(1)},{box('CA', 'PA')},,,", f"{serial(2)},{box('CB', 'PA')},,,",
             f"{serial(3)},{box('CC', 'PB')},Old & Co,,", f"{serial(4)},{box('CD')},Old & Co,,",
             f"{serial(5)},,,Old & Co,,", f"{serial(6)},,,,returned,", f"{serial(7)},,,,scrapped,",
             f"{serial(8)},,,,,yes", f"{serial(9)},{box('CE')},,,"]
    second = [f"{serial(10)},{box('CA', 'PA')},,,", f"{serial(11)},{box('CF', 'PA')},,,"]
    for rows in first, second:
        (site.folder / "old.csv").write_text(
            "\n".join(["serial,box,pallet,customer,state,held", *rows]))
        site.run("import", "old.csv", "--model", MONITOR, "--year", 2012)


def column(site, sql):
    return [row[0] for row in site.sql(sql)]


def work_at_random(site, service, chance, steps):
    """Many of these are refused, which must leave no trace either."""
    def some(sql, most=3):
        found = sorted(column(site, sql))
        return chance.sample(found, min(len(found), chance.randint(1, most))) or ["nothing"]

    def modules(state, most=3):
        return some(f"SELECT serial FROM module WHERE state = '{state}'", most)

    def containers(condition, most=2):
        return some(f"SELECT name FROM container WHERE {condition}", most)

    def post(path, body):
        answer = service.ask("POST", path, body)
        assert answer.status < 500, answer.body
        return answer.json

    def scan(*texts, mode="pack"):
        for text in texts:
            post("/v1/scans", {"station": "line 1/左", "mode": mode, "text": text, "to": "冠捷",
                               "at": chance.choice([None, "2020-01-02T03:04:05Z"])})

    def fill_box():
        box = post("/v1/boxes", {"model": MONITOR})["id"]
        post(f"/v1/containers/{box}/pack", {"ids": modules(chance.choice(["issued", "returned"]))})
        post(f"/v1/containers/{box}/close", {"partial": True})

    def fill_pallet():
        pallet = post("/v1/pallets", {})["id"]
        post(f"/v1/containers/{pallet}/pack",
             {"ids": containers("kind = 'box' AND state = 'closed' AND pallet_id IS NULL", 3)})

    def act(path, *choices, **more):
        return lambda: post(path, {"ids": chance.choice(choices)(), **(more or {"reason": "why"})})

    actions = [
        fill_box, fill_box, fill_box, fill_pallet, fill_pallet,
        lambda: scan(*modules("issued"), chance.choice(["CMD.UNDO", "CMD.CLOSE"])),
        lambda: scan(*containers("state = 'closed' AND pallet_id IS NULL"), mode="ship"),
        act("/v1/unpackings", lambda: modules("packed"), lambda: modules("scrapped", 1),
            lambda: containers("state <> 'shipped'", 1)),
        act("/v1/shipments", lambda: modules("issued"), lambda: modules("returned"),
            lambda: containers("kind = 'pallet' AND state <> 'shipped'", 1), to="Acme"),
        act("/v1/returns", lambda: modules("shipped"), lambda: containers("state = 'shipped'", 1)),
        act("/v1/scrappings", lambda: modules("packed", 1), lambda: modules("issued", 1)),
        act("/v1/holds", lambda: modules("shipped"), lambda: some("SELECT serial FROM held")),
        act("/v1/releases", lambda: some("SELECT serial FROM held", 1)),
    ]
    for _ in range(steps):
        chance.choice(actions)()


def busy_plant(site, seed, steps):
    chance = random.Random(seed)
    site.run("config", "timezone", "America/St_Johns")
    site.lot(150, "--name", "WO/1 a")
    with serving(site) as service:
        for line in (2, 3):
            import_history(site, line)
            work_at_random(site, service, chance, steps // 2)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_replay_arrives_where_the_database_is(lotmark, seed):
    busy_plant(lotmark, seed, 200)
    events = export(lotmark)
    assert {event["lotmark:event"] for event in events} == {
        "commission", "pack", "unpack", "ship", "return", "scrap", "hold", "release"}
    assert any(event.get("lotmark:reason") == "undone at the station" for event in events)
    assert len({event["eventID"] for event in events}) == len(events)

    replay = Replay(events)
    modules = lotmark.sql("SELECT serial, box, pallet, shipment, state, held FROM module_view")
    for serial, box, pallet, shipment, state, held in modules:
        assert replay.place(serial) == (box, pallet, shipment), serial
        assert (serial in replay.scrapped) == (state == "scrapped")
        assert bool(replay.holds[serial]) == held
    containers = lotmark.sql(
        "SELECT name, name_of(pallet_id) FROM container WHERE kind <> 'shipment'")
    assert [(name, replay.parent.get(name)) for name, _ in containers] == containers
    assert len(replay.known) == len(modules) + len(containers)

    for shipment in column(lotmark, "SELECT name FROM container WHERE kind = 'shipment'")[:12]:
        own = export(lotmark, "--shipment", shipment)
        sent = {module["id"] for module in lotmark.json("packing-list", shipment)}
        replay = Replay(own)
        assert replay.known & {serial for serial, *_ in modules} == sent
        assert {serial for serial in sent if replay.place(serial)[2] == shipment} == {
            module[0] for module in modules if module[3] == shipment}
        assert {event["bizTransactionList"][0]["bizTransaction"] for event in own
                if "bizTransactionList" in event} == {f"{BASE}/bt/{shipment}"}
        whole = {event["eventID"]: event for event in events}
        assert all(whole.get(event["eventID"], event) == event for event in own)


@pytest.mark.skipif(not SCHEMA.exists(), reason="GS1's schema is not beside the checkout")
def test_documents_fit_the_schema_of_gs1(lotmark):
    validator = jsonschema.Draft7Validator(json.loads(SCHEMA.read_text()),
                                           format_checker=jsonschema.FormatChecker())
    validator.validate(json.loads(lotmark.run("export", "epcis").stdout))
    busy_plant(lotmark, 3, 120)
    document = json.loads(lotmark.run("export", "epcis").stdout)
    events = document["epcisBody"]["eventList"]
    assert len({event["bizStep"] for event in events}) == 8
    validator.validate(document)
    events[-1]["bizStep"] = "urn:epcglobal:cbv:bizstep:packing"
    assert not validator.is_valid(document)


def test_what_an_event_says(lotmark):
    lotmark.run("config", "timezone", "Asia/Kathmandu")
    serials = lotmark.modules(8, "--name", "WO/1")
    box = lotmark.box(*serials[:7])
    shipment = lotmark.one("--station", "dock #2", "ship", box, serials[7], "--to", '冠 "A"/B',
                           "--ref", "DN-1")["id"]
    made, opened, packed, shipped = export(lotmark)
    assert made["epcList"] == [f"{BASE}/obj/{serial}" for serial in serials]
    assert made["ilmd"] == {"cbvmda:lotNumber": "WO/1", "lotmark:model": MONITOR,
                            "lotmark:date": "2012-05-18", "lotmark:zbd": True}
    assert made["lotmark:customerSerials"][1] == {
        "lotmark:serial": serials[1],
        "lotmark:customerSerial": lotmark.look(serials[1])["customer_serial"]}
    assert (ids_in(opened), opened["lotmark:kind"]) == ([box], "box")
    assert (packed["type"], name_of(packed["parentID"])) == ("AggregationEvent", box)
    [(time,)] = lotmark.sql("SELECT at FROM event WHERE kind = 'ship'")
    assert shipped.pop("eventID").startswith("urn:uuid:")
    assert shipped.pop("lotmark:sequence") > packed["lotmark:sequence"]
    assert shipped == {
        "type": "ObjectEvent", "action": "OBSERVE", "bizStep": "shipping",
        "disposition": "in_transit", "eventTime": time.strftime("%FT%T.%fZ"),
        "eventTimeZoneOffset": "+05:45",
        "epcList": [f"{BASE}/obj/{serials[7]}", f"{BASE}/obj/{box}"],
        "readPoint": {"id": f"{BASE}/loc/dock%20%232"},
        "bizTransactionList": [{"type": "desadv", "bizTransaction": f"{BASE}/bt/{shipment}"}],
        "destinationList": [{"type": "owning_party",
                             "destination": f"{BASE}/sd/%E5%86%A0%20%22A%22%2FB"}],
        "lotmark:customer": '冠 "A"/B', "lotmark:ref": "DN-1", "lotmark:event": "ship",
        "lotmark:shippedOn": lotmark.look(serials[7])["shipped_on"]}


def test_a_large_event_is_split(lotmark):
    serials = lotmark.modules(2001, "--name", "big")
    lotmark.run("hold", "big", "--reason", "audit")
    events = export(lotmark)
    assert [len(ids_in(event)) for event in events] == [1000, 1000, 1] * 2
    assert [name for event in events for name in ids_in(event)] == serials * 2
    assert len({event["eventID"] for event in events}) == 6


def test_ids_outlast_a_restore_and_are_never_used_again(lotmark, new_site):
    [serial] = lotmark.modules(1)
    lotmark.run("db", "backup", "old.backup")
    restored = new_site()
    restored.run("db", "restore", "old.backup")
    for site in lotmark, restored:
        site.run("scrap", serial, "--reason", "cracked")
    (made, lost), (made_again, other) = export(lotmark), export(restored)
    assert made == made_again
    assert lost["lotmark:sequence"] < other["lotmark:sequence"]
    assert lost["eventID"] != other["eventID"]

    lotmark.run("config", "timezone", "Asia/Taipei")
    elsewhere = json.loads(lotmark.run("export", "epcis").stdout)["epcisBody"]["eventList"]
    assert [event["eventID"] for event in elsewhere] == [made["eventID"], lost["eventID"]]


def test_the_recipe_of_an_id_never_changes(lotmark):
    """The value is SHA-256 of "S 7 2000000 1000001 unpack 3 A\\nB", marked as version 8."""
    lotmark.run("db", "migrate")
    assert lotmark.sql(
        "SELECT epcis_event_id('S', 7, %s, %s, 'unpack', 3, %s)::text",
        "1970-01-01 00:00:02Z", "1970-01-01 00:00:01.000001Z", "A\nB"
    ) == [("89453322-f91a-82d2-8150-c660a17d2fcc",)]


def test_days_are_the_factorys_and_a_late_scan_keeps_its_time(lotmark, service):
    lotmark.run("config", "timezone", "Asia/Taipei")
    serials = lotmark.modules(3)
    times = ["2020-03-01T15:59:59Z", "2020-03-02T16:00:00Z", "2020-03-01T16:00:00Z"]
    for serial, at in zip(serials, times):
        service.post("/v1/scans", {"station": "a", "mode": "pack", "text": serial, "at": at})
    whole = export(lotmark)
    assert [ids_in(event) for event in whole[2:]] == [[serial] for serial in serials]
    assert export(lotmark, "--from", "2020-03-02", "--to", "2020-03-02") == [whole[4]]
    assert export(lotmark, "--to", "2020-03-01") == whole[1:3]
    assert export(lotmark, "--from", "2020-03-03") == [whole[0], whole[3]]
    assert export(lotmark, "--to", "2019-01-01") == []
    assert "after" in lotmark.error("export", "epcis", "--from", "2020-03-02",
                                    "--to", "2020-03-01")["message"]


def test_without_a_base_uri_it_claims_no_domain_and_warns(lotmark):
    [serial] = lotmark.modules(1)
    for options in ([], ["--json"]):
        done = lotmark.run("export", "epcis", *options)
        [event] = json.loads(done.stdout)["epcisBody"]["eventList"]
        assert event["epcList"][0].startswith("https://lotmark.invalid/")
        assert "config base_uri" in done.stderr
    assert lotmark.one("export", "epcis", "-o", "all.jsonld")["warnings"]

    lotmark.run("config", "base-uri", "https://id.example.com/")
    assert lotmark.one("export", "epcis", "-o", "all.jsonld") == {
        "file": "all.jsonld", "count": 1, "base_uri": "https://id.example.com", "warnings": []}
    kept = (lotmark.folder / "all.jsonld").read_text()
    assert f'"https://id.example.com/obj/{serial}"' in kept

    for bad in ("example.com", "ftp://example.com", "https://a.example/?x", 'https://a.example/"',
                "https://u:p@a.example", "https://", "https://a.example/é"):
        assert "not a base URI" in lotmark.error("config", "base_uri", bad)["message"]
    lotmark.error("export", "epcis", "--base-uri", "nonsense", "-o", "all.jsonld")
    assert "not a shipment" in lotmark.error("export", "epcis", "--shipment", serial)["message"]
    lotmark.error("export", "epcis", "-o", "/dev/full", status=3)
    assert (lotmark.folder / "all.jsonld").read_text() == kept


def test_through_the_service(lotmark, service):
    lotmark.box(*lotmark.modules(2))
    events = export(lotmark)
    answer = service.ask("GET", f"/v1/epcis?base_uri={BASE}", role="viewer", status=200)
    assert answer.headers["Content-Type"] == "application/ld+json"
    assert json.loads(answer.body)["epcisBody"]["eventList"] == events

    remote = service.client("viewer")
    assert export(remote) == events
    assert "placeholder" in remote.run("export", "epcis").stderr
    assert remote.one("export", "epcis", "-o", "all.2026")["file"] == "all.2026"
    service.post("/v1/commands/export.epcis", {}, 400)
    assert "EPCISDocument" not in service.log.read_text()

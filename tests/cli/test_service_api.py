"""The routes against their description, and who may use them."""
import json
import re
import urllib.parse

import jsonschema

from support.program import MONITOR, MONITOR_FIELDS, ROOT
from support.service import ROLES, serving

# Written out from the rules, not from the program: the least role of each command.
LEAST_ROLE = {
    "operator": "box open, pallet open, pack, close, unpack, ship, return, label, print, "
                "print settle, print confirm, printer test, refusal dismiss",
    "supervisor": "lot create, import, hold, release, scrap, print void, restore confirm",
    "admin": "token create, token list, token revoke, config, printer add, printer remove, "
             "db check, subscription add, subscription list, subscription change, "
             "subscription skip, subscription remove",
    "local": "catalog check, template check, db status, db start, db stop, db migrate, db backup, "
             "connect, backup start, backup run, backup check, backup stop, "
             "db restore, db guard, subscription deliver",
    "viewer": "decode, encode, catalog, scan, lookup, trace, lot list, hold list, packing-list, "
              "label copy, list read, "
              "template list, template show, printer list, printer status, print status, "
              "station scan, station heartbeat, station list, refusal list, today, whoami, "
              "export epcis, backup status",
}
ROLE_OF = {name: role for role, names in LEAST_ROLE.items() for name in names.split(", ")}


def routes(service):
    paths = service.get("/openapi.json", role=None)["paths"]
    return [(method.upper(), path, entry)
            for path in paths for method, entry in paths[path].items()]


def check_access(service, method, path, needed):
    assert service.ask(method, path, role=None, status=401).headers["WWW-Authenticate"]
    service.ask(method, path, role=None, headers={"Authorization": "Bearer lm_0"}, status=401)
    for role in ROLES:
        answer = service.ask(method, path, role=role)
        allowed = needed != "local" and ROLES.index(role) >= ROLES.index(needed)
        assert (answer.status != 403) == allowed, (method, path, role, answer.body)
        assert answer.status not in (401, 405, 500) and b"there is no route" not in answer.body


def test_no_two_paths_differ_only_in_the_name_of_a_parameter(service):
    paths = service.get("/openapi.json", role=None)["paths"]
    assert len({re.sub(r"{\w+}", "{}", path) for path in paths}) == len(paths)


def test_every_route_with_every_role_and_with_none(service):
    for method, path, entry in routes(service):
        if not path.startswith("/v1/"):
            service.ask(method, path, role=None, status=200)
        elif "x-command" in entry:
            assert entry["x-role"] == ROLE_OF[entry["x-command"]]
            check_access(service, method, re.sub(r"{\w+}", "nothing", path), entry["x-role"])


def test_every_command_with_every_role_and_with_none(service):
    for name in service.site.commands():
        path = "/v1/commands/" + name.replace(" ", ".")
        if name in ROLE_OF:
            check_access(service, "POST", path, ROLE_OF[name])
        else:  # those that run a service or a station
            service.ask("POST", path, status=404)


def test_real_answers_fit_the_description(lotmark, service):
    description = service.get("/openapi.json", role=None)
    resolver = jsonschema.RefResolver.from_schema(description)
    untried = {(method, path) for method, path, _ in routes(service) if path.startswith("/v1/")
               and not path.startswith(("/v1/print", "/v1/subscriptions", "/v1/epcis"))}

    def call(method, template, value=None, body=None, query=""):
        entry = description["paths"][template][method.lower()]
        if isinstance(body, dict):
            jsonschema.validate(body, entry["requestBody"]["content"]["application/json"]["schema"])
        path = re.sub(r"{\w+}", urllib.parse.quote(str(value), safe=""), template)
        answer = service.ask(method, f"{path}?{query}", body)
        assert str(answer.status) in entry["responses"], (path, answer.body)
        content = entry["responses"][str(answer.status)]["content"]
        if "application/json" in content:
            jsonschema.validate(answer.json, content["application/json"]["schema"],
                                resolver=resolver)
        untried.discard((method, template))
        return answer.json if answer.json is not None else answer.body

    lot = call("POST", "/v1/lots", body={"model": MONITOR, "count": 10, "fields": MONITOR_FIELDS,
                                         "date": "2012-05-18", "name": "WO/1"})
    serials = [m["id"] for m in call("GET", "/v1/modules",
                                     query="lot=WO%2F1&gate_ic=himax")["items"]]
    assert call("GET", "/v1/items/{id}", "WO/1")["count"] == len(serials) == 10
    assert call("GET", "/v1/serials/{text}", lot["customer_first"])["zbd"] is True
    assert len(call("POST", "/v1/decodings", body={"texts": [serials[0], "x"]})["failures"]) == 1
    call("POST", "/v1/encodings",
         body={"scheme": "cmi-internal", "date": "2012-05-18", "sequence": 1,
               "fields": {"revision": "C2", "line": "1"}})
    picture = call("POST", "/v1/labels", body={"ids": [serials[0]], "format": "png"})
    assert serials[0] in [s["text"] for s in call("POST", "/v1/pictures", body=picture)["items"]]
    assert call("POST", "/v1/lookups", body=picture)["items"][0]["id"] == serials[0]
    assert call("GET", "/v1/models/{model}/label", MONITOR, query="format=svg").count(b"<svg") == 1

    box = call("POST", "/v1/boxes", body={"model": MONITOR})["id"]
    call("POST", "/v1/containers/{container}/pack", box, picture)
    call("POST", "/v1/containers/{container}/pack", box, {"ids": serials[1:4]})
    call("POST", "/v1/unpackings", body={"ids": [serials[3]], "reason": "dent"})
    call("POST", "/v1/containers/{container}/close", box, {"partial": True})
    call("POST", "/v1/pallets", body={})
    shipment = call("POST", "/v1/shipments", body={"ids": [box], "to": "Acme"})["id"]
    assert len(call("GET", "/v1/shipments/{shipment}/modules", shipment)["items"]) == 3
    assert call("GET", "/v1/shipments/{shipment}/packing-list", shipment).startswith(b"%PDF")
    call("POST", "/v1/returns", body={"ids": [serials[0]], "reason": "RMA"})
    call("POST", "/v1/scrappings", body={"ids": [serials[0]], "reason": "cracked"})
    call("POST", "/v1/holds", body={"filters": {"gate_ic": "himax"}, "reason": "recall"})
    assert call("GET", "/v1/modules/summary", query="held=yes")["count"] == 10
    call("GET", "/v1/holds")
    call("POST", "/v1/releases", body={"filters": {"hold": "H1"}, "reason": "fine"})
    exported = call("GET", "/v1/modules/export", query="format=xlsx")
    call("POST", "/v1/imports", body=exported, query="filename=all.xlsx&dry_run=true")
    call("POST", "/v1/lists", body=exported, query="filename=all.xlsx")

    call("POST", "/v1/scans", body={"station": "a", "mode": "pack", "text": serials[5]})
    service.post("/v1/scans", {"station": "a", "mode": "pack", "text": "x", "queued": True}, 404)
    call("POST", "/v1/stations/{station}/heartbeats", "a", {"mode": "pack"})
    call("POST", "/v1/refusals/{id}/dismiss", 1, {"reason": "a slip"})
    call("POST", "/v1/tokens", body={"name": "王 小明", "role": "viewer"})
    assert call("DELETE", "/v1/tokens/{name}", "王 小明")["revoked_at"]
    call("PUT", "/v1/settings/{key}", "timezone", {"value": "Asia/Taipei"})
    assert call("GET", "/v1/session")["timezone"] == "Asia/Taipei"
    call("GET", "/v1/catalog/{name}", MONITOR)
    call("POST", "/v1/commands/{command}", "lot.list", {})
    service.site.run("db", "guard")
    call("POST", "/v1/restore/confirm", body={})
    for method, path in sorted(untried):
        call(method, path, serials[1])

    problem = service.ask("GET", "/v1/items/00C200025J10011", status=404)
    assert problem.headers["Content-Type"] == "application/problem+json"
    jsonschema.validate(problem.json, {"$ref": "#/components/schemas/Problem"}, resolver=resolver)
    assert problem.json["decoded"]["sequence"] == 11 and problem.json["near"]


def test_what_is_not_described_is_not_there(service):
    service.ask("GET", "/v1/nothing", status=404)
    service.ask("GET", "/../etc/passwd", status=404)
    wrong = service.ask("DELETE", "/v1/lots", status=405)
    assert (wrong.headers["Allow"], wrong.json["hint"]) == ("GET, POST", "it takes GET, POST")
    assert "subject" not in wrong.json
    service.get("/v1/settings?key=timezone&value=Asia/Taipei")
    assert service.site.run("config", "timezone").stdout == "UTC\n"


def test_lists_come_in_pages(lotmark, service):
    serials = [serial for line in "321" for serial in lotmark.modules(40, line=line)]
    for path, key, wanted in (
        ("/v1/modules?limit=50", "id", serials),
        ("/v1/modules?limit=40&line=2", "id", serials[40:80]),
        ("/v1/lots?limit=2", "id", [lot["id"] for lot in lotmark.json("lot", "list")]),
        ("/v1/catalog?limit=3", "name", [entry["name"] for entry in lotmark.json("catalog")]),
    ):
        page = service.get(path)
        items = page["items"]
        while page["next"]:
            page = service.get(f"{path}&after={page['next']}")
            items += page["items"]
            assert page["items"]
        assert [item[key] for item in items] == wanted
    assert len(service.get("/v1/modules")["items"]) == 100
    for path in ("/v1/modules?limit=1001", "/v1/holds?limit=0", "/v1/lots?limit=x"):
        service.get(path, 400)


def test_a_token_is_stored_hashed_named_in_the_history_and_revocable(lotmark, service):
    token = service.post("/v1/tokens", {"name": "Mei", "role": "operator"}, 201, key="k")["token"]
    assert service.post("/v1/tokens", {"name": "Mei", "role": "operator"}, 201,
                        key="k")["token"] == token
    stored = str(lotmark.sql("SELECT t::text FROM token t UNION ALL SELECT r::text FROM request r"))
    assert token[3:] not in stored and token[3:] not in service.log.read_text()

    hers = {"role": None,
            "headers": {"Authorization": f"Bearer {token}", "Lotmark-Station": "dock%202"}}
    box = service.post("/v1/boxes", {"model": MONITOR}, 201, **hers)["id"]
    event = lotmark.look(box)["history"][0]
    assert (event["by"], event["station"]) == ("Mei", "dock 2")
    assert "already" in lotmark.error("token", "create", "mei", "--role", "viewer")["message"]
    lotmark.run("token", "revoke", "mei")
    service.get(f"/v1/items/{box}", 401, **hers)


def test_a_request_can_name_no_file_and_no_printer_address(lotmark):
    [serial] = lotmark.modules(1)
    (lotmark.folder / "templates").mkdir()
    source = (ROOT / "src/label/templates/nameplate.json").read_text()
    for name in ("templates/ours.json", "secret.json"):
        (lotmark.folder / name).write_text(source)
    with serving(lotmark, "--templates", "templates") as service:
        labels = {"ids": [serial], "format": "zpl"}
        assert service.ask("POST", "/v1/labels", {**labels, "template": "ours"}, status=200).body
        for template in ("secret.json", "../secret", str(lotmark.folder / "secret.json")):
            service.post("/v1/labels", {**labels, "template": template}, 404)
            service.post("/v1/printers", {"name": "p", "uri": f"socket://127.0.0.1:{service.port}",
                                          "template": template}, 404)
        for path, body in (
            ("/v1/labels", {**labels, "output": "stolen.zpl"}),
            ("/v1/labels", {"ids": [serial], "format": "../stolen"}),
            ("/v1/commands/trace", {"output": "stolen.csv"}),
            ("/v1/commands/import", {"file": "secret.json"}),
            ("/v1/commands/scan", {"pictures": ["secret.json"]}),
            ("/v1/lookups", {"from": "secret.json"}),
            ("/v1/pictures?annotate=stolen.png", b"P5 1 1 255 x"),
        ):
            service.post(path, body, 400)
        service.post("/v1/printers", {"name": "p", "uri": "file:stolen"}, 403)
        for printer in ("file:stolen", f"socket://127.0.0.1:{service.port}"):
            service.post("/v1/prints", {"ids": [serial], "printer": printer}, 403)
        told = service.post("/v1/imports?filename=../stolen.csv", b"serial\nnonsense\n", 422)
        assert "/lotmark." not in json.dumps(told) and len(told["failures"]) == 1
    assert not list(lotmark.folder.glob("stolen*"))

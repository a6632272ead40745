"""The rules of OpenAPI 3.1 that its JSON Schema cannot check, and what code generators need."""
import re

import jsonschema
import pytest

from support.service import serving


@pytest.fixture
def description(offline):
    with serving(offline) as service:
        return service.get("/openapi.json", role=None)


def operations(description):
    return {(method, path): entry for path, item in description["paths"].items()
            for method, entry in item.items()}


def resolve(description, value):
    if "$ref" not in value:
        return value
    _, _, section, name = value["$ref"].split("/")
    return description["components"][section][name]


def objects_in(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, (dict, list)):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from objects_in(inner)


def test_each_operation_has_a_name_of_its_own(description):
    names = {route: entry["operationId"] for route, entry in operations(description).items()}
    assert len(set(names.values())) == len(names)
    assert all(re.fullmatch("[a-z][A-Za-z0-9]+", name) for name in names.values())
    assert names["get", "/v1/items/{id}/label"] == "getItemsByIdLabel"
    assert names["get", "/v1/shipments/{shipment}/packing-list"].endswith("ByShipmentPackingList")


def test_parameters_are_unique_and_match_the_path(description):
    for (method, path), entry in operations(description).items():
        parameters = [resolve(description, one) for one in entry.get("parameters", [])]
        assert len({(one["name"], one["in"]) for one in parameters}) == len(parameters), path
        assert all(("schema" in one) != ("content" in one) for one in parameters)
        assert [one["name"] for one in parameters
                if one["in"] == "path" and one["required"]] == re.findall(r"{(\w+)}", path)
        assert ("requestBody" in entry) == (method in ("post", "put")), path


def test_a_body_that_is_needed_and_what_goes_beside_an_upload_are_described(description):
    routes = operations(description)
    assert [routes["post", path]["requestBody"]["required"]
            for path in ("/v1/lots", "/v1/pictures", "/v1/pallets")] == [True, True, False]
    names = {resolve(description, one)["name"]
             for one in routes["post", "/v1/imports"]["parameters"]}
    assert names >= {"filename", "encoding", "model", "Idempotency-Key"}


def test_references_resolve_and_schemas_are_valid(description):
    schemas = list(description["components"]["schemas"].values())
    for value in objects_in(description):
        assert resolve(description, value) is not None
        schemas += [value["schema"]] if "schema" in value else []
    for schema in schemas:
        jsonschema.Draft202012Validator.check_schema(schema)

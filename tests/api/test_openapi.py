"""The API's description of itself."""

import re

from app.api.schemas.common import Answer, Body


def operations(api):
    specification = api.get("/openapi.json")
    for path, methods in specification["paths"].items():
        for method, operation in methods.items():
            yield method.upper(), path, operation, specification["components"]["schemas"]


def has_example(content, schemas):
    media = content.get("application/json") or next(iter(content.values()))
    names = re.findall(r"#/components/schemas/(\w+)", str(media["schema"]))
    return "example" in media or (names and "examples" in schemas[names[0]])


def test_every_route_has_a_description_and_examples(sqlite_api):
    for method, path, operation, schemas in operations(sqlite_api):
        assert operation["description"], (method, path)
        parts = [x for status, x in operation["responses"].items() if status.startswith("2")]
        for part in [*parts, operation.get("requestBody", {})]:
            assert "content" not in part or has_example(part["content"], schemas), (method, path)
        for parameter in operation.get("parameters", []):
            assert parameter["in"] != "path" or parameter["schema"]["examples"], (method, path)


def test_every_example_fits_its_schema():
    def below(base):
        return [found for each in base.__subclasses__() for found in (each, *below(each))]

    checked = [
        model.model_validate(example)
        for model in below(Answer) + below(Body)
        for example in model.model_config.get("json_schema_extra", {}).get("examples", [])
    ]
    assert len(checked) > 20


def test_an_unknown_id_is_404_on_every_route(api):
    for method, path, operation, schemas in operations(api):
        if "{id}" not in path:
            continue
        media = operation.get("requestBody", {}).get("content", {}).get("application/json")
        body = media and (
            media.get("example")
            or schemas[re.search(r"schemas/(\w+)", str(media["schema"]))[1]]["examples"][0]
        )
        url = re.sub(r"\{\w+\}", "1", path.replace("{id}", "nothing").replace("{role}", "life"))
        needed = [x for x in operation["parameters"] if x["in"] == "query" and x["required"]]
        url += "?" + "&".join(f"{x['name']}={x['schema']['examples'][0]}" for x in needed)
        detail = api.call(method, url, body, expect=404)["detail"]
        # What was typed for a key's id may be its secret, and is not repeated.
        assert ("nothing" in detail) != path.startswith("/keys"), (method, path)


def test_the_docs_page_loads_nothing_from_another_host(sqlite_api):
    links = re.findall(r'(?:src|href)="([^"]+)"', sqlite_api.client.get("/docs").text)
    assert links
    for link in links:
        assert link.startswith("/")
        assert sqlite_api.client.get(link).status_code == 200

"""Requests that Schemathesis makes from the OpenAPI description, against a real server.

WEARLINE_TEST_EXAMPLES sets how many each operation gets.
"""

import os
from dataclasses import fields

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from app.api.schemas.assets import AssetPatch
from app.fleet.assets.assets import Description
from app.settings import Settings
from tests.service import BEARING_PATH, BEARING_SAMPLES, Server, free_port

EXAMPLES = int(os.environ.get("WEARLINE_TEST_EXAMPLES", "3"))
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
LONG_JOBS = ("/simulations", "/policy-replay", "/degradation-model/fit")
ASYNC = {"Prefer": "respond-async"}
ORDER = ("get", "head", "post", "put", "patch", "delete")


@pytest.fixture
def server(sqlite_url):
    # Generated webhooks name any URL at all, and none of them may be contacted.
    silent = Settings(database_url=sqlite_url, send_webhooks=False, mqtt_url=None).as_environment()
    assert silent["WEARLINE_SEND_WEBHOOKS"] == "False"
    with Server(sqlite_url, environment=silent) as service:
        yield service


def prepare(server):
    """One of everything. Returns the path parameters that reach it, by first segment."""
    server.population("bearing", (2.5, 800), BEARING_PATH, lead_time=20)
    lives = [{"age": 300 + 90 * i, "failed": i % 4 > 0} for i in range(12)]
    server.post("/populations/bearing/lifetimes", lives)
    history = [{"component": "old"} | sample for sample in BEARING_SAMPLES]
    server.post("/populations/bearing/histories", history)
    for name in ("pump-7", "pump-8"):
        server.asset(name, "bearing", usage_per_day=16)
        server.post(f"/assets/{name}/replacements", {"failed": True, "age": 700})
        server.post(f"/assets/{name}/samples", BEARING_SAMPLES)
    server.post("/systems", {"id": "line-1", "structure": {"series": ["pump-7", "pump-8"]}})
    server.post("/tags", {"tag": "hours", "asset": "pump-7", "target": "meter"})
    webhook = server.post("/webhooks", {"url": f"http://127.0.0.1:{free_port()}/"})["id"]
    server.post(f"/webhooks/{webhook}/test")
    job = server.post("/populations/bearing/life-model/fit", {}, headers=ASYNC)["id"]
    inner = {"record": server.get("/populations/bearing/lifetimes")[0]["id"], "component": "old"}
    inner |= {"number": 1, "reading": 1, "version": 1}
    ids = {"populations": "bearing", "assets": "pump-7", "systems": "line-1", "tags": "hours"}
    server.post("/machines", {"id": "P-7", "location": "Hall", "assets": ["pump-7"]})
    server.post("/shutdowns", {"id": "stop", "start": "2100-01-01"})
    server.post("/populations/bearing/orders", {"expected": "2100-01-01"})
    chat = {"kind": "slack", "name": "chat", "url": f"http://127.0.0.1:{free_port()}/"}
    ids |= {"webhooks": webhook, "jobs": job, "machines": "P-7", "shutdowns": "stop", "orders": 1}
    ids |= {"notifications": server.post("/notifications", chat)["id"]}
    return {segment: inner | {"id": name} for segment, name in ids.items()}


def exercise(server, session, operation, real):
    """The statuses that an operation answered with, and its faults."""
    statuses, faults = set(), []
    valid, invalid = (
        operation.as_strategy(generation_mode=mode)
        for mode in (schemathesis.GenerationMode.POSITIVE, schemathesis.GenerationMode.NEGATIVE)
    )

    if operation.body:
        # Few generated bodies make sense as a whole, and the documented examples do.
        valid = st.one_of(*operation.get_strategies_from_examples(), valid)

    def send(case, use_real_ids):
        if use_real_ids and case.path_parameters:
            case.path_parameters = {k: real.get(k, x) for k, x in case.path_parameters.items()}
        is_long = operation.method == "post" and operation.path.endswith(LONG_JOBS)
        response = case.call(
            server.address, session, ASYNC if is_long else None, allow_redirects=False, timeout=60
        )
        statuses.add(response.status_code)
        if is_long and response.status_code == 202:
            server.delete(response.headers["location"][0])
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as group:
            sent = f"{response.request.url} {response.request.body!r:.500}"
            faults.append(f"{operation.label}: {group.exceptions[0]!s:.500}\n{sent}")

    @seed(1)
    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=[*HealthCheck])
    @given(st.data())
    def generated(data):
        send(data.draw(valid), True)
        send(data.draw(valid | invalid), data.draw(st.booleans()))

    generated()
    return statuses, faults[:1]


def test_no_generated_request_gets_a_server_error_or_an_answer_outside_the_description(server):
    real = prepare(server)
    schema = schemathesis.openapi.from_dict(server.get("/openapi.json"))
    operations = [result.ok() for result in schema.get_all_operations()]
    # Deletions come last, the innermost first, so that the rest finds what it asks for.
    operations.sort(
        key=lambda x: (ORDER.index(x.method), x.path == "/populations/{id}", -len(x.path))
    )
    operations.sort(key=lambda x: x.path.startswith("/keys"))  # a key locks the service
    faults, succeeded = [], 0
    with requests.Session() as session:
        session.trust_env = False
        for operation in operations:
            if operation.label == "DELETE /webhooks/{id}":
                deliveries = server.get(f"/webhooks/{real['webhooks']['id']}/deliveries")
                assert {delivery["attempts"] for delivery in deliveries} == {0}
            ids = real.get(operation.path.split("/")[1], {})
            statuses, found = exercise(server, session, operation, ids)
            faults += found
            succeeded += min(statuses) < 300
    assert not faults, "\n\n".join(faults)
    assert succeeded > 0.7 * len(operations)


def test_a_patch_offers_only_what_an_assets_description_holds():
    assert set(AssetPatch.model_fields) - {"since"} == {
        each.name for each in fields(Description)
    } - {"id"}

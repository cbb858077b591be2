"""Who is let in. Other machines are played by a client address given to the application."""

import re
from base64 import b64encode

import pytest
from fastapi.testclient import TestClient
from typer.testing import CliRunner

from app.api import server
from app.cli import cli
from app.errors import InvalidInputError, UnavailableError
from app.fleet import keys
from app.settings import Settings, load_settings
from app.store.queries.keys import KeyScope
from tests.service import eventually, in_process

ADMIN = "an-admin-key-that-is-only-for-tests"
OPEN = {"/healthz", "/readyz", "/ping"}
INGEST = {
    *("/readings", "/ingest", "/write", "/api/v2/write", "/query", "/populations/{id}/predictions"),
    "/machines/{id}/readings",
    *(f"/assets/{{id}}/{x}" for x in ("usage", "samples", "replacements", "predictions")),
}


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def make(api, *scopes):
    key, secret = keys.create(api.plant, "test", [KeyScope(x) for x in scopes])
    eventually(lambda: status(api, "/query", bearer(secret)) != 401 == status(api, "/query"))
    return key, secret


def status(api, path="/fleet", headers=None):
    return api.client.get(path, headers=headers).status_code


def from_elsewhere(api):
    return TestClient(api.client.app, base_url="http://127.0.0.1", client=("192.0.2.7", 1))


def expected_scope(method, path):
    if path in OPEN:
        return None
    if (method == "post" and path in INGEST) or path == "/query":
        return "ingest"
    reads = method == "get" or path == "/life-curves"
    if path.startswith(("/webhooks", "/notifications", "/keys")):
        return "admin"
    plans = {"shutdowns", "orders", "stock", "actions"} & set(path.split("/"))
    return "read" if reads else "plan" if plans else "admin"


def test_no_route_is_open_by_accident_and_each_scope_reaches_only_its_own(sqlite_api):
    secrets = {scope: make(sqlite_api, scope)[1] for scope in ("read", "ingest", "plan", "admin")}
    specification = sqlite_api.get("/openapi.json")
    assert len(specification["paths"]) > 50
    assert "Bearer" in specification["components"]["securitySchemes"]
    for path, operations in specification["paths"].items():
        url = re.sub(r"\{\w+\}", "1", path.replace("{role}", "life"))
        for method, operation in operations.items():
            needed = expected_scope(method, path)
            assert operation["security"][:1] == ([{"Bearer": [needed]}] if needed else []), path
            for held, secret in (secrets | {"nothing": None, "unknown": "wrong"}).items():
                got = sqlite_api.client.request(method, url, headers=secret and bearer(secret))
                if needed is None or held in (needed, "admin"):
                    assert got.status_code not in (401, 403), (method, path, held)
                else:
                    assert got.status_code == (403 if secret in secrets.values() else 401), path


def test_outside_the_specification_only_the_pages_and_their_files_are_open(sqlite_url):
    with in_process(sqlite_url, admin_key=ADMIN) as api:
        for path in ("/", "/docs", "/static/api.js", "/static-offline-docs/swagger-ui.css"):
            assert status(api, path) == 200
        for path in ("/nothing", "/docs/x", "/staticx", "/static%2F../fleet", "/healthz%0A"):
            assert status(api, path) == 401, path


def test_an_encoded_path_needs_the_scope_of_the_route_that_it_reaches(sqlite_api):
    headers = bearer(make(sqlite_api, "read", "ingest")[1])
    assert status(sqlite_api, "/%77ebhooks", headers) == 403
    sqlite_api.post("/populations/p%2Fpredictions/policy-replay", headers=headers, expect=403)
    sqlite_api.post("/assets/a%2Fb/usage", {"age": 1}, headers=headers, expect=404)


def test_a_key_is_taken_in_every_form_and_in_the_query_on_influx_routes_alone(sqlite_url):
    basic = {"Authorization": "Basic " + b64encode(f"any:{ADMIN}".encode()).decode()}
    with in_process(sqlite_url, admin_key=ADMIN) as api:
        for form in (
            bearer(ADMIN),
            {"Authorization": f"token {ADMIN}"},
            {"X-API-Key": ADMIN},
            basic,
        ):
            assert status(api, headers=form) == 200
        for broken in (b"Basic !", b"Basic a", b"Basic \xff", b"Bearer", b"", ADMIN.encode()):
            assert status(api, headers={"Authorization": broken}) == 401
        api.post(f"/write?u=any&p={ADMIN}", "m v=1", expect=204)
        assert status(api, f"/fleet?p={ADMIN}") == 401
        refusal = api.post(f"/api/v2/write?p={ADMIN}", "m v=1", expect=401)
        assert refusal["code"] == "unauthorized"
        assert refusal["error"] == refusal["message"]
        assert from_elsewhere(api).get("/fleet", headers=basic).status_code == 200


def test_revoking_the_last_key_leaves_the_service_locked_even_after_a_restart(database_url):
    with in_process(database_url) as api:
        assert status(api) == 200
        key, secret = make(api, "read")
        assert status(api, headers=bearer(secret)) == 200
        assert secret[-48:] not in repr(keys.every(api.plant))
        keys.revoke(api.plant, key.id)
        eventually(lambda: status(api, headers=bearer(secret)) == 401)
    with in_process(database_url) as api:
        assert status(api) == 401


def test_known_keys_work_while_the_keys_cannot_be_read(sqlite_api, monkeypatch):
    _, secret = make(sqlite_api, "ingest")
    attempts = []

    def away(*_):
        attempts.append(1)
        raise UnavailableError("away")

    monkeypatch.setattr(sqlite_api.plant.database, "glance", away)
    monkeypatch.setattr(keys, "every", away)
    eventually(lambda: len(attempts) > 1)
    assert status(sqlite_api, "/query", bearer(secret)) == 200
    assert status(sqlite_api, "/query") == 401


def test_with_no_key_only_this_machine_and_the_services_own_pages_are_served(sqlite_api):
    assert from_elsewhere(sqlite_api).get("/fleet").json()["code"] == "not_loopback"
    for host in ("plant.example", "localhost.example", "127.0.0.1.example:80", "a@localhost", ""):
        assert (
            sqlite_api.get("/fleet", headers={"Host": host}, expect=403)["code"] == "foreign_host"
        )
    for origin in ("null", "https://other.example", "http://127.0.0.1:3000", "http://localhost"):
        sqlite_api.post("/populations", {"id": "p"}, headers={"Origin": origin}, expect=403)
    for site in ("cross-site", "same-site"):
        link = {"Sec-Fetch-Site": site, "Sec-Fetch-Mode": "navigate"}
        assert status(sqlite_api, "/fleet", link) == 403
        assert status(sqlite_api, "/", link) == 200
    for host in ("localhost:8000", "127.0.0.1", "[::1]:8000"):
        assert status(sqlite_api, headers={"Host": host, "Origin": f"http://{host}"}) == 200
    assert sqlite_api.get("/populations") == []


def test_allowing_anyone_lets_in_machines_but_not_pages_and_ends_with_the_first_key(sqlite_url):
    with in_process(sqlite_url, allow_anyone_without_a_key=True) as api:
        assert from_elsewhere(api).get("/fleet", headers={"Host": "plant"}).status_code == 200
        assert status(api, headers={"Origin": "https://other.example"}) == 403
        make(api, "read")
        assert status(api) == 401


def test_cors_answers_listed_origins_alone(sqlite_url):
    origin, allowed = "https://mes.example", "access-control-allow-origin"
    asking = {"Origin": origin, "Access-Control-Request-Method": "POST"}
    with in_process(sqlite_url, admin_key=ADMIN) as api:
        assert allowed not in api.client.options("/readings", headers=asking).headers
    with in_process(sqlite_url, cors_origins=f"{origin}/, http://localhost:3000") as api:
        assert api.client.options("/readings", headers=asking).headers[allowed] == origin
        assert status(api, headers={"Origin": origin}) == 200
        other = api.client.get("/fleet", headers={"Origin": "https://other.example"})
        assert (other.status_code, allowed in other.headers) == (403, False)


@pytest.mark.parametrize(("name", "value"), [("ADMIN_KEY", "hunter2"), ("CORS_ORIGINS", "*")])
def test_an_unsafe_setting_is_refused_without_being_repeated(monkeypatch, name, value):
    monkeypatch.setenv(f"WEARLINE_{name}", value)
    with pytest.raises(InvalidInputError, match=name) as refusal:
        load_settings()
    assert value not in refusal.value.message


@pytest.mark.parametrize("command", ["serve", "demo"])
def test_it_listens_beyond_this_machine_only_with_a_key_or_when_told(
    command, sqlite_url, monkeypatch
):
    def listen(*_):
        raise UnavailableError("would listen")

    def outcome(*options, **settings):
        arguments = [command, "--host", "0.0.0.0", *options]
        return CliRunner().invoke(cli, arguments, env=settings).exception.message

    monkeypatch.setattr(server, "listen", listen)
    monkeypatch.setattr("app.logs.configure", lambda _: None)
    monkeypatch.setenv("WEARLINE_DATABASE_URL", sqlite_url)
    assert "--allow-anyone-without-a-key" in outcome()
    assert outcome("--allow-anyone-without-a-key") == "would listen"
    assert outcome(WEARLINE_ALLOW_ANYONE_WITHOUT_A_KEY="true") == "would listen"
    assert outcome(WEARLINE_ADMIN_KEY=ADMIN) == "would listen"
    CliRunner().invoke(cli, ["keys", "create", "first", "--scope", "read"])
    assert (outcome() == "would listen") == (command == "serve")
    with pytest.raises(InvalidInputError):
        server.check_exposure("", Settings(), lambda: False)


def test_keys_are_made_listed_and_revoked_by_command(sqlite_url):
    def run(*arguments):
        return CliRunner().invoke(
            cli, ["keys", *arguments], env={"WEARLINE_DATABASE_URL": sqlite_url}
        )

    secret = run("create", "kiln", "--scope", "ingest", "--scope", "read").stdout.strip()
    key_id, scopes, _, revoked, name = run("list").stdout.splitlines()[1].split()
    assert (scopes, revoked, name) == ("read,ingest", "-", "kiln")
    assert secret.startswith(f"wl_{key_id}_")
    assert "read, ingest or admin" in run("create", "x", "--scope", "all").exception.message
    assert secret not in run("revoke", secret).exception.message
    assert run("revoke", key_id).exit_code == 0
    assert run("list").stdout.splitlines()[1].split()[3] != "-"

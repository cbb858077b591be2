"""The log of a real server."""

import json
import logging
import sys

from fastapi.testclient import TestClient
from sqlalchemy import make_url

from app.fleet import keys
from app.logs import JsonLines
from app.settings import Settings
from app.store.queries.keys import KeyScope
from tests.service import Server, free_port, in_process

ADMIN = "an-admin-key-that-is-only-for-tests"


def test_lines_are_json_with_a_request_id_and_no_secret(database_url, capfd):
    with in_process(database_url) as api:
        key, secret = keys.create(api.plant, "gateway", [KeyScope.INGEST])
    url = make_url(database_url)
    password = url.password or "database-password"
    if url.get_backend_name() != "sqlite":
        database_url = url.set(username=url.username or "", password=password).render_as_string(
            False
        )
    settings = {
        "WEARLINE_ADMIN_KEY": ADMIN,
        "WEARLINE_MQTT_URL": f"mqtt://user:broker-password@127.0.0.1:{free_port()}",
    }
    with Server(database_url, environment=settings) as server:
        server.post(f"/write?db=in-the-query&p={secret}", "m v=1", headers={"X-Request-ID": "r-1"})
        server.get("/fleet", headers={"X-API-Key": ADMIN})
        server.get(f"/assets/{secret}", headers={"X-API-Key": ADMIN}, expect=404)
        refused = server.client.get("/work", headers={"X-API-Key": "typo", "X-Request-ID": "a b"})
    log = capfd.readouterr().err
    for hidden in (ADMIN, secret, password, "broker-password", "in-the-query", "typo"):
        assert hidden not in log
    lines = [json.loads(line) for line in log.splitlines()]
    assert any("MQTT" in line["message"] for line in lines)
    requests = {line["path"]: line for line in lines if "path" in line}
    assert set(requests) == {"/write", "/assets/[secret]", "/work"}
    assert (requests["/write"]["request_id"], requests["/write"]["key_id"]) == ("r-1", key.id)
    assert requests["/work"]["request_id"] == refused.headers["X-Request-ID"] != "a b"


def test_a_secret_quoted_by_an_error_is_blanked():
    settings = Settings(database_url="postgresql://u:p%40ss@h/d", mqtt_url="mqtt://u:other@h")
    try:
        raise ValueError("p@ss and p%40ss")
    except ValueError:
        record = logging.makeLogRecord({"msg": "other \ud800", "exc_info": sys.exc_info()})
    record.levelname = "ERROR"
    line = json.loads(JsonLines(settings).format(record))
    assert line["message"].startswith("[secret]")
    assert line["exception"].endswith("[secret] and [secret]")


def test_a_fault_and_what_is_logged_on_the_way_carry_the_request_id(
    sqlite_api, monkeypatch, caplog
):
    def broken():
        logging.getLogger("app").warning("on the way")
        raise RuntimeError

    monkeypatch.setattr(caplog.handler, "formatter", JsonLines(Settings()))
    monkeypatch.setattr(sqlite_api.plant.database, "check", broken)
    client = TestClient(sqlite_api.client.app, "http://127.0.0.1", False, client=("127.0.0.1", 1))
    answer = client.get("/readyz", headers={"X-Request-ID": "r-2"})
    assert (answer.status_code, answer.headers["X-Request-ID"]) == (500, "r-2")
    lines = [json.loads(line) for line in caplog.text.splitlines()]
    assert [(x["level"], x["request_id"]) for x in lines] == [("warning", "r-2"), ("error", "r-2")]

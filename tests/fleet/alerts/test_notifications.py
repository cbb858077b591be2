"""People are told through a real SMTP server and local receivers."""

import json
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from aiosmtpd.smtp import AuthResult

from app.fleet.alerts import notifications, webhook_delivery
from tests.mail import mail_server
from tests.service import Clock, eventually, in_process, self_signed

KEY = "a-secret-key-that-is-only-for-tests"
PASSWORD = "a-password-for-the-test-server"
HOSTILE = "<!channel> [x](y) =?utf-8?q?a=0ABcc:_b?= é"
# The server logs in by an attribute of its own that it has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:aiosmtpd")


def by_mail(inbox, **mail):
    server = {"host": "127.0.0.1", "port": inbox.port, "security": "none"}
    people = {"sender": "wearline@plant.example", "recipients": ["planning@plant.example"]}
    return {"kind": "email", "name": "Planning", "mail": server | people | mail}


def last_delivery(api, notification):
    path = f"/notifications/{notification['id']}"
    api.post(f"{path}/test")
    return (
        eventually(lambda: (x := api.get(f"{path}/deliveries")[0])["error"] or x["status"])
        and api.get(f"{path}/deliveries")[0]
    )


@contextmanager
def chat():
    bodies = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            bodies.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hooks/{PASSWORD}", bodies
        server.shutdown()


def test_alarms_go_at_once_and_the_rest_in_a_digest_by_location(database_url):
    clock = Clock()
    with in_process(database_url, clock) as api, mail_server() as inbox:
        api.population(weibull=(3, 1000), planned_cost=1000, failure_cost=5000)
        for place in ("Hall", "Yard"):
            api.post("/machines", {"id": f"M-{place}", "location": place})
        wanted = {"locations": ["Hall"], "digest_hour": 6, "timezone": "Europe/Berlin"}
        made = api.post("/notifications", by_mail(inbox) | wanted)
        clock.advance(1)
        for name, place, age in (("far", "Yard", 600), ("soon", "Hall", 450), ("due", "Hall", 600)):
            api.asset(name, machine=f"M-{place}", age=age)
        api.get("/fleet")
        eventually(lambda: inbox)
        assert inbox[0]["Subject"] == "Alarm: due"
        assert "Hall, M-Hall, p: The status of due is now alarm" in inbox[0].get_content()

        def digests_after(hours):
            clock.advance(hours * 3600)
            notifications.queue_digests(api.plant)
            return [x["type"] for x in api.get(f"/notifications/{made['id']}/deliveries")].count(
                "digest"
            )

        # It is 13:00 in Berlin.
        assert [digests_after(hours) for hours in (16.9, 0.2, 1, 24)] == [0, 1, 1, 1]
        eventually(lambda: len(inbox) == 2)
        assert "soon is now warning" in inbox[1].get_content()
        assert "far" not in inbox[1].get_content()
        assert api.get("/webhooks") == []
        api.get(f"/webhooks/{made['id']}", expect=404)


def test_names_stay_text_in_every_channel(sqlite_url):
    with (
        in_process(sqlite_url) as api,
        mail_server() as inbox,
        chat() as (slack, to_slack),
        chat() as (teams, to_teams),
    ):
        api.post("/notifications", by_mail(inbox))
        api.post("/notifications", {"kind": "slack", "name": "s", "url": slack})
        api.post("/notifications", {"kind": "teams", "name": "t", "url": teams})
        api.population(weibull=(3, 1000))
        api.asset(HOSTILE, age=2000)
        api.get("/fleet")
        eventually(lambda: inbox and to_slack and to_teams)
    assert HOSTILE in inbox[0].get_content()
    assert (inbox[0]["Bcc"], inbox[0]["Subject"][:18]) == (None, "Alarm: <!channel> ")
    assert "&lt;!channel&gt;" in to_slack[0]["text"]
    assert to_slack[0]["mrkdwn"] is False
    attachment = to_teams[0]["attachments"][0]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    runs = [run for block in attachment["content"]["body"] for run in block["inlines"]]
    assert {run["type"] for run in runs} == {"TextRun"}
    assert runs[0]["text"] == f"Alarm: {HOSTILE}"


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_a_password_goes_only_over_a_trusted_connection(
    sqlite_url, tmp_path, monkeypatch, security
):
    certificate, key = self_signed(tmp_path)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    heard = []

    def check(server, session, envelope, mechanism, login):
        heard.append(login.password.decode())
        return AuthResult(success=heard[-1] == PASSWORD, handled=False)

    options = (
        {"tls_context": context}
        if security == "starttls"
        else {"ssl_context": context, "auth_require_tls": False}
    )
    with in_process(sqlite_url) as api, mail_server(authenticator=check, **options) as inbox:

        def attempt(password):
            login = {"security": security, "username": "wearline", "password": password}
            return last_delivery(api, api.post("/notifications", by_mail(inbox, **login)))

        assert "not trusted" in attempt("first")["error"]
        assert heard == []
        monkeypatch.setattr(
            webhook_delivery, "tls", lambda: ssl.create_default_context(cafile=certificate)
        )
        assert "user name or password" in attempt("wrong")["error"]
        assert attempt(PASSWORD)["state"] == "delivered"
        api.post("/notifications", by_mail(inbox, username="u", password=PASSWORD), expect=422)


def test_a_refused_recipient_is_named_and_the_others_get_it_once(sqlite_url):
    with in_process(sqlite_url) as api, mail_server() as inbox:
        both = by_mail(inbox, recipients=["nobody@plant.example", "planning@plant.example"])
        delivery = last_delivery(api, api.post("/notifications", both))
        assert (delivery["state"], len(inbox)) == ("failed", 1)
        assert "nobody@plant.example" in delivery["error"]


def test_a_secret_is_in_neither_the_database_nor_an_answer(sqlite_url):
    file = Path(sqlite_url.removeprefix("sqlite:///"))
    with chat() as (url, bodies):
        with in_process(sqlite_url) as api:
            made = api.post("/notifications", {"kind": "slack", "name": "s", "url": url})
            assert last_delivery(api, made)["state"] == "delivered"
            assert PASSWORD not in json.dumps([made, api.get("/notifications")])
        assert all(
            PASSWORD.encode() not in x.read_bytes() for x in file.parent.glob(f"{file.name}*")
        )
        assert Path(f"{file}.key").stat().st_mode & 0o077 == 0
        with in_process(sqlite_url, secret_key=KEY) as api:
            assert "WEARLINE_SECRET_KEY" in last_delivery(api, made)["error"]
    assert len(bodies) == 1


def test_the_browser_cannot_lock_itself_out(sqlite_api):
    sqlite_api.post("/keys", {"name": "Screen", "scopes": ["read"]}, expect=409)
    admin = sqlite_api.post("/keys", {"name": "Chief", "scopes": ["admin"]})
    sqlite_api.get("/fleet", expect=401)
    sqlite_api.client.headers["X-API-Key"] = admin["secret"]
    sqlite_api.delete(f"/keys/{admin['id']}", expect=409)
    reader = sqlite_api.post("/keys", {"name": "Screen", "scopes": ["read"]})
    for path in ("/keys", "/notifications"):
        sqlite_api.get(path, headers={"X-API-Key": reader["secret"]}, expect=403)
    assert "secret" not in json.dumps(sqlite_api.get("/keys"))
    sqlite_api.delete(f"/keys/{reader['id']}")
    sqlite_api.get("/fleet", headers={"X-API-Key": reader["secret"]}, expect=401)

"""Webhooks, sent to a receiver that the test starts on the loopback interface."""

import logging
import ssl
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook

from app.fleet.alerts import outbox, webhook_delivery
from app.store.queries import deliveries
from tests.service import eventually, in_process, self_signed


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        self.server.received.append((self.path, dict(self.headers), body))
        if self.server.status is None:
            with suppress(OSError):
                while True:
                    self.wfile.write(b"H")
                    time.sleep(0.02)
            return
        self.send_response(self.server.status)
        self.send_header("location", "/elsewhere")
        if self.server.retry_after:
            self.send_header("retry-after", self.server.retry_after)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def receiving(tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.received, server.status, server.retry_after = [], 204, None
        server.origin = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        server.url = f"{server.origin}/hook?token=private"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def receiver():
    with receiving() as server:
        yield server


def subscribe(api, receiver, **fields):
    webhook = api.post("/webhooks", {"url": receiver.url, **fields}, expect=201)
    return f"/webhooks/{webhook['id']}", webhook["secret"]


def latest(api, path, **wanted):
    def found():
        return [x for x in api.get(f"{path}/deliveries")[:1] if wanted.items() <= x.items()]

    return eventually(found)[0]


def test_a_webhook_is_managed_without_contact_and_its_secret_is_shown_once(api, receiver):
    path, secret = subscribe(api, receiver)
    changed = api.patch(path, {"types": ["order_due"]})
    assert (changed["url"], changed["types"]) == (receiver.url, ["order_due"])
    assert api.get("/webhooks") == [api.get(path)] == [changed]
    assert secret not in str(changed)
    api.patch(path, {"url": "not a url"}, expect=422)
    api.delete(path)
    api.get(path, expect=404)
    assert receiver.received == []


def test_two_replicas_give_one_event_and_one_signed_delivery(database_url, receiver):
    with in_process(database_url) as one, in_process(database_url) as two:
        path, secret = subscribe(one, receiver, types=["status_changed"])
        one.population(weibull=(3, 1000))
        one.asset(age=2000)
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(lambda api: api.get("/fleet"), [one, two] * 3))
            list(pool.map(lambda api: outbox.send_next(api.plant), [one, two] * 3))
        latest(two, path, state="delivered", attempts=1)
        (event,) = two.get("/events?type=status_changed")
        assert len(one.get(f"{path}/deliveries")) == 1
    ((target, headers, body),) = receiver.received
    assert target == "/hook?token=private"
    assert Webhook(secret).verify(body, headers)["data"] == event


def test_a_refused_message_is_retried_ever_later_and_then_given_up(api, receiver, caplog):
    caplog.set_level(logging.DEBUG)
    receiver.status, now = 500, round(time.time())
    api.plant.clock = lambda: now
    path, secret = subscribe(api, receiver)
    api.post(f"{path}/test", expect=202)
    for attempt, pause in enumerate(outbox.RETRY_SECONDS, 1):
        receiver_said = latest(api, path, attempts=attempt, status=receiver.status)
        assert receiver_said["state"] == "pending"
        now += pause - 1
        assert not outbox.send_next(api.plant)
        receiver.status += 1
        now += 1
        api.plant.wake_worker()
    assert latest(api, path, state="failed")["attempts"] == len(receiver.received) == 9
    assert len({headers["webhook-id"] for _, headers, _ in receiver.received}) == 1
    assert "private" not in caplog.text
    assert secret not in caplog.text


@pytest.mark.parametrize("as_date", [False, True])
def test_a_receiver_that_asks_for_a_pause_gets_it(api, receiver, as_date):
    now = round(time.time())
    api.plant.clock = lambda: now
    receiver.status = 429
    receiver.retry_after = formatdate(now + 900, usegmt=True) if as_date else "900"
    path, _ = subscribe(api, receiver)
    api.post(f"{path}/test", expect=202)
    latest(api, path, attempts=1, status=429)
    receiver.status, now = 204, now + 880
    assert not outbox.send_next(api.plant)
    now += 40
    api.plant.wake_worker()
    assert latest(api, path, status=204)["attempts"] == 2


def test_a_receiver_that_is_gone_is_left_alone_until_it_is_enabled(api, receiver):
    receiver.status = 410
    path, _ = subscribe(api, receiver)
    api.post(f"{path}/test", expect=202)
    assert latest(api, path, state="failed")["attempts"] == 1
    api.population(weibull=(3, 1000))
    api.asset(age=5000)
    eventually(lambda: api.get("/fleet") and api.get("/events"))
    assert api.get(path)["disabled_at"]
    assert len(api.get(f"{path}/deliveries")) == 1
    receiver.status = 204
    api.patch(path, {"enabled": True})
    api.asset("b", age=5000)
    assert latest(api, path, status=204)


def test_a_message_whose_sender_died_is_sent_after_a_restart(database_url, receiver):
    with in_process(database_url, send_webhooks=False) as api:
        path, _ = subscribe(api, receiver)
        api.post(f"{path}/test")
        assert not outbox.send_next(api.plant)
        with api.plant.database.write() as transaction:
            assert deliveries.claim(transaction, time.time())
    with in_process(database_url) as api:
        assert not outbox.send_next(api.plant)
        assert receiver.received == []
        api.plant.clock = lambda: time.time() + deliveries.LEASE_SECONDS
        latest(api, path, state="delivered")
    assert len(receiver.received) == 1


def test_no_redirect_is_followed_and_no_proxy_is_used(receiver, monkeypatch):
    monkeypatch.setenv("http_proxy", receiver.origin)
    monkeypatch.setenv("no_proxy", "")
    receiver.status = 307
    assert "Redirects" in webhook_delivery.post(receiver.url, {}, b"{}").error
    # A proxy would have been sent the whole URL.
    assert [target for target, _, _ in receiver.received] == ["/hook?token=private"]


def test_https_is_sent_only_to_a_trusted_certificate_for_that_host(tmp_path, monkeypatch):
    certificate, key = self_signed(tmp_path)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    monkeypatch.setattr(webhook_delivery, "tls", webhook_delivery.tls.__wrapped__)
    with receiving(tls) as receiver:
        assert "not trusted" in webhook_delivery.post(receiver.url, {}, b"1").error
        monkeypatch.setenv("SSL_CERT_FILE", certificate)
        by_another_name = receiver.url.replace("127.0.0.1", "localhost")
        assert "not trusted" in webhook_delivery.post(by_another_name, {}, b"2").error
        assert webhook_delivery.post(receiver.url, {}, b"3").status == 204
    assert [body for _, _, body in receiver.received] == [b"3"]


def test_an_answer_that_trickles_for_ever_is_cut_off(receiver, monkeypatch):
    monkeypatch.setattr(webhook_delivery, "ANSWER_SECONDS", 0.2)
    receiver.status = None
    assert "in time" in webhook_delivery.post(receiver.url, {}, b"{}").error

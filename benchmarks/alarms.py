"""From a reading to its alarm's webhook: on an idle service, and while ingest and a fit run."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count

import numpy as np
import orjson

from benchmarks.service import LIFE, add_fleet, add_population, settle, signals_at
from benchmarks.serving import Client, databases, served
from benchmarks.timing import Result, report

ALARMS, SENDING_ASSETS = 200, 1_000
"""Under load, each of the sending assets reports every second, 60 times as often as is usual."""


def results() -> Iterator[Result]:
    for kind in databases():
        with served(kind) as server, _receiver() as (port, heard):
            client = Client(server.port)
            add_fleet(client, 0, 10_000)
            add_population(client, "watched", None)
            rows = [{"id": f"watched{i}", "age": 1} for i in range(2 * ALARMS)]
            client.call("POST", "/assets?population=watched", rows)
            settle(client)
            hook = {"url": f"http://127.0.0.1:{port}/", "types": ["replacement_due"]}
            client.call("POST", "/webhooks", hook)
            idle = _slow_alarm(client, heard, 0)
            with _repeating(_ingest(server.port)), _repeating(_fit(server.port)):
                time.sleep(5)
                busy = _slow_alarm(client, heard, ALARMS)
        work = f"{kind}: a reading to its webhook while ingest and a fit run: p99 over the idle one"
        yield Result(work, busy / idle, f"{busy:.2f} s against {idle:.2f} s", at_most=3)


def _slow_alarm(client: Client, heard: "queue.Queue[tuple[str, float]]", first: int) -> float:
    random, sent, delays = np.random.default_rng(first), {}, []
    for name in (f"watched{i}" for i in range(first, first + ALARMS)):
        time.sleep(random.exponential(0.15))
        sent[name] = time.perf_counter()
        client.call("POST", f"/assets/{name}/usage", {"age": 5 * LIFE})
    while sent:
        name, moment = heard.get(timeout=300)
        delays += [moment - sent.pop(name)] if name in sent else []
    return float(np.quantile(delays, 0.99))


def _ingest(port: int) -> Callable[[], None]:
    client, random, steps = Client(port), np.random.default_rng(5), count(1)

    def send() -> None:
        due, step = time.monotonic() + 1, next(steps)
        ages = {i: i % 1_999 / 20 + step / 100 for i in range(SENDING_ASSETS)}
        rows = [
            {"asset": f"a{i}", "age": age, "signals": signals_at(age, LIFE, 1, random)}
            for i, age in ages.items()
        ]
        client.call("POST", "/readings", rows)
        time.sleep(max(due - time.monotonic(), 0.0))

    return send


def _fit(port: int) -> Callable[[], None]:
    client = Client(port)
    add_population(client, "fitted", None, 12)
    return lambda: client.call("POST", "/populations/fitted/degradation-model/fit", {})


@contextmanager
def _repeating(work: Callable[[], None]) -> Iterator[None]:
    done = threading.Event()

    def repeat() -> None:
        while not done.is_set():
            work()

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(repeat)
        try:
            yield
        finally:
            done.set()
        running.result()


@contextmanager
def _receiver() -> Iterator[tuple[int, "queue.Queue[tuple[str, float]]"]]:
    heard: queue.Queue[tuple[str, float]] = queue.Queue()

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            body = orjson.loads(self.rfile.read(int(self.headers["content-length"])))
            heard.put((body["data"]["asset"], time.perf_counter()))
            self.send_response(204)
            self.end_headers()

        def log_message(self, *_: object, **__: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_port, heard
        finally:
            server.shutdown()


if __name__ == "__main__":
    report(results())

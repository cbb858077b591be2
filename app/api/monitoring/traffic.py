"""Counting and timing requests."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Awaitable, Iterable, Iterator
from dataclasses import dataclass, field
from http import HTTPMethod
from itertools import accumulate
from time import perf_counter

from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily, Metric
from starlette.types import ASGIApp, Message, Receive, Scope, Send

TrafficRow = tuple[tuple[str, str, int], list[int], float]

BUCKET_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 60.0)
_BOUNDS = (*map(str, BUCKET_SECONDS), "+Inf")
_METHODS = frozenset(method.value for method in HTTPMethod)
_LABELS = ("method", "route", "status")


@dataclass(slots=True)
class _RouteTotals:
    counts: list[int] = field(default_factory=lambda: [0] * len(_BOUNDS))
    seconds: float = 0.0


class Traffic:
    """One application's requests. Only its event loop records, so no lock is needed."""

    def __init__(self) -> None:
        self._tallies: defaultdict[tuple[str, str, int], _RouteTotals] = defaultdict(_RouteTotals)

    def record(self, method: str, route: str, status: int, seconds: float) -> None:
        tally = self._tallies[method, route, status]
        tally.counts[bisect_left(BUCKET_SECONDS, seconds)] += 1
        tally.seconds += seconds

    def rows(self) -> list[TrafficRow]:
        # Copies, because a scrape runs in a thread while the event loop goes on recording.
        return [(key, x.counts.copy(), x.seconds) for key, x in self._tallies.copy().items()]

    def add(self, rows: Iterable[TrafficRow]) -> None:
        for key, counts, seconds in rows:
            tally = self._tallies[key]
            tally.counts = [own + more for own, more in zip(tally.counts, counts, strict=True)]
            tally.seconds += seconds

    def collect(self) -> Iterator[Metric]:
        requests = CounterMetricFamily(
            "wearline_http_requests", "Requests answered.", labels=_LABELS
        )
        durations = HistogramMetricFamily(
            "wearline_http_request_duration_seconds", "Time taken to answer.", labels=_LABELS
        )
        for (method, route, status), counts, seconds in self.rows():
            labels, running = (method, route, str(status)), list(accumulate(counts))
            requests.add_metric(labels, running[-1])
            durations.add_metric(labels, list(zip(_BOUNDS, running, strict=True)), seconds)
        yield requests
        yield durations


class Measure:
    """Record each request under labels from a fixed set, so that no client can add series."""

    def __init__(self, app: ASGIApp, traffic: Traffic) -> None:
        self._app, self._traffic = app, traffic

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        status = 500  # an exception that passes through here is answered further out

        def noting_status(message: Message) -> Awaitable[None]:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
            return send(message)

        start = perf_counter()
        try:
            await self._app(scope, receive, noting_status)
        finally:
            method = scope["method"] if scope["method"] in _METHODS else "other"
            route = getattr(scope.get("route"), "path", "other")
            self._traffic.record(method, route, status, perf_counter() - start)

"""Timing, and the table of ratios that each benchmark prints."""

import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Result:
    """A measured ratio, and the goal that it must stay above or below, if it has one."""

    work: str
    ratio: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    def line(self) -> str:
        if self.at_least is None and self.at_most is None:
            return f"| {self.work} | {self.ratio:.3g} | | | {self.detail} |"
        if self.at_least is not None:
            goal, met = f">= {self.at_least:g}", self.ratio >= self.at_least
        else:
            goal, met = f"<= {self.at_most:g}", self.ratio <= (self.at_most or 0.0)
        verdict = "met" if met else "MISSED"
        return f"| {self.work} | {self.ratio:.3g} | {goal} | {verdict} | {self.detail} |"


HEADER = "| Work | Measured | Goal | | Detail |\n|---|---|---|---|---|"


def seconds(work: Callable[[], object], budget: float = 1.0) -> float:
    """The median time of a call, after one to warm up, over three calls or more."""
    work()
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def milliseconds(duration: float) -> str:
    return f"{duration * 1e3:.3g} ms"


def report(results: Iterable[Result]) -> None:
    print(HEADER)
    for result in results:
        print(result.line(), flush=True)

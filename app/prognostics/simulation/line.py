"""One run of a production line under one policy, on SimPy."""

import math
from dataclasses import dataclass

import numpy as np
import simpy
from numpy.random import Generator
from simpy.events import ProcessGenerator

from app.prognostics.planning.systems import Block
from app.prognostics.simulation.line_study import LinePolicy, LineStudy
from app.prognostics.simulation.planning import Planner
from app.prognostics.simulation.sampling import stream

_ARRIVALS, _PROCESSING, _PARTS, _PLANNED, _FAILED = range(5)


@dataclass(slots=True)
class LineTotals:
    """`busy`, `holding` and `shortage` are times, summed over the stations."""

    failures: int = 0
    planned: int = 0
    finished: int = 0
    busy: float = 0.0
    holding: float = 0.0
    shortage: float = 0.0


class Line:
    """Stations pull work from queues. Parallel branches share the queues at both of their ends."""

    def __init__(
        self, study: LineStudy, policy: LinePolicy, planner: Planner, replication: int
    ) -> None:
        self.study, self.policy, self.planner = study, policy, planner
        self._replication = replication
        self.clock = simpy.Environment()
        self.tally = LineTotals()
        self.stopped = False
        self.restart, self._alarm = self.clock.event(), self.clock.event()
        self._stations: dict[str, _Station] = {}
        entry = simpy.Store(self.clock, study.buffer)
        self._connect(study.layout, entry, None)
        self.clock.process(self._arrive(entry))
        if study.stop_together:
            self.clock.process(self._overhaul())

    def random(self, purpose: int, station: int = 0, part: int = 0) -> Generator:
        """A stream that is the same under every policy: common random numbers."""
        return np.random.default_rng([self.study.seed, self._replication, purpose, station, part])

    def within_horizon(self, start: float, end: float) -> float:
        return max(min(end, self.study.horizon) - start, 0.0)

    def finish(self) -> LineTotals:
        """Count the work and the stock that the horizon cuts short."""
        for station in self._stations.values():
            self.tally.busy += self.within_horizon(station.busy_since, math.inf)
            self.tally.holding += self.within_horizon(station.spare_arrives, math.inf)
        return self.tally

    def call_for_stop(self, failed: bool) -> None:
        """A failure stops the line only once no way through it is left."""
        up = {name: np.array([not x.failed]) for name, x in self._stations.items()}
        if not self._alarm.triggered and not (failed and self.study.layout.is_up(up)[0]):
            self._alarm.succeed(failed)

    def _connect(self, node: Block | str, inlet: simpy.Store, outlet: simpy.Store | None) -> None:
        if isinstance(node, str):
            self._stations[node] = _Station(self, node, len(self._stations), inlet, outlet)
        elif node.need == 1:
            for branch in node.parts:
                self._connect(branch, inlet, outlet)
        else:
            queues = [simpy.Store(self.clock, self.study.buffer) for _ in node.parts[1:]]
            for stage in zip(node.parts, [inlet, *queues], [*queues, outlet], strict=True):
                self._connect(*stage)

    def _arrive(self, entry: simpy.Store) -> ProcessGenerator:
        for gap in stream(self.study.arrivals, self.random(_ARRIVALS)):
            yield self.clock.timeout(gap)
            if len(entry.items) < entry.capacity:
                entry.put(None)

    def _overhaul(self) -> ProcessGenerator:
        interval = self.planner.fixed(self.policy).replace_at
        downtime = _Downtime(self, 0)
        while True:
            yield self._alarm | self.clock.timeout(interval)
            self.stopped = True
            for station in self._stations.values():
                station.pause()
            failed = self._alarm.triggered and bool(self._alarm.value)
            downtime.count(failed)
            yield downtime.begin(failed)
            for station in self._stations.values():
                station.fit_new_part()
            self.stopped = False
            self.restart.succeed()
            self.restart, self._alarm = self.clock.event(), self.clock.event()


class _Downtime:
    def __init__(self, line: Line, station: int) -> None:
        self._line = line
        self._planned = stream(line.study.planned_downtime, line.random(_PLANNED, station))
        self._failed = stream(line.study.failure_downtime, line.random(_FAILED, station))

    def begin(self, failed: bool) -> simpy.Event:
        return self._line.clock.timeout(next(self._failed if failed else self._planned))

    def count(self, failed: bool) -> None:
        self._line.tally.failures += failed
        self._line.tally.planned += not failed


class _Station:
    """Its part ages only while it works. A job that is cut short goes on after the repair."""

    def __init__(
        self, line: Line, name: str, number: int, inlet: simpy.Store, outlet: simpy.Store | None
    ) -> None:
        self._line, self._clock, self._number = line, line.clock, number
        self._downtime = _Downtime(line, number)
        self._parts = 0
        self.busy_since = math.inf
        self.fit_new_part()
        self._process = line.clock.process(self._run(name, inlet, outlet))

    def fit_new_part(self) -> None:
        line = self._line
        part = line.planner.new_part(line.random(_PARTS, self._number, self._parts))
        schedule = line.planner.schedule(line.policy, part)
        self._parts += 1
        self._life = line.planner.life_under(schedule, part)
        self._age, self._replace_at = 0.0, schedule.replace_at
        self._order_at = min(schedule.order_at, self._replace_at, self._life)
        self.failed = False
        self.spare_arrives = math.inf

    def pause(self) -> None:
        if self.busy_since < math.inf:
            self._process.interrupt()

    def _run(self, name: str, inlet: simpy.Store, outlet: simpy.Store | None) -> ProcessGenerator:
        line = self._line
        for work in stream(line.study.stations[name], line.random(_PROCESSING, self._number)):
            yield inlet.get()
            yield from self._work(work)
            if outlet is None:
                line.tally.finished += 1
            else:
                yield outlet.put(None)

    def _work(self, left: float) -> ProcessGenerator:
        line, clock = self._line, self._clock
        while True:
            if line.stopped:
                yield line.restart
            mark = self._next_mark()
            if mark <= self._age:
                yield from self._replace()
                continue
            if left <= 0:
                return
            step = min(left, mark - self._age)
            self.busy_since = clock.now
            try:
                yield clock.timeout(step)
            except simpy.Interrupt:
                step = clock.now - self.busy_since
            self.busy_since = math.inf
            self._age = mark if step >= mark - self._age else self._age + step
            line.tally.busy += step
            left -= step

    def _next_mark(self) -> float:
        """Order the spare if that is due, and give the next age at which something happens."""
        spares = self._line.study.spares
        if spares is None:
            return min(self._life, self._replace_at)
        if self._age < self._order_at:
            return self._order_at
        if self.spare_arrives == math.inf:
            self.spare_arrives = self._clock.now + spares.lead_time
        # A part that is due runs on until its spare has come.
        wait = max(self.spare_arrives - self._clock.now, 0.0)
        return min(self._life, max(self._replace_at, self._age + wait))

    def _replace(self) -> ProcessGenerator:
        line, now = self._line, self._clock.now
        self.failed = self._age >= self._life
        if line.study.stop_together:
            line.call_for_stop(self.failed)
            yield line.restart
            return
        self._downtime.count(self.failed)
        if line.study.spares:
            arrives, self.spare_arrives = self.spare_arrives, math.inf
            line.tally.holding += line.within_horizon(arrives, now)
            line.tally.shortage += line.within_horizon(now, arrives)
            yield self._clock.timeout(max(arrives - now, 0.0))
        yield self._downtime.begin(self.failed)
        self.fit_new_part()

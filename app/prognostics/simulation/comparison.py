"""Running a line under each policy, and comparing them over the replications."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.prognostics.simulation.line import Line, LineTotals
from app.prognostics.simulation.line_study import LinePolicy, LineStudy, SparesSupply
from app.prognostics.simulation.planning import Planner
from app.prognostics.simulation.sampling import CONFIDENCE, mean_of
from app.prognostics.values import Estimate, Floats, Note, Progress

_REPORTS_A_RUN = 20


@dataclass(frozen=True, slots=True)
class PolicyOutcome:
    """Means over the replications. `saving` is against the first policy, run by run."""

    name: str
    replace_at: float | None
    failures: Estimate
    planned_replacements: Estimate
    cost: Estimate
    spares_cost: Estimate
    saving: Estimate
    utilisation: Estimate
    throughput: Estimate


@dataclass(frozen=True, slots=True)
class LineResult:
    seed: int
    horizon: float
    replications: int
    policies: tuple[PolicyOutcome, ...]
    notes: tuple[Note, ...]
    confidence: float = CONFIDENCE
    kind: Literal["line"] = "line"


def run_line_study(study: LineStudy, progress: Progress) -> LineResult:
    planner = Planner(study)
    runs: dict[LinePolicy, list[LineTotals]] = {policy: [] for policy in study.policies}
    done, total = 0, study.replications * len(runs) * _REPORTS_A_RUN
    for replication in range(study.replications):
        for policy, tallies in runs.items():
            line = Line(study, policy, planner, replication)
            for until in np.linspace(0.0, study.horizon, _REPORTS_A_RUN + 1)[1:].tolist():
                progress(done / total, f"Replication {replication + 1} of {study.replications}")
                line.clock.run(until)
                done += 1
            tallies.append(line.finish())
    baseline = _costs(study, runs[study.policies[0]])
    outcomes = tuple(
        _outcome(study, policy.name, planner.fixed(policy).replace_at, tallies, baseline)
        for policy, tallies in runs.items()
    )
    notes = list(planner.notes)
    if any(x.failures.value + x.planned_replacements.value < 5 for x in outcomes):
        message = (
            "Some policy has fewer than 5 replacements in a run, so the result says more about "
            "starting with new parts than about the long run. Lengthen the horizon."
        )
        notes.append(Note("short_horizon", message))
    return LineResult(study.seed, study.horizon, study.replications, outcomes, tuple(notes))


def _spares_costs(study: LineStudy, runs: list[LineTotals]) -> Floats:
    spares = study.spares or SparesSupply(0.0)
    return np.array(
        [run.holding * spares.holding_cost + run.shortage * spares.shortage_cost for run in runs]
    )


def _costs(study: LineStudy, runs: list[LineTotals]) -> Floats:
    parts = [run.planned * study.planned_cost + run.failures * study.failure_cost for run in runs]
    return _spares_costs(study, runs) + parts


def _outcome(
    study: LineStudy, name: str, replace_at: float, runs: list[LineTotals], baseline: Floats
) -> PolicyOutcome:
    costs, capacity = _costs(study, runs), study.horizon * len(study.stations)
    return PolicyOutcome(
        name,
        replace_at=replace_at if replace_at < math.inf else None,
        failures=mean_of([run.failures for run in runs]),
        planned_replacements=mean_of([run.planned for run in runs]),
        cost=mean_of(costs),
        spares_cost=mean_of(_spares_costs(study, runs)),
        saving=mean_of(baseline - costs, lowest=-math.inf),
        utilisation=mean_of([min(run.busy / capacity, 1.0) for run in runs], highest=1.0),
        throughput=mean_of([run.finished / study.horizon for run in runs]),
    )

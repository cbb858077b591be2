"""Taking each held-out life through each policy."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.decisions import DEFAULT_RISK_THRESHOLD, RULES, Policy, Situation, advise
from app.prognostics.degradation import DegradationFitRequest, History
from app.prognostics.degradation.backtest.cross_validation import failures_among
from app.prognostics.degradation.backtest.notes import FEWEST_TO_JUDGE
from app.prognostics.degradation.fitting import fit_without_each_fold
from app.prognostics.life import LifeFitRequest, LifeModel, LifeRecords, fit_life_model
from app.prognostics.replay.inspections import choose_interval, last_inspection_before, situations
from app.prognostics.replay.report import (
    AGE_REPLACEMENT,
    PERFECT_FORESIGHT,
    RUN_TO_FAILURE,
    Replay,
    compare,
)
from app.prognostics.values import Floats, Note, Progress, no_progress

MOST_HISTORIES = 300
_LIFE_FOLDS = 5
_FITTING_SHARE = 0.4


def require_costs(policy: Policy) -> None:
    if policy.replacement_costs is None:
        raise InvalidInputError(
            "A replay compares what policies cost. Give planned_cost and failure_cost, in the "
            "request or in the population's policy.",
            code="costs_missing",
        )


def replay_policies(
    histories: Sequence[History],
    records: LifeRecords,
    request: DegradationFitRequest,
    policy: Policy,
    progress: Progress = no_progress,
) -> Replay:
    """Replay the histories; or, if they give no model of the signal, the records by age alone."""
    require_costs(policy)
    # Orders do not move a replacement, and are not costed here.
    policy = replace(policy, lead_time=None, holding_cost=None, shortage_cost=None)
    failures = len(failures_among(histories))
    reason = f"It takes {FEWEST_TO_JUDGE} failed histories, and there are {failures}."
    if failures >= FEWEST_TO_JUDGE:
        try:
            return _by_signal(histories, request, policy, progress)
        except CannotFitError as error:
            reason = error.message
    note = Note("age_only", f"Every rule goes by age alone, as no signal could be used. {reason}")
    return _by_age(records, policy, note, progress)


def replacement_age(seen: Iterable[Situation], policy: Policy) -> float:
    """Follow the advice: replace when it says, unless an inspection comes first to revise it."""
    interval = policy.inspection_interval or math.inf
    for situation in seen:
        due_in = advise(situation, policy).replacement.due_in
        if due_in is not None and due_in < interval:
            return situation.age + due_in
    return math.inf


def _by_signal(
    histories: Sequence[History], request: DegradationFitRequest, policy: Policy, progress: Progress
) -> Replay:
    interval, inspected = choose_interval(histories, policy.inspection_interval)
    policy = replace(policy, inspection_interval=interval)
    notes = [inspected, *_threshold_notes(policy)]
    models = fit_without_each_fold(
        histories, request, lambda share, step: progress(_FITTING_SHARE * share, step)
    )
    chosen = list(range(len(histories)))
    if len(chosen) > MOST_HISTORIES:
        chosen.sort(key=lambda index: (histories[index].failed, histories[index].end_age))
        chosen = chosen[:: -math.ceil(len(chosen) / MOST_HISTORIES)]
        message = f"{len(chosen)} of the {len(histories)} histories were replayed, spread by life."
        notes.append(Note("histories_sampled", message))
    ages: dict[str, list[float]] = {name: [] for name in (AGE_REPLACEMENT, *RULES)}
    for done, index in enumerate(chosen):
        share = _FITTING_SHARE + (1 - _FITTING_SHARE) * done / len(chosen)
        progress(share, f"Replaying component {done + 1} of {len(chosen)}")
        life = models[index].by_age
        if life is None:
            raise CannotFitError(
                "The histories' outcomes give no life model when some are held out."
            )
        seen = situations(histories[index], models[index], life, interval)
        ages[AGE_REPLACEMENT].append(_fixed_age(life, policy, "cost_rate"))
        for rule in RULES:
            ages[rule].append(replacement_age(seen, replace(policy, rule=rule)))
    lives = LifeRecords.of(
        [histories[i].end_age for i in chosen], [histories[i].failed for i in chosen]
    )
    found = {name: np.array(each) for name, each in ages.items()}
    return compare(lives, _with_extremes(found, lives, interval), policy, "degradation", notes)


def _by_age(records: LifeRecords, policy: Policy, why: Note, progress: Progress) -> Replay:
    failures = int(records.count[records.failed & (records.age > 0)].sum())
    if failures < FEWEST_TO_JUDGE:
        raise CannotFitError(
            f"A replay holds some failures out and learns from the rest, which takes "
            f"{FEWEST_TO_JUDGE} or more. There are {failures}: send more lifetimes.",
            code="too_few_failures",
        )
    lives, folds = _dealt(records)
    rules = {AGE_REPLACEMENT: "cost_rate"} | {rule: rule for rule in RULES}
    ages = {name: np.empty(len(folds)) for name in rules}
    for fold in range(_LIFE_FOLDS):
        progress(fold / _LIFE_FOLDS, f"Replaying held-out lifetimes, {fold + 1} of {_LIFE_FOLDS}")
        others = np.flatnonzero(folds != fold)
        life = fit_life_model(_rows(lives, others, lives.count[others]), LifeFitRequest()).model
        for name, rule in rules.items():
            ages[name][folds == fold] = _fixed_age(life, policy, rule)
    notes = [why, *_threshold_notes(policy)]
    if policy.inspection_interval is None:
        message = (
            "No inspection_interval is set, so risk_threshold and reliability_then_median count "
            "all the risk from new, and perfect foresight replaces at the moment before failure."
        )
        notes.append(Note("no_inspection_interval", message))
    if (lives.last_ok_age < lives.age).any():
        message = "A failure known only to lie between two ages is replayed midway between them."
        notes.append(Note("failures_placed_midway", message))
        middle = (np.maximum(lives.last_ok_age, lives.entry_age) + lives.age) / 2
        placed = np.where(np.isnan(middle), lives.age, middle)
        lives = LifeRecords.of(placed, lives.failed, lives.count, lives.entry_age)
    found = _with_extremes(ages, lives, policy.inspection_interval)
    return compare(lives, found, policy, "life", notes)


def _fixed_age(life: LifeModel, policy: Policy, rule: str) -> float:
    new_part = life.residual(0.0)
    advice = advise(Situation(0.0, "life", new_part, new_part), replace(policy, rule=rule))
    return math.inf if advice.replacement.at_age is None else advice.replacement.at_age


def _with_extremes(
    ages: dict[str, Floats], lives: LifeRecords, interval: float | None
) -> dict[str, Floats]:
    last = np.nextafter(lives.age, 0)
    if interval is not None:
        last = np.minimum(last_inspection_before(lives.age, interval), last)
    foreseen = np.where(lives.failed & (last > 0), last, np.inf)
    return {RUN_TO_FAILURE: np.full(len(last), np.inf), **ages, PERFECT_FORESIGHT: foreseen}


def _dealt(records: LifeRecords) -> tuple[LifeRecords, NDArray[np.intp]]:
    """Deal the parts into folds in order of life. A row of several like parts is shared out."""
    order = np.lexsort((records.age, ~records.failed))
    ends = np.concatenate(([0.0], records.count[order].cumsum()))
    dealt = np.ceil((ends[:, np.newaxis] - np.arange(_LIFE_FOLDS)) / _LIFE_FOLDS)
    counts = np.diff(dealt, axis=0)
    rows, folds = np.nonzero(counts)
    return _rows(records, order[rows], counts[rows, folds]), folds


def _rows(records: LifeRecords, rows: NDArray[np.intp], counts: Floats) -> LifeRecords:
    entry, last_ok = records.entry_age[rows], records.last_ok_age[rows]
    return LifeRecords(records.age[rows], records.failed[rows], counts, entry, last_ok)


def _threshold_notes(policy: Policy) -> list[Note]:
    if policy.risk_threshold is not None:
        return []
    message = f"No risk_threshold is set, so that rule is replayed at {DEFAULT_RISK_THRESHOLD:.0%}."
    return [Note("default_risk_threshold", message)]

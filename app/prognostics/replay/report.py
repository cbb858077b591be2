"""The policies side by side, with the cheapest named in plain words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.prognostics.decisions import Policy
from app.prognostics.life import LifeRecords
from app.prognostics.replay.accounting import CostAccount, cost_rate, resampled_rates
from app.prognostics.values import Floats, Note

RUN_TO_FAILURE = "run_to_failure"
AGE_REPLACEMENT = "age_replacement"
PERFECT_FORESIGHT = "perfect_foresight"
CONFIDENCE = 0.9
Basis: TypeAlias = Literal["life", "degradation"]

_TAILS = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)
_MOST_UNRESOLVED = 0.2
_FEW_FAILURES = 20


@dataclass(frozen=True, slots=True)
class Row:
    """Savings and `life_used` are shares. None: there is nothing finite to report."""

    policy: str
    failures: int
    planned_replacements: int
    suspended: int
    life_used: float | None
    cost_rate: float | None
    cost_rate_lower: float | None
    cost_rate_upper: float | None
    saving_against_run_to_failure: float | None
    saving_against_age_replacement: float | None


@dataclass(frozen=True, slots=True)
class Replay:
    summary: str
    cheapest: str | None
    recommended: str | None
    current_rule: str
    basis: Basis
    components: int
    planned_cost: float
    failure_cost: float
    inspection_interval: float | None
    policies: tuple[Row, ...]
    notes: tuple[Note, ...]
    confidence: float = CONFIDENCE


def compare(
    lives: LifeRecords,
    replaced_at: Mapping[str, Floats],
    policy: Policy,
    basis: Basis,
    notes: Sequence[Note],
) -> Replay:
    """`replaced_at` holds, for each policy, the age at which it would have replaced each part."""
    costs = policy.replacement_costs
    assert costs is not None  # A replay is refused without them.
    ledgers = {name: CostAccount(lives, ages) for name, ages in replaced_at.items()}
    cycles = {name: ledger.cycle(lives.count) for name, ledger in ledgers.items()}
    rates = {name: cost_rate(cycle.cost(*costs), cycle.usage) for name, cycle in cycles.items()}
    draws = {
        name: resampled_rates(ledger, lives.count, costs, can_miss=name != PERFECT_FORESIGHT)
        for name, ledger in ledgers.items()
    }
    rows = {}
    for name, ledger in ledgers.items():
        rate = rates[name]
        lower, upper = np.quantile(draws[name], _TAILS, method="nearest").tolist()
        rows[name] = Row(
            policy=name,
            failures=ledger.failures,
            planned_replacements=ledger.planned,
            suspended=ledger.suspended,
            life_used=_ratio(cycles[name].usage, cycles[RUN_TO_FAILURE].usage),
            cost_rate=_finite(rate),
            cost_rate_lower=_finite(min(lower, rate)),
            cost_rate_upper=_finite(max(upper, rate)),
            saving_against_run_to_failure=_saving(rate, rates[RUN_TO_FAILURE]),
            saving_against_age_replacement=_saving(rate, rates[AGE_REPLACEMENT]),
        )
    open_ended = [name for name, x in cycles.items() if x.unresolved > _MOST_UNRESOLVED]
    current = policy.effective_rule
    # The rule in use comes first, so that it wins a tie.
    choices = [x for x in (current, *rows) if x not in (PERFECT_FORESIGHT, *open_ended)]
    best = min((x for x in choices if rows[x].cost_rate), key=rates.__getitem__, default=None)
    summary = "Too few lives have ended to say which policy is cheapest."
    recommended = None
    if best is not None:
        # A bolder rule gains a little on every part and pays in rare failures, so the challenger
        # alone is charged for one that the records did not show.
        held = resampled_rates(ledgers[current], lives.count, costs, can_miss=False)
        clear = bool(np.mean(draws[best] < held) >= _TAILS[1])
        if clear or current not in open_ended:
            recommended = best if clear else current
        summary = " ".join(_sentences(rows, best, current, clear))
    planned_cost, failure_cost = costs
    return Replay(
        summary=summary,
        cheapest=best,
        recommended=recommended,
        current_rule=current,
        basis=basis,
        components=int(lives.count.sum()),
        planned_cost=planned_cost,
        failure_cost=failure_cost,
        inspection_interval=policy.inspection_interval,
        policies=tuple(rows.values()),
        notes=(*notes, *_caveats(rows[RUN_TO_FAILURE], open_ended)),
    )


def _sentences(rows: Mapping[str, Row], best: str, current: str, clear: bool) -> Iterator[str]:
    row = rows[best]
    parts = row.failures + row.planned_replacements + row.suspended
    yield (
        f"Replayed on {parts} parts, the cheapest policy was {best}: {row.failures} would have "
        f"failed, against {rows[RUN_TO_FAILURE].failures} when run to failure, and "
        f"{row.life_used or 0:.0%} of the parts' life would have been used."
    )
    savings = {
        "running to failure": row.saving_against_run_to_failure,
        "replacing at the best fixed age": row.saving_against_age_replacement,
    }
    if said := [f"{x:.0%} less than {name}" for name, x in savings.items() if x and x >= 0.005]:
        yield f"It costs {' and '.join(said)}."
    if best == current:
        yield "It is the rule in use."
    elif clear:
        yield f"It is clearly cheaper than {current}, the rule in use."
    else:
        yield f"Its lead over {current}, the rule in use, could be chance: no reason to change."


def _caveats(untouched: Row, open_ended: Sequence[str]) -> Iterator[Note]:
    if untouched.failures < _FEW_FAILURES:
        yield Note(
            "few_failures",
            f"Only {untouched.failures} parts failed, so one failure more or less can change the "
            "order of the policies. Go by the intervals.",
        )
    if open_ended:
        yield Note(
            "lives_unfinished",
            f"Under {', '.join(open_ended)}, over {_MOST_UNRESOLVED:.0%} of parts would outlast "
            "the records. Those costs cover only the ages on record, so they may be far too low, "
            "and none of those policies is recommended.",
        )


def _finite(value: float) -> float | None:
    return value if np.isfinite(value) else None


def _ratio(value: float, base: float) -> float | None:
    return _finite(value / base) if 0 < base < np.inf else None


def _saving(rate: float, base: float) -> float | None:
    ratio = _ratio(rate, base)
    return None if ratio is None else 1 - ratio

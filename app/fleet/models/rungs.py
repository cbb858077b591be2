"""Which rung of the ladder a model stands on, and what would improve it most, in one sentence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from app.prognostics.degradation.baseline import BASELINE
from app.prognostics.degradation.hazard import HAZARD

RungName: TypeAlias = Literal[
    "baseline", "limit", "prior", "histories", "few_failures", "failures", "fleet", "given"
]
GENERAL: frozenset[RungName] = frozenset({"baseline", "limit", "prior", "histories"})
"""The rungs that rest on general knowledge more than on the plant's own failures."""
_MANY_FAILURES, _OUTWEIGH_PRIOR = 10, 5


@dataclass(frozen=True, slots=True)
class Rung:
    name: RungName
    message: str

    @staticmethod
    def of(name: RungName, rests_on: str, improvement: str) -> "Rung":
        return Rung(name, f"This rests on {rests_on}; {improvement} would improve it most.")


GIVEN = Rung.of("given", "parameters that were given", "a fit to the plant's own records")
EXTERNAL = Rung.of("given", "an outside prediction", "more of its past predictions and outcomes")
BY_AGE_OF_HISTORIES = Rung.of(
    "few_failures", "the ages of the parts that have histories", "a life model of all the records"
)


def life_rung(report: Mapping[str, Any]) -> Rung:
    """From the stored report of a fit."""
    failures = report["records"]["failures"]
    counted = _counted(failures, "failure")
    if (report.get("prior") or not failures) and failures < _OUTWEIGH_PRIOR:
        rests_on = f"a general prior and {counted} of your own"
        return Rung.of("prior", rests_on, "the ages of your own parts, failed or working")
    if failures < _MANY_FAILURES:
        return Rung.of("few_failures", f"age alone and {counted}", "more failure records")
    return Rung.of("failures", f"age alone and {counted}", "a signal that shows wear")


def signal_rung(report: Mapping[str, Any]) -> Rung:
    """From the stored report of a fit."""
    backtest, histories = report.get("backtest") or {}, report["histories"]
    failures = int(report.get("details", {}).get("failed_histories", backtest.get("components", 0)))
    counted = f"{_counted(failures, 'failure')} among {max(histories, failures):,} parts"
    if report["kind"] == BASELINE:
        rests_on = "the signal's own healthy level, which can give a warning but no date"
        return Rung.of("baseline", rests_on, "a limit for the signal")
    if report["kind"] == HAZARD:
        rests_on = f"how signals raised the failure rate, with {counted}"
        return Rung.of("fleet", rests_on, "a signal that changes sooner before failure")
    if not histories:
        rests_on = "the asset's own trend, a limit, and a general rule for how wear speeds up"
        return Rung.of("limit", rests_on, "histories of other parts, even running ones,")
    if not failures:
        check = backtest.get("level_check")
        reach = f"checked for {check['share']:.0%} of the way" if check else "so far unchecked"
        rests_on = f"the histories of {_counted(histories, 'part')} and no failure, {reach}"
        return Rung.of("histories", rests_on, "a part followed all the way to the limit")
    if failures < _MANY_FAILURES:
        return Rung.of("few_failures", f"the signals of {counted}", "more histories up to failure")
    return Rung.of("failures", f"the signals of {counted}", "a further signal that shows wear")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}s" if count > 1 else f"{'one' if count else 'no'} {noun}"

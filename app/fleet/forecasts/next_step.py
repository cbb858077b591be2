"""One answer for an asset: the next thing to do, when, and why."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.fleet.models.rungs import GENERAL, Rung
from app.prognostics.decisions import Advice, Basis, Policy, Situation
from app.prognostics.values import Note

StepAction: TypeAlias = Literal["none", "inspect", "order", "replace"]

_BASES = {"life": "its age", "degradation": "its signal", "external": "an outside prediction"}
_SIGNS = {
    "sensor_fault": "its sensor sends what looks like an error code",
    "signal_stuck": "its sensor repeats one value",
    "stale_signal": "its sensor has stopped sending",
    "left_baseline": "its signal has left its healthy level",
    "signal_disagrees": "its signal points to an earlier failure than the outside prediction",
    "new_part_no_better": "the rule calls for a change, though a new part would last no longer",
}
_JUMP = "its signal has moved towards failure in a way that the model cannot confirm"
_UNPROVEN = {
    "bounds_unproven": "too few failures have tested this model",
    "bounds_too_narrow": "this model was wrong too often in its backtest",
}
_GENERAL = "the model rests on general figures more than on your own failures"


@dataclass(frozen=True, slots=True)
class NextStep:
    """An inspection with no `due_in` is for the next round. Times are epoch seconds."""

    action: StepAction
    due_in: float | None
    date: float | None
    reason: str


@dataclass(frozen=True, slots=True)
class Misgivings:
    """`sign` is something about this asset that a person should look at, and `model` a weakness."""

    sign: str | None = None
    model: str | None = None

    @staticmethod
    def of(notes: Iterable[Note], rung: Rung, suspect: bool) -> "Misgivings":
        codes = {note.code for note in notes}
        sign = next((x for code, x in _SIGNS.items() if code in codes), _JUMP if suspect else None)
        general = _GENERAL if rung.name in GENERAL else None
        return Misgivings(sign, next((x for k, x in _UNPROVEN.items() if k in codes), general))

    @property
    def first(self) -> str | None:
        return self.sign or self.model


def look_at(sign: str) -> NextStep:
    return NextStep("inspect", None, None, f"{sign[0].upper()}{sign[1:]}.")


def next_step(
    advice: Advice, situation: Situation, policy: Policy, unit: str, doubt: Misgivings
) -> NextStep:
    """With no date yet. A sign comes first, unless the replacement is due. Then comes the order."""
    due_in, order = advice.replacement.due_in, advice.order
    if doubt.sign and due_in != 0:
        return look_at(doubt.sign)
    if due_in != 0 and order and order.due_in <= (1e300 if due_in is None else due_in):
        return NextStep(
            "order", order.due_in, None, why_order(situation.basis, due_in, policy, unit)
        )
    if due_in is None:
        reason = "Run it to failure, since a planned change would gain nothing."
        if situation.steady:
            reason = "Its signal shows no lasting trend towards the limit."
        return NextStep("none", None, None, reason)
    action: StepAction = "inspect" if doubt.first else "replace"
    if due_in:
        risk = situation.residual.failure_probability(due_in)
        why = why_later(situation.basis, due_in, risk, policy, unit)
    else:
        why = f"By {_BASES[situation.basis]}, {_why_now(advice, policy)}"
    return NextStep(action, due_in, None, with_doubt(why, doubt))


def why_order(basis: Basis, replace_in: float | None, policy: Policy, unit: str) -> str:
    need = "it should be here before a failure becomes likely"
    if replace_in is not None:
        need = f"by {_BASES[basis]} {_moment(policy)} is in {_usage(replace_in, unit)}"
    return f"A spare takes {_usage(policy.lead_time or 0.0, unit)} to come, and {need}."


def why_later(basis: Basis, due_in: float, risk: float, policy: Policy, unit: str) -> str:
    when = f"{_moment(policy)} is in {_usage(due_in, unit)}"
    return f"By {_BASES[basis]}, {when}, with {_chance(risk)} that it fails first"


def with_doubt(why: str, doubt: Misgivings) -> str:
    return f"{why}; but {doubt.first}, so check it first." if doubt.first else f"{why}."


def _why_now(advice: Advice, policy: Policy) -> str:
    codes = {note.code for note in advice.notes}
    if "no_life_left" in codes:
        return "it has no life left"
    if "status_held" in codes:
        return "it was due at a recent sample, and has not clearly recovered"
    if "due_before_inspection" in codes:
        return f"{_moment(policy)} comes before its next reading"
    return f"{_moment(policy)} has come"


def _moment(policy: Policy) -> str:
    return f"the {'cheapest ' if policy.effective_rule == 'cost_rate' else ''}time to replace it"


def _usage(amount: float, unit: str) -> str:
    return f"{amount:,.0f} {unit}" if 100 <= amount < 1e12 else f"{amount:.3g} {unit}"


def _chance(risk: float) -> str:
    return "a chance of under 1%" if risk < 0.01 else f"a chance of {risk:.0%}"

"""A status that rises at once and falls only on a clear recovery."""

from collections.abc import Iterable
from dataclasses import dataclass

from app.prognostics.decisions.advice import Advice, Status
from app.prognostics.decisions.health import WARNING_INDEX

MARGIN = 0.1
"""A forecast is near a status if it would reach it with its due ages this much earlier."""

_ORDER: tuple[Status, ...] = ("nominal", "warning", "alarm")


@dataclass(frozen=True, slots=True)
class Standing:
    """A forecast's own status, and the worst that it is near."""

    status: Status
    near: Status


def worst(first: Status, second: Status) -> Status:
    return max(first, second, key=_ORDER.index)


def standing_of(advice: Advice, age: float, next_look: float | None) -> Standing:
    index, slack = advice.progress / (1 - MARGIN), age * MARGIN / (1 - MARGIN)
    due_in = advice.replacement.due_in
    near: Status = "nominal"
    if due_in is not None and due_in <= slack + (next_look or 0.0):
        near = "alarm"
    elif index >= WARNING_INDEX or (advice.order is not None and advice.order.due_in <= slack):
        near = "warning"
    return Standing(advice.status, worst(near, advice.status))


def steady_status(now: Standing, earlier: Iterable[Standing]) -> Status:
    """An earlier status holds for as long as every forecast since has stayed near it.

    `earlier` runs backwards in time, and is read only as far as needed.
    """
    held, ceiling = _ORDER.index(now.status), _ORDER.index(now.near)
    past = iter(earlier)
    while held < ceiling and (then := next(past, None)) is not None:
        held = max(held, min(_ORDER.index(then.status), ceiling))
        ceiling = min(ceiling, _ORDER.index(then.near))
    return _ORDER[held]

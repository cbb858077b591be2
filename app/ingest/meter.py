"""A machine's cumulative counter to the usage that it really stands for."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Meter:
    """The last value that was believed, and a lower one that awaits confirmation."""

    value: float
    suspect: float | None = None


@dataclass(frozen=True, slots=True)
class Step:
    """The usage gained since the last believed value, and any quirk."""

    meter: Meter
    gained: float
    quirk: str | None = None


QUIRKS = {
    "meter_fell": "The meter fell. That reading books no usage unless the next one confirms it.",
    "meter_glitch": "The meter fell and then recovered. The low reading was ignored.",
    "meter_reset": "The meter was reset or set back. Usage is counted on from its new value.",
}


def step(meter: Meter, value: float) -> Step:
    """Believe a fall only once a later reading carries on from it."""
    if value >= meter.value:
        quirk = None if meter.suspect is None else "meter_glitch"
        return Step(Meter(value), value - meter.value, quirk)
    if meter.suspect is not None and value > meter.suspect:
        return Step(Meter(value), value - meter.suspect, "meter_reset")
    return Step(Meter(meter.value, value), 0.0, "meter_fell")

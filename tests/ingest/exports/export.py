"""A made-up file, with what it says.

`answer` holds the options that settle it, if the reader may ask.
"""

from dataclasses import dataclass

F, S = True, False


@dataclass(frozen=True)
class Export:
    route: str
    body: str
    right: object
    unit: str = "hours"
    given: str = ""
    answer: str = ""


def lives(body, right, unit="hours", **options):
    """`right` holds (age, failed), then any count, entry age and last age seen working."""
    return Export("lifetimes", body, right, unit, **options)


def readings(body, right, **options):
    """`right` holds (asset or tag, day and time, name, value) for each good value."""
    return Export("readings", body, right, given="timezone=UTC", **options)


def histories(body, right, unit="hours", **options):
    """`right` holds (component, age, signal, value), and (component, age, failed) for outcomes."""
    return Export("histories", body, right, unit, **options)


def assets(body, right, unit="hours", **options):
    return Export("assets", body, right, unit, **options)

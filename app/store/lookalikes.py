"""Ids that differ only in case or spacing, which are most likely one id mistyped."""

import re
from collections.abc import Iterable

_SPACING = re.compile(r"[\s_-]+")


def folded(name: str) -> str:
    return _SPACING.sub("", name).casefold()


def lookalike(name: str, known: Iterable[str]) -> str | None:
    key = folded(name)
    return next((other for other in known if other != name and folded(other) == key), None)


def did_you_mean(other: str | None) -> str:
    """A sentence with a space before it, or nothing."""
    return "" if other is None else f" Did you mean {other!r}?"

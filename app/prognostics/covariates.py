"""The conditions under which a part runs, and the names of the ways in which it fails."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar, get_args

from app.errors import InvalidInputError
from app.prognostics.values import Floats

Level: TypeAlias = float | str
TermKind: TypeAlias = Literal["linear", "log", "arrhenius", "category"]
Held = TypeVar("Held")

_NO_MODE = frozenset({"", "-", "?", "unknown", "none", "n/a", "na", "not known", "unk"})


@dataclass(frozen=True, slots=True, eq=False)
class Varying:
    """A covariate that was sent as a signal. Each value holds until the next of the rising ages.

    `stated` is the one that is known for the time before the first.
    """

    ages: Floats
    values: Floats
    stated: Level | None = None


Covariates: TypeAlias = Mapping[str, Level | Varying]


def check_kinds(kinds: Mapping[str, TermKind]) -> None:
    for name, kind in kinds.items():
        if kind not in get_args(TermKind):
            raise InvalidInputError(
                f"The covariate '{name}' has the kind '{kind}'. Use: {', '.join(get_args(TermKind))}."
            )
    if len({name.casefold() for name in kinds}) < len(kinds):
        raise InvalidInputError("Two covariates differ only in letter case. Name each once.")


def named(values: Mapping[str, Held], name: str) -> Held | None:
    """Files, gateways and people seldom agree on letter case."""
    if (value := values.get(name)) is not None:
        return value
    folded = name.casefold()
    return next((x for key, x in values.items() if key.casefold() == folded), None)


def number_in(level: Level) -> float | None:
    try:
        number = float(level)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def text_of(level: Level) -> str:
    return level.strip() if isinstance(level, str) else f"{level:.15g}"


def key_of(level: Level) -> str:
    """Equal for Wear-out and "wear out", and for 2 and "2.0"."""
    if (number := number_in(level)) is not None:
        return f"{number:.15g}"
    text = str(level).casefold()
    return "".join(x for x in text if not x.isspace() and x not in "-_") or text


def spelt_alike(levels: Iterable[Level | None]) -> list[str | None]:
    """Each in the commonest spelling of its kind."""
    given = list(levels)
    counts, usual = Counter(x for x in given if x is not None), dict[str, str]()
    for level, _ in sorted(counts.items(), key=lambda pair: (-pair[1], text_of(pair[0]))):
        usual.setdefault(key_of(level), text_of(level))
    spelt: dict[Level | None, str] = {level: usual[key_of(level)] for level in counts}
    return [spelt.get(level) for level in given]


def known_modes(modes: Iterable[str | None]) -> list[str | None]:
    """Spelt alike, and None where the word only says that the mode is not known."""
    return spelt_alike(None if (x or "").strip().casefold() in _NO_MODE else x for x in modes)

"""Checks on the numbers that models and decisions are given. None stands for a value left out."""

import math

from app.errors import InvalidInputError


def require_positive(name: str, value: float | None) -> None:
    if value is not None and not 0 < value < math.inf:
        raise InvalidInputError(f"{name} is {value:g}. Give a finite number above 0.")


def require_at_least(name: str, value: float | None, least: float = 0.0) -> None:
    if value is not None and not least <= value < math.inf:
        raise InvalidInputError(f"{name} is {value:g}. Give a finite number, {least:g} or more.")


def require_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise InvalidInputError(
            f"{name} is {value:g}. Give a fraction above 0 and below 1, such as 0.9 for 90%."
        )

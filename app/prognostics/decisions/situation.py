"""What is known of one part now."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.errors import InvalidInputError
from app.prognostics.checks import require_at_least
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Bounds

Basis: TypeAlias = Literal["life", "degradation", "external"]


@dataclass(frozen=True, slots=True)
class Situation:
    """A part's age and the forecast of its residual life.

    `new_part` is the life model at age 0. Pass the same object each time: what follows from it is
    cached by identity. `sample_gap` is the usual usage between samples. `quantile_bounds` takes a
    probability and a confidence, and bounds that residual quantile over the model's parameters.
    `steady`: the signal shows no wear, so no work is to be planned from the forecast.
    """

    age: float
    basis: Basis
    residual: ResidualLife
    new_part: ResidualLife | None = None
    sample_gap: float | None = None
    quantile_bounds: Callable[[float, float], Bounds] | None = None
    steady: bool = False

    def __post_init__(self) -> None:
        require_at_least("age", self.age)
        require_at_least("sample_gap", self.sample_gap)
        if self.basis == "life" and self.new_part is None:
            raise InvalidInputError(
                "Advice from age alone needs the life of a new part. Give new_part."
            )

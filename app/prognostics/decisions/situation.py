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
    `age_at_duty`: where the load has varied, the age at which a part would be as worn if it had
    always run under the duty to come, as `new_part` will. `competing`: the residual holds failure
    modes that the signal does not see.
    """

    age: float
    basis: Basis
    residual: ResidualLife
    new_part: ResidualLife | None = None
    sample_gap: float | None = None
    quantile_bounds: Callable[[float, float], Bounds] | None = None
    steady: bool = False
    age_at_duty: float | None = None
    competing: bool = False

    @property
    def worn_age(self) -> float:
        return self.age if self.age_at_duty is None else self.age_at_duty

    def __post_init__(self) -> None:
        require_at_least("age", self.age)
        require_at_least("sample_gap", self.sample_gap)
        if self.basis == "life" and self.new_part is None:
            raise InvalidInputError(
                "Advice from age alone needs the life of a new part. Give new_part."
            )

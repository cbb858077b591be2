"""The life model that forecasts are made from, and its stored form."""

import math
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.checks import require_probability
from app.prognostics.life.distribution import (
    RESTRICTED_MEAN,
    WHOLE_MEAN,
    AgedLife,
    LifeDistribution,
    ParametricLife,
    usage_until,
)
from app.prognostics.life.estimation.predictive import PredictiveTable
from app.prognostics.life.family import HazardForm
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Bounds, Floats, Packed

PLAIN = "life"
_FEWEST_EFFECTIVE_DRAWS = 100


@dataclass(frozen=True, slots=True, eq=False)
class Curves:
    """A new part's curves. At age 0 the density and hazard may be infinite."""

    age: Floats
    survival: Floats
    density: Floats
    hazard: Floats


class LifeModel:
    """A population's life: a predictive table with posterior draws, or one known point."""

    def __init__(
        self, family: HazardForm, draws: Floats, table: PredictiveTable | None = None
    ) -> None:
        self._draws = ParametricLife(family, draws)
        self._table = table
        self._lifetime: LifeDistribution = table or ParametricLife(family, draws[:, 0])
        self._mean_rule = RESTRICTED_MEAN if table else WHOLE_MEAN
        self._new = AgedLife(self._lifetime, 0.0, self._mean_rule)

    @property
    def lifetime(self) -> LifeDistribution:
        """The life that forecasts are made from."""
        return self._lifetime

    @property
    def draws(self) -> ParametricLife:
        """The posterior draws side by side; a single one where the parameters were given."""
        return self._draws

    def residual(self, age: float) -> ResidualLife:
        """The life left to a part that is working at this age."""
        _check_age(age)
        return self._new if age == 0 else AgedLife(self._lifetime, age, self._mean_rule)

    def residuals(self, ages: Floats) -> AgedLife:
        """The same for many ages, whose `survival` and `quantiles` have a row for each."""
        return AgedLife(self._lifetime, ages[:, np.newaxis], self._mean_rule)

    def quantile_bounds(self, age: float, probability: float, confidence: float) -> Bounds:
        """Central bounds on a quantile of residual life, over the parameters' uncertainty.

        As in `residual`, each draw is weighted by its chance of reaching the age.
        """
        _check_age(age)
        require_probability("probability", probability)
        require_probability("confidence", confidence)
        if self._table is None:
            value = self.residual(age).quantile(probability)
            return Bounds(value, value)
        now, log_further = np.array(age, dtype=float), np.log(-np.log1p(-probability))
        with np.errstate(all="ignore"):
            log_spent = self._draws.log_cumulative_hazard(now)
            usages = usage_until(self._draws, now, log_spent, log_further)
            order = usages.argsort()
            spent = np.exp(np.minimum(log_spent[order], 600.0))
            weights = np.exp(spent.min() - spent)
        cumulative = weights.cumsum()
        total, tail = cumulative[-1], (1 - confidence) / 2
        ends = cumulative.searchsorted((tail * total, (1 - tail) * total))
        lower, upper = usages[order[ends]].tolist()
        if total * total < _FEWEST_EFFECTIVE_DRAWS * (weights @ weights):
            # Few draws explain so old a part. The table reaches further into the posterior, and
            # the bounds must neither shut out its forecast nor close up on one draw.
            forecast = self.residual(age).quantile(probability)
            unweighted = float(usages[order[int(tail * order.size)]])
            return Bounds(min(lower, unweighted, forecast), max(upper, forecast))
        return Bounds(lower, upper)

    def curves(self, ages: Floats) -> Curves:
        ages = np.asarray(ages, dtype=float)
        if not (np.isfinite(ages) & (ages >= 0)).all():
            raise InvalidInputError("Every age must be a finite number, 0 or more.")
        with np.errstate(divide="ignore", over="ignore"):
            hazard = np.exp(self._lifetime.log_hazard(ages))
        return Curves(ages, self._new.survival(ages), self._new.density(ages), hazard)

    def pack(self) -> Packed:
        arrays = {"draws": self._draws.points}
        if self._table:
            arrays["knots"] = self._table.knots
        return Packed(PLAIN, words={"family": (self._draws.family.name,)}, arrays=arrays)


def _check_age(age: float) -> None:
    if not 0 <= age < math.inf:
        raise InvalidInputError(f"The age must be a finite number, 0 or more, not {age}.")

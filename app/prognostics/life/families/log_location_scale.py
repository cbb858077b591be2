"""Families in which ln(life) is a location plus σ times a standard error."""

import numpy as np

from app.prognostics.life.estimation.regression import ErrorLaw
from app.prognostics.life.estimation.regression_posterior import RegressionPosterior
from app.prognostics.life.family import Family
from app.prognostics.values import Bounds, Floats


class LogLocationScale(Family):
    """Its covariates and failure modes are fitted by one regression, with no approximation."""

    errors: ErrorLaw
    from_regression: Floats
    """The matrix that turns (ln σ, location) into a point."""

    def bounds_from(
        self, posterior: RegressionPosterior, x: Floats, confidence: float
    ) -> dict[str, Bounds]:
        """Of the parameters under the conditions `x`."""
        found = {}
        for parameter, row in zip(self.parameters, self.from_regression, strict=True):
            ends = posterior.bounds(np.append(row, row[1] * x), confidence)
            value_of = parameter.domain.from_coordinate
            found[parameter.name] = Bounds(value_of(ends.lower), value_of(ends.upper))
        return found

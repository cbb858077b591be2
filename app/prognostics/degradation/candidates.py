"""Fitting the models of wear to one set of histories, behind one cleaner."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.degradation.cleaning.cleaner import (
    CleanedModel,
    Cleaner,
    fit_cleaner,
    noting_left_out,
)
from app.prognostics.degradation.path.estimation.signal_selection import one_source_for
from app.prognostics.degradation.registry import FITS
from app.prognostics.degradation.specification import DegradationFit, DegradationFitRequest
from app.prognostics.degradation.trend import TREND


class Round(NamedTuple):
    """Fits to one set of histories, which share a cleaner."""

    cleaner: Cleaner
    fits: dict[str, DegradationFit]
    refusals: dict[str, CannotFitError]

    def candidates(self) -> dict[str, DegradationModel | CannotFitError]:
        cleaned = {kind: CleanedModel(self.cleaner, fit.model) for kind, fit in self.fits.items()}
        return {**cleaned, **self.refusals}


def fit_round(
    histories: Sequence[History], request: DegradationFitRequest, kinds: Sequence[str]
) -> Round:
    cleaner = fit_cleaner(histories, request.signals, request.threshold)
    clean = [cleaner.clean(history) for history in histories]
    fits, refusals = {}, {}
    with one_source_for(clean):
        for kind in kinds:
            try:
                with np.errstate(over="raise", divide="raise", invalid="raise"):
                    fit = FITS[kind](clean, replace(request, kind=kind))
                fits[kind] = noting_left_out(fit, histories, clean)
            except (CannotFitError, InvalidInputError) as error:
                refusals[kind] = CannotFitError(error.message, code=error.code)
            except ArithmeticError:
                refusals[kind] = CannotFitError(
                    f"The ages or values are too extreme for a model of kind '{kind}'. Look for "
                    "histories in another unit than the rest, and for wild ages and values."
                )
    return Round(cleaner, fits, refusals)


def trend_of_all(
    histories: Sequence[History], request: DegradationFitRequest
) -> DegradationModel | None:
    """The trend model, if these histories give one."""
    model = fit_round(histories, request, [TREND]).candidates()[TREND]
    return model if isinstance(model, DegradationModel) else None

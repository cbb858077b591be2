"""How far a degradation model's forecasts lean on a few of its histories."""

from collections.abc import Collection, Sequence

import numpy as np

from app.prognostics.decisions.health import RISK
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.degradation.fitting import ProvenFit, fit_candidate
from app.prognostics.degradation.specification import DegradationFitRequest
from app.prognostics.values import Floats

_PROBES = 12
_STAGES = np.array([0.5, 0.8])


def life_left_without(
    histories: Sequence[History],
    request: DegradationFitRequest,
    fit: ProvenFit,
    names: Collection[str],
) -> float | None:
    """The safe life left that the others are given without these histories, over that with them.

    The safe life is the 10% point of the residual life, which the advice follows. It is asked of
    the fit's leading candidate, half-way and 80% through a sample of the other histories. None if
    it never speaks there; CannotFitError if there is no fit without them.
    """
    rest = [history for history in histories if history.name not in names]
    if fit.leader is None or not rest:
        return None
    kind, whole = fit.leader
    reduced = fit_candidate(rest, request, kind)
    probes = rest[:: max(len(rest) // _PROBES, 1)][:_PROBES]
    before, after = (_safe_lives(model, probes) for model in (whole, reduced))
    usable = (before > 0) & (after > 0) & np.isfinite(before + after)
    return float(np.exp(np.log(after[usable] / before[usable]).mean())) if usable.any() else None


def _safe_lives(model: DegradationModel, probes: Sequence[History]) -> Floats:
    said = [each for x in probes for each in model.replay(x, _STAGES * x.end_age)]
    return np.array([0.0 if x.residual is None else x.residual.quantile(RISK) for x in said])

"""The kinds of degradation model, by name."""

from collections.abc import Callable, Mapping, Sequence

from app.errors import InvalidInputError
from app.prognostics.degradation import blend
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.degradation.baseline import BASELINE, unpack_baseline_model
from app.prognostics.degradation.cleaning.cleaner import unpack_cleaned_model
from app.prognostics.degradation.conditions.compensation import COMPENSATED, unpack_compensated
from app.prognostics.degradation.conditions.exposed import EXPOSED, unpack_exposed
from app.prognostics.degradation.conditions.modes import SEEN_MODES, unpack_seen_modes
from app.prognostics.degradation.conditions.own_response import OWN_RESPONSE, unpack_own_response
from app.prognostics.degradation.hazard import HAZARD, unpack_hazard_model
from app.prognostics.degradation.learned import fit_learned_model, unpack_learned_model
from app.prognostics.degradation.path import PATH_KINDS, unpack_path_model
from app.prognostics.degradation.path.fitting import fit_precleaned_path_model
from app.prognostics.degradation.specification import DegradationFit, DegradationFitRequest
from app.prognostics.degradation.trend import TREND, fit_trend_model, unpack_trend_model
from app.prognostics.degradation.trend.nearest import NEAREST, unpack_nearest_trend
from app.prognostics.values import Packed

Fit = Callable[[Sequence[History], DegradationFitRequest], DegradationFit]

AUTO = "auto"
FITS: Mapping[str, Fit] = {
    **dict.fromkeys(PATH_KINDS, fit_precleaned_path_model),
    "learned": fit_learned_model,
    TREND: fit_trend_model,
}
"""The models of wear. Each takes clean histories, is backtested, and is a candidate for `auto`."""
KINDS = (AUTO, *FITS, HAZARD, BASELINE)


def unpack_degradation_model(packed: Packed) -> DegradationModel:
    """Open a stored model."""
    if packed.kind not in _UNPACKERS:
        raise InvalidInputError(
            f"A stored '{packed.kind}' model needs a later release of Wearline."
        )
    return _UNPACKERS[packed.kind](packed)


_UNPACKERS: Mapping[str, Callable[[Packed], DegradationModel]] = {
    **dict.fromkeys(PATH_KINDS, unpack_path_model),
    "learned": unpack_learned_model,
    TREND: unpack_trend_model,
    NEAREST: unpack_nearest_trend,
    HAZARD: unpack_hazard_model,
    BASELINE: unpack_baseline_model,
    "guarded": lambda packed: unpack_cleaned_model(packed, unpack_degradation_model),
    COMPENSATED: lambda packed: unpack_compensated(packed, unpack_degradation_model),
    OWN_RESPONSE: lambda packed: unpack_own_response(packed, unpack_degradation_model),
    EXPOSED: lambda packed: unpack_exposed(packed, unpack_degradation_model),
    SEEN_MODES: lambda packed: unpack_seen_modes(packed, unpack_degradation_model),
    blend.KIND: lambda packed: blend.unpack_blend(packed, unpack_degradation_model),
}

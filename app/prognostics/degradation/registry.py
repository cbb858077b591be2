"""The kinds of degradation model, by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from app.errors import InvalidInputError
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.degradation.path import PATH_KINDS, fit_path_model, unpack_path_model
from app.prognostics.degradation.specification import DegradationFit, DegradationFitRequest
from app.prognostics.values import Packed, Progress, no_progress


@dataclass(frozen=True, slots=True)
class Kind:
    """How to fit one kind of model, and how to open a stored one."""

    fit: Callable[[Sequence[History], DegradationFitRequest, Progress], DegradationFit]
    unpack: Callable[[Packed], DegradationModel]


KINDS: Mapping[str, Kind] = dict.fromkeys(PATH_KINDS, Kind(fit_path_model, unpack_path_model))


def _kind(name: str) -> Kind:
    if name not in KINDS:
        raise InvalidInputError(
            f"There is no degradation model of kind '{name}'. Use one of: {', '.join(KINDS)}."
        )
    return KINDS[name]


def fit_degradation_model(
    histories: Sequence[History], request: DegradationFitRequest, progress: Progress = no_progress
) -> DegradationFit:
    """Fit the kind of model that the request names."""
    return _kind(request.kind).fit(histories, request, progress)


def unpack_degradation_model(packed: Packed) -> DegradationModel:
    """Open a stored model."""
    return _kind(packed.kind).unpack(packed)

"""Residual life from condition signals."""

from app.prognostics.degradation.base import Assessment, DegradationModel, History, State
from app.prognostics.degradation.fitting import ProvenFit, fit_degradation_model
from app.prognostics.degradation.path import given_path_model
from app.prognostics.degradation.registry import (
    KINDS,
    unpack_degradation_model,
)
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    DegradationReport,
    PathParameters,
    PathSpecification,
)

__all__ = [
    "KINDS",
    "Assessment",
    "DegradationFit",
    "DegradationFitRequest",
    "DegradationModel",
    "DegradationReport",
    "History",
    "PathParameters",
    "PathSpecification",
    "ProvenFit",
    "State",
    "fit_degradation_model",
    "given_path_model",
    "unpack_degradation_model",
]

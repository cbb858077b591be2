"""How wrong a predictor is at each stage of life, and what acting on it costs."""

from app.prognostics.prediction_error.fitting import (
    ErrorFit,
    ErrorReport,
    fit_error_model,
    given_error_model,
)
from app.prognostics.prediction_error.model import ErrorModel, unpack_error_model
from app.prognostics.prediction_error.threshold import ThresholdCost, ThresholdRate

__all__ = [
    "ErrorFit",
    "ErrorModel",
    "ErrorReport",
    "ThresholdCost",
    "ThresholdRate",
    "fit_error_model",
    "given_error_model",
    "unpack_error_model",
]

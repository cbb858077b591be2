"""Life models: how long a kind of part lasts, from age alone."""

from app.prognostics.life.family import Sampling
from app.prognostics.life.fitting import LifeFit, LifeFitRequest, fit_life_model, given_life_model
from app.prognostics.life.model import Curves, LifeModel, unpack_life_model
from app.prognostics.life.prior import Prior
from app.prognostics.life.records import LifeRecords, RecordCounts
from app.prognostics.life.registry import FAMILIES
from app.prognostics.life.report import Derived, LifeReport
from app.prognostics.life.weibull_estimate import WeibullEstimate, estimate_weibull

__all__ = [
    "FAMILIES",
    "Curves",
    "Derived",
    "LifeFit",
    "LifeFitRequest",
    "LifeModel",
    "LifeRecords",
    "LifeReport",
    "Prior",
    "RecordCounts",
    "Sampling",
    "WeibullEstimate",
    "estimate_weibull",
    "fit_life_model",
    "given_life_model",
    "unpack_life_model",
]

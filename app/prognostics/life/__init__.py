"""Life models: how long a kind of part lasts, from age alone."""

from app.prognostics.life.accelerated.model import AcceleratedLife
from app.prognostics.life.accelerated.reports import AcceleratedReport
from app.prognostics.life.checks.goodness_of_fit import Goodness, check_fit
from app.prognostics.life.curves import BandedCurves, life_curves
from app.prognostics.life.estimation.prior import Prior
from app.prognostics.life.estimation.regression import estimate_weibull_regression
from app.prognostics.life.estimation.weibull_estimate import WeibullEstimate, estimate_weibull
from app.prognostics.life.family import Sampling
from app.prognostics.life.fitting import LifeFit, LifeFitRequest, fit_life_model, given_life_model
from app.prognostics.life.model import Curves, LifeModel
from app.prognostics.life.records import LifeRecords, RecordCounts
from app.prognostics.life.registry import FAMILIES
from app.prognostics.life.report import Derived, LifeReport
from app.prognostics.life.selection import AssessedFit, assess_life_model, choose_life_model
from app.prognostics.life.storage import unpack_life_model

__all__ = [
    "FAMILIES",
    "AcceleratedLife",
    "AcceleratedReport",
    "AssessedFit",
    "BandedCurves",
    "Curves",
    "Derived",
    "Goodness",
    "LifeFit",
    "LifeFitRequest",
    "LifeModel",
    "LifeRecords",
    "LifeReport",
    "Prior",
    "RecordCounts",
    "Sampling",
    "WeibullEstimate",
    "assess_life_model",
    "check_fit",
    "choose_life_model",
    "estimate_weibull",
    "estimate_weibull_regression",
    "fit_life_model",
    "given_life_model",
    "life_curves",
    "unpack_life_model",
]

"""The time to a limit from a part's own trend: a general rule, which histories then correct."""

from app.prognostics.degradation.trend.fitting import fit_trend_model
from app.prognostics.degradation.trend.model import TREND, unpack_trend_model

__all__ = ["TREND", "fit_trend_model", "unpack_trend_model"]

"""Signals that raise the failure rate, for fleets in which most parts never fail."""

from app.prognostics.degradation.hazard.fitting import FEWEST_FAILURES, fit_hazard_model
from app.prognostics.degradation.hazard.model import HAZARD, unpack_hazard_model

__all__ = ["FEWEST_FAILURES", "HAZARD", "fit_hazard_model", "unpack_hazard_model"]

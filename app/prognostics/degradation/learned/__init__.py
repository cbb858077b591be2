"""A degradation model that is trained on the population's own histories."""

from app.prognostics.degradation.learned.fitting import fit_learned_model
from app.prognostics.degradation.learned.model import unpack_learned_model

__all__ = ["fit_learned_model", "unpack_learned_model"]

"""Path models: a signal that is straight on some scale, and when it reaches a threshold."""

from app.prognostics.degradation.path.fitting import fit_path_model
from app.prognostics.degradation.path.given import given_path_model
from app.prognostics.degradation.path.model import PathModel, unpack_path_model
from app.prognostics.degradation.path.transforms import TRANSFORMS

PATH_KINDS = tuple(TRANSFORMS)

__all__ = ["PATH_KINDS", "PathModel", "fit_path_model", "given_path_model", "unpack_path_model"]

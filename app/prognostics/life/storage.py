"""Opening a stored life model of any kind."""

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.life.accelerated.model import ACCELERATED, unpack_accelerated_life
from app.prognostics.life.estimation.predictive import PredictiveTable
from app.prognostics.life.model import PLAIN, LifeModel
from app.prognostics.life.registry import family_named
from app.prognostics.values import Packed


def unpack_life_model(packed: Packed) -> LifeModel:
    if packed.kind == ACCELERATED:
        return unpack_accelerated_life(packed)
    if packed.kind != PLAIN:
        raise InvalidInputError(f"A stored '{packed.kind}' model cannot be read as a life model.")
    knots = packed.arrays.get("knots")
    return LifeModel(
        family_named(packed.words["family"][0]),
        np.asarray(packed.arrays["draws"], dtype=float),
        None if knots is None else PredictiveTable(np.asarray(knots, dtype=float)),
    )

"""The shape of a scale in standard units, and the one that makes paths straightest."""

import math
from dataclasses import dataclass

import numpy as np

from app.prognostics.degradation.path.blocks import Blocks, Frame
from app.prognostics.degradation.path.constants import ShapeSearch
from app.prognostics.degradation.path.transforms import Transform
from app.prognostics.values import Floats

STRAIGHT = 1e-3
"""A bend so slight that it stands in for the linear scale."""


@dataclass(frozen=True, slots=True)
class Shape:
    """`bend` is ln of the distance from the offset at the threshold over that when new.

    A path that speeds up has a bend above 0. One that slows toward an offset has it below.
    """

    bend: float
    power: float

    def transform(self, kind: type[Transform], frame: Frame) -> Transform:
        if "offset" not in kind.SHAPED_BY:
            return kind()
        distance = frame.reach / math.expm1(self.bend)
        offset = frame.new - distance
        offset = 0.0 if abs(offset) < 1e-9 * abs(distance) else offset
        scale = abs(distance) if "power" in kind.SHAPED_BY else 1.0
        return kind(offset, math.copysign(1.0, distance), self.power, scale)

    def distances(self, values: Floats) -> Floats:
        """Distances from the offset, over a new part's."""
        return 1.0 + math.expm1(self.bend) * values


def candidate_shapes(kind: type[Transform]) -> list[Shape]:
    if "offset" not in kind.SHAPED_BY:
        return [Shape(STRAIGHT, 1.0)]
    powers = ShapeSearch.powers if "power" in kind.SHAPED_BY else (0.0,)
    return [Shape(bend, power) for bend in ShapeSearch.bends for power in powers]


def straightest_shape(kind: type[Transform], blocks: Blocks, frame: Frame) -> Shape:
    """The textbook's offset of 0, unless another shape is clearly straighter."""
    shapes = candidate_shapes(kind)
    if len(shapes) == 1:
        return shapes[0]
    ratio = (frame.new + frame.reach) / frame.new if frame.new else 0.0
    plain = Shape(math.log(ratio) if ratio > 0.0 else 0.01, 0.0)
    best = min([Shape(0.01, 0.0), *shapes], key=lambda shape: _crookedness(shape, blocks))
    clearly = _crookedness(best, blocks) < ShapeSearch.clearly_straighter * _crookedness(
        plain, blocks
    )
    return best if clearly else plain


def _crookedness(shape: Shape, blocks: Blocks) -> float:
    """1 - R² of each unit's levels against age, averaged. Infinite if values are off the scale."""
    seen = blocks.counts > 0
    distances = shape.distances(blocks.values)
    if np.mean(distances[seen] <= 0.0) > 0.005:
        return math.inf
    logs = np.log(np.maximum(distances, 1e-3 * min(math.exp(shape.bend), 1.0)))
    levels = np.expm1(shape.power * logs) if shape.power else logs
    ages, levels = ((x - (x * seen).sum(0) / seen.sum(0)) * seen for x in (blocks.ages, levels))
    explained = (ages * levels).sum(0) ** 2 / ((ages**2).sum(0) * (levels**2).sum(0) + 1e-300)
    return float(np.average(1.0 - explained, weights=blocks.weights + 1e-12))

"""What a spares forecast needs of an asset, packed small and stored beside its summary."""

import math
import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.fleet.forecasts.forecasts import View
from app.prognostics.planning.spares import log_quantiles
from app.prognostics.values import Floats
from app.store.queries.assets import Asset

NO_FORECAST, BY_AGE, TABULATED = range(3)
KNOTS = 37
"""Of a stored table. Changing it, or `Outlooks`, needs a migration that outdates the summaries."""


class Outlooks(NamedTuple):
    """A column for each figure, with NaN for none. `tables` has a row for each tabulated asset.

    `risk` is that of failing before a replacement that a signal advises, and `new_life` the median
    life of the asset's next part, where covariates set it.
    """

    kind: Floats
    age: Floats
    as_of: Floats
    rate: Floats
    watched: Floats
    replace_in: Floats
    risk: Floats
    new_life: Floats
    tables: NDArray[np.float32]


_FIGURES = struct.Struct(f"<{len(Outlooks._fields) - 1}d")


def plain(asset: Asset, kind: int = NO_FORECAST, *, watched: bool = False) -> bytes:
    rate = asset.daily_usage or math.nan
    return _FIGURES.pack(kind, asset.age, asset.as_of, rate, watched, *[math.nan] * 3)


def outlook_of(view: View, replace_in: float | None) -> bytes:
    asset, situation = view.asset, view.basis.situation
    # A steady signal's time to the limit is only a floor, and would invent demand.
    if situation.steady:
        return plain(asset)
    by_age, varies = situation.basis == "life", bool(view.serving.covariate_names)
    watched = not by_age or view.basis.moment is not None
    if by_age and not varies:
        return plain(asset, BY_AGE, watched=watched)
    risk = new_life = math.nan
    if replace_in != 0 and not by_age:
        risk = 1.0 if replace_in is None else situation.residual.failure_probability(replace_in)
    if varies and situation.new_part:
        new_life = situation.new_part.quantile(0.5)
    due = math.inf if replace_in is None else replace_in
    known = (asset.age, asset.as_of, asset.daily_usage or math.nan, watched)
    table = log_quantiles(situation.residual, KNOTS).astype("<f4")
    return _FIGURES.pack(TABULATED, *known, due, risk, new_life) + table.tobytes()


def unpacked(packed: Sequence[bytes]) -> Outlooks:
    size = _FIGURES.size
    figures = np.frombuffer(b"".join([each[:size] for each in packed]), "<f8")
    tables = np.frombuffer(b"".join([each[size:] for each in packed]), "<f4")
    return Outlooks._make((*figures.reshape(-1, size // 8).T, tables.reshape(-1, KNOTS)))

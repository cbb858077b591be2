"""Records that lie far outside all the others, as a slip of a digit or of a unit does.

Two things must both hold. A wide gap parts the record from its nearest neighbour, which spares the
tails of any distribution. And the others' predictive Weibull makes it very unlikely, which spares
small samples that say little about how life varies.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Floats

Mask = NDArray[np.bool_]

LONG_GAP, SHORT_GAP = 3.0, 5.0
"""The ratio to the nearest other age. Real early failures are commoner than real survivors."""
LONG_CHANCE, SHORT_CHANCE = 0.05, 0.0005
"""That any one of so many parts would lie that far out. A Weibull knows no infant mortality, so
it understates the second."""
_LARGEST_SHARE = 0.25
_SHAPES = np.geomspace(0.2, 20.0, 60)


def find_outliers(
    records: LifeRecords, trusted: Mask | None = None, origin: Floats | None = None
) -> NDArray[np.int8]:
    """For each record, 1 if it is far too long, -1 if it failed far too early, and otherwise 0.

    A `trusted` record is never an outlier. `origin` numbers the imports in order, with 0 for a
    record from none: failures that a later import holds alone can be outliers however many.
    """
    size = records.age.size
    trusted = np.zeros(size, bool) if trusted is None else trusted
    origin = np.zeros(size) if origin is None else origin
    found = np.zeros(size, np.int8)
    aged = records.age > 0
    for beyond in _past_gaps(records.age, aged, LONG_GAP):
        few = records.count[beyond].sum() <= max(1, _LARGEST_SHARE * records.count[aged].sum())
        if (few or _is_own_import(records, origin, beyond)) and not trusted[beyond].any():
            rest = aged & ~beyond
            if _chance(records, rest, records.age[beyond].min(), longer=True) < LONG_CHANCE:
                found[beyond] = 1
    believed = aged & (found == 0)
    with np.errstate(divide="ignore", over="ignore"):
        inverse = 1 / records.age
    for beyond in _past_gaps(inverse, believed & records.failed, SHORT_GAP):
        # Two early failures bear each other out.
        alone = records.count[beyond].sum() == 1
        if (alone or _is_own_import(records, origin, beyond)) and not trusted[beyond].any():
            rest = believed & ~beyond
            if _chance(records, rest, records.age[beyond].max(), longer=False) < SHORT_CHANCE:
                found[beyond] = -1
    return found


def _past_gaps(values: Floats, among: Mask, ratio: float) -> Iterator[Mask]:
    """For each of the highest gaps, the records above it."""
    ladder = np.unique(values[among])
    for step in ladder[1:][ladder[1:] / ratio >= ladder[:-1]][::-1][:5]:
        yield among & (values >= step)


def _is_own_import(records: LifeRecords, origin: Floats, group: Mask) -> bool:
    others = origin[records.failed & ~group]
    return bool(records.failed[group].any() and origin[group].min() > others.max(initial=0))


def _chance(records: LifeRecords, rest: Mask, age: float, *, longer: bool) -> float:
    """That any part at all outlives `age`, or fails before it, if the `rest` are typical.

    Under the prior 1/(shape·scale), with r failures and W(k) = Σ (age^k - entry^k), shape k has
    the weight k^(r-1)·Π(failure ages)^k / W^r, and S(x) is the weighted mean of (1 + x^k/W)^-r.
    A failure within an interval is taken at its middle.
    """
    count, failed, unit = records.count[rest], records.failed[rest], records.age[rest].max()
    start = np.fmin(np.maximum(records.last_ok_age, records.entry_age), records.age)
    ends, entries = ((start + records.age) / 2)[rest] / unit, records.entry_age[rest] / unit
    failures = count[failed].sum()
    with np.errstate(all="ignore"):
        exposure = np.log([count @ (ends**shape - entries**shape) for shape in _SHAPES])
        weights = (failures - 1) * np.log(_SHAPES) - failures * exposure
        weights += _SHAPES * (count[failed] @ np.log(ends[failed]))
        if failures < 2 or not np.isfinite(weights).all():
            return 1.0
        weights = np.exp(weights - weights.max())
        spent = failures * np.logaddexp(0.0, _SHAPES * (np.log(age) - np.log(unit)) - exposure)
        chances = np.exp(-spent) if longer else -np.expm1(-spent)
    return float(weights @ chances / weights.sum() * records.count.sum())

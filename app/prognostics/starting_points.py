"""General figures for a plant that has none of its own. They are second hand, and only a start."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Typical(NamedTuple):
    low: float
    typical: float
    high: float


@dataclass(frozen=True, slots=True)
class PartKind:
    """The Weibull shape of a kind of part, and its scale in hours."""

    shape: Typical
    scale: Typical


PARTS: Mapping[str, PartKind] = {
    "rolling_bearing": PartKind(Typical(0.7, 1.3, 3.5), Typical(14_000, 40_000, 250_000)),
    "seal": PartKind(Typical(0.8, 1.4, 4.0), Typical(3_000, 25_000, 50_000)),
    "belt": PartKind(Typical(0.5, 1.2, 2.8), Typical(9_000, 30_000, 91_000)),
    "gear": PartKind(Typical(0.5, 2.0, 6.0), Typical(33_000, 75_000, 500_000)),
    "coupling": PartKind(Typical(0.8, 2.0, 6.0), Typical(25_000, 75_000, 333_000)),
    "pump": PartKind(Typical(0.5, 1.2, 3.0), Typical(1_000, 35_000, 125_000)),
    "motor": PartKind(Typical(0.5, 1.2, 3.0), Typical(1_000, 100_000, 200_000)),
    "impeller": PartKind(Typical(0.5, 2.5, 6.0), Typical(125_000, 150_000, 1_400_000)),
}
"""After Barringer's Weibull database."""
ANY_SHAPE = Typical(0.7, 1.5, 4.0)


@dataclass(frozen=True, slots=True)
class VibrationZones:
    """The borders of ISO 20816-3's zones, in mm/s RMS. Zone D is where damage is to be expected."""

    machine: str
    a_to_b: float
    b_to_c: float
    c_to_d: float


VIBRATION_ZONES = (
    VibrationZones("15 to 300 kW, rigid support", 1.4, 2.8, 4.5),
    VibrationZones("15 to 300 kW, flexible support", 2.3, 4.5, 7.1),
    VibrationZones("Over 300 kW, rigid support", 2.3, 4.5, 7.1),
    VibrationZones("Over 300 kW, flexible support", 3.5, 7.1, 11.0),
)

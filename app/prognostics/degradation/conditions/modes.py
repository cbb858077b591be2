"""Which failure modes the signals see coming, and the risk from the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.prognostics.covariates import key_of, known_modes
from app.prognostics.degradation.base import Assessment, DegradationModel, History, State
from app.prognostics.degradation.conditions.response import measured
from app.prognostics.degradation.conditions.wrapper import Wrapper
from app.prognostics.life import AcceleratedLife, LifeModel, LifeRecords
from app.prognostics.life.accelerated.fitting import fit_accelerated_life
from app.prognostics.life.accelerated.model import unpack_accelerated_life
from app.prognostics.life.accelerated.prospect import first_of
from app.prognostics.life.families.weibull import Weibull
from app.prognostics.values import Floats, Packed

SEEN_MODES = "seen_modes"
_CLEAR_STEPS = 3.0
_NEARLY = 0.8
"""Of the change that a seen mode shows by its failure."""
_MOSTLY = 0.7


@dataclass(frozen=True, eq=False)
class SeenModes(Wrapper):
    """The inner model foretells the `seen` modes. `lives` has every mode, if there are others."""

    seen: tuple[str, ...]
    lives: AcceleratedLife | None

    @property
    def by_age(self) -> LifeModel | None:
        return self.lives or self.inner.by_age

    def assess(self, state: State, age: float) -> Assessment:
        said = self.inner.assess(state, age)
        if self.lives is None or said.residual is None:
            return said
        if said.by_age or said.steady:
            return replace(said, residual=self.lives.residual(age), by_age=True, steady=False)
        clock = self.lives.clock({})
        others = self.lives.prospect(clock.service(clock.start(), age), self.seen).residual
        return replace(said, residual=first_of(said.residual, others))

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        return DegradationModel.replay(self.under(history.covariates, {}), history, ages)

    def pack(self) -> Packed:
        packed = Packed(SEEN_MODES, {"seen": self.seen}).holding("inner", self.inner.pack())
        return packed.holding("lives", self.lives.pack()) if self.lives else packed


def unpack_seen_modes(packed: Packed, unpack: Callable[[Packed], DegradationModel]) -> SeenModes:
    lives = unpack_accelerated_life(packed.part("lives")) if "lives" in packed.words else None
    return SeenModes(unpack(packed.part("inner")), packed.words["seen"], lives)


def sort_by_mode(
    histories: Sequence[History], signals: Sequence[str], named: Sequence[str] | None
) -> tuple[tuple[str, ...], list[History], AcceleratedLife | None]:
    """The modes that are seen, the histories with the others as suspensions, and every mode's life.

    Unless they are `named`, a mode is seen if, on some signal, its parts mostly end about as far
    gone as those of any mode. A failure of unknown mode is judged in that way by itself.
    """
    modes = known_modes(history.mode if history.failed else None for history in histories)
    every = tuple(dict.fromkeys(mode for mode in modes if mode is not None))
    if not every:
        return tuple(named or ()), list(histories), None
    gone = _far_gone(histories, signals, modes, every)
    if named is not None:
        wanted = {key_of(mode) for mode in named}
        seen = tuple(mode for mode in every if key_of(mode) in wanted) or tuple(named)
    else:
        shares = {x: gone[[mode == x for mode in modes]].mean(axis=0) for x in every}
        seen = tuple(mode for mode in every if (shares[mode] >= _MOSTLY).any()) or every
    if set(seen) >= set(every):
        return seen, list(histories), None
    counted = [
        replace(history, failed=history.failed and (mode in seen if mode else bool(far.any())))
        for history, mode, far in zip(histories, modes, gone, strict=True)
    ]
    records = LifeRecords.of(
        [history.end_age for history in histories],
        [history.failed for history in histories],
        entry_age=[min(history.entry_age, history.end_age) for history in histories],
        modes=modes,
    )
    return seen, counted, fit_accelerated_life(records, Weibull(), {}, by_mode=True).model


def _far_gone(
    histories: Sequence[History],
    signals: Sequence[str],
    modes: Sequence[str | None],
    every: Sequence[str],
) -> Floats:
    """For each history and signal. It is false throughout for a signal that no mode moves."""
    found = np.zeros((len(histories), len(signals)), bool)
    for column, name in enumerate(signals):
        moves, steps = np.array([_move(history, name) for history in histories]).T
        groups = [moves[[mode == each for mode in modes]] for each in every]
        best = max(groups, key=lambda group: abs(np.median(group)))
        usual = float(np.median(best))
        if abs(usual) > _CLEAR_STEPS * np.median(steps):
            least = min(_NEARLY * abs(usual), float(np.quantile(best * np.sign(usual), 0.1)))
            found[:, column] = moves * np.sign(usual) >= max(least, abs(usual) / 4)
    return found


def _move(history: History, name: str) -> tuple[float, float]:
    """How far the signal had moved by the end, and its usual step."""
    values = measured(history.signals.get(name, np.zeros(history.ages.size)))
    values = values[np.isfinite(values) & (history.ages <= history.end_age)]
    if values.size < 2:
        return 0.0, 0.0
    span = min(-(-values.size // 10), 3)
    move = np.median(values[-span:]) - np.median(values[:span])
    return float(move), float(np.median(np.abs(np.diff(values))))

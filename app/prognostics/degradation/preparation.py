"""Making histories ready for any model of wear, and putting the same steps around the model.

Leaks go, the operating conditions are taken out of the readings, failures that the signals cannot
see become suspensions, and ages become exposure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.covariates import named
from app.prognostics.degradation.backtest.completion import completed
from app.prognostics.degradation.base import DegradationModel, History, signals_among
from app.prognostics.degradation.baseline import BASELINE
from app.prognostics.degradation.candidates import trend_of_all
from app.prognostics.degradation.cleaning.leaks import without_leaks
from app.prognostics.degradation.conditions.compensation import (
    CompensatedModel,
    Compensation,
    fit_compensation,
)
from app.prognostics.degradation.conditions.exposed import ExposedModel
from app.prognostics.degradation.conditions.modes import SeenModes, sort_by_mode
from app.prognostics.degradation.conditions.own_response import MOST_OWN_CONDITIONS, OwnResponse
from app.prognostics.degradation.conditions.pace import ExposureScale, exposure_scales, fit_pace
from app.prognostics.degradation.conditions.response import MOST_CONDITIONS, measured
from app.prognostics.degradation.conditions.search import find_conditions, sounds_like_a_condition
from app.prognostics.degradation.specification import DegradationFitRequest, DegradationReport
from app.prognostics.life import AcceleratedLife
from app.prognostics.life.accelerated.fitting import AcceleratedFit
from app.prognostics.values import Note

_WRONG_COVARIATE = ("unknown_covariate", "invalid_covariate")
_TOLD_OF_PACE = ("covariate_", "records_lack_")


@dataclass(frozen=True, slots=True, eq=False)
class Prepared:
    """The histories and the request as a model of wear is to see them.

    `places` has each history's place among the original ones.
    """

    histories: Sequence[History]
    request: DegradationFitRequest
    places: Sequence[int]
    notes: tuple[Note, ...] = ()
    conditions: tuple[str, ...] = ()
    condition_scales: tuple[float, ...] = ()
    compensation: Compensation | None = None
    seen: tuple[str, ...] = ()
    by_mode: AcceleratedLife | None = None
    pace: AcceleratedFit | None = None
    pace_is_life: bool = False
    scales: Mapping[str, ExposureScale] = field(default_factory=dict)
    duty_loss: float = 0.0
    on_usage: "Prepared | None" = None
    """Where loads vary: the same histories on their own ages, with the loads as signals."""

    def wrapped(self, model: DegradationModel, kind: str = "") -> DegradationModel:
        """The model that takes readings as they are sent."""
        if kind == BASELINE:
            count = MOST_OWN_CONDITIONS
            own = OwnResponse(model, self.conditions[:count], self.condition_scales[:count])
            return own if self.conditions else model
        if self.compensation and set(self.compensation.signals) & set(model.signals):
            model = CompensatedModel(model, self.compensation)
        if self.pace:
            model = ExposedModel(
                model, self.pace.model, self.pace_is_life, on_usage=not self.scales
            )
        return SeenModes(model, self.seen, self.by_mode) if self.seen else model

    def told(self, report: DegradationReport) -> DegradationReport:
        conditions, notes, rule = self.conditions, self.notes, self.compensation
        if report.kind != BASELINE:
            used = rule and set(rule.signals) & set(report.signals)
            conditions = rule.conditions if rule and used else ()
        if conditions:
            message = (
                f"What {' and '.join(conditions)} does to a reading at once is taken out before "
                "wear is judged. So every asset must send that too, and a threshold holds for "
                'the usual conditions. "conditions": [] turns this off.'
            )
            notes = (*notes, Note("conditions_taken_out", message))
        elif self.request.conditions:
            message = (
                f"The histories do not show {' or '.join(self.request.conditions)} moving any "
                "reading at once, so nothing is taken out. A refit learns it once they do."
            )
            notes = (*notes, Note("conditions_unused", message))
        report = replace(
            report, notes=(*notes, *report.notes), conditions=conditions, modes=self.seen
        )
        if self.pace and report.kind != BASELINE:
            pace = self.pace.report
            return replace(report, coefficients=pace.coefficients, effects=pace.effects)
        return report

    def as_ages(self, lives: Mapping[str, float]) -> dict[str, float]:
        return {k: self.scales[k].age(x) if k in self.scales else x for k, x in lives.items()}

    def noting(self, note: Note) -> Self:
        return replace(self, notes=(*self.notes, note))


def prepare(histories: Sequence[History], request: DegradationFitRequest) -> Prepared:
    kept, notes = without_leaks(histories, request.signals)
    if kept is not histories and request.signals:
        gone = _held(histories) - _held(kept)
        request = replace(request, signals=tuple(x for x in request.signals if x not in gone))
    ready = _compensated(Prepared(kept, request, range(len(kept)), notes))
    ready = _by_mode(ready)
    return _exposed(ready) if request.covariates and request.kind != BASELINE else ready


def _held(histories: Sequence[History]) -> set[str]:
    return {name for history in histories for name in history.signals}


def _compensated(ready: Prepared) -> Prepared:
    histories, request = ready.histories, ready.request
    held = {name: name for name in (*sorted(_held(histories)), *(request.signals or ()))}
    loads = [sent for name in request.covariates or () if (sent := named(held, name))]
    if request.conditions is None:
        conditions, echoes = find_conditions(histories, request.signals, loads)
        # A baseline alarm learns from each part, so it can use one that has yet to vary.
        usual = [name for name in held if sounds_like_a_condition(name)]
        loads = loads if histories else list(request.covariates or ())
        wider = tuple(dict.fromkeys([*conditions, *loads, *usual]))
    else:
        conditions = tuple(named(held, name) or name for name in request.conditions)
        echoes, wider = (), conditions
        if len(conditions) > MOST_CONDITIONS:
            raise InvalidInputError(f"Name at most {MOST_CONDITIONS} conditions.")
        signals_among(histories, conditions)
    watched = signals_among(histories, request.signals)
    failures = any(history.failed for history in histories)
    only_alarm = request.kind == BASELINE or not (failures or request.threshold is not None)
    gone = {*(wider if only_alarm else conditions), *echoes, *loads}
    wear = tuple(name for name in watched if name not in gone)
    if not gone or not wear:
        if gone.issuperset(watched) and watched and (request.conditions or loads):
            raise CannotFitError(
                f"{' and '.join(watched)} would be both a condition and the signal of wear. Send "
                "or name a signal that shows wear."
            )
        return ready
    rule = fit_compensation(histories, conditions[:MOST_CONDITIONS], wear)
    own = tuple(name for name in wider if name not in wear)
    scales = tuple(_scale(histories, name) for name in own)
    kept = {*wear, *loads}
    histories = [rule.applied(history) if rule else history for history in histories]
    histories = [
        replace(x, signals={k: y for k, y in x.signals.items() if k in kept}) for x in histories
    ]
    return replace(
        ready,
        histories=histories,
        request=replace(request, signals=wear if request.signals or loads else None),
        conditions=own,
        condition_scales=scales,
        compensation=rule,
    )


def _scale(histories: Sequence[History], name: str) -> float:
    sent = [measured(history.signals[name]) for history in histories if name in history.signals]
    values = np.abs(np.concatenate([np.zeros(0), *sent]))
    return float(np.nanquantile(values, 0.9)) / 2 if np.isfinite(values).any() else 0.0


def _by_mode(ready: Prepared) -> Prepared:
    request = ready.request
    signals = signals_among(ready.histories, request.signals)
    seen, histories, lives = sort_by_mode(ready.histories, signals, request.modes)
    ready = replace(ready, histories=histories, seen=seen, by_mode=lives)
    if lives is None:
        return ready
    others = ", ".join(mode for mode in lives.modes if mode not in seen)
    return ready.noting(
        Note(
            "signal_sees_some_modes",
            f"The signals foretell {', '.join(seen)}, but not {others}. Those failures count as "
            "suspensions in this model and its backtest, and their risk is added to each forecast "
            'from their ages. If that is wrong, name what the signals see in "modes".',
        )
    )


def _exposed(ready: Prepared) -> Prepared:
    histories, request = ready.histories, ready.request
    kinds = request.covariates or {}
    trend = trend_of_all(histories, request) if histories else None
    tries = [completed(histories, trend), _foreseen(histories, trend)] if trend else [histories]
    for outcomes in tries:
        try:
            fit = fit_pace(outcomes, kinds)
        except CannotFitError as error:
            if histories and error.code in _WRONG_COVARIATE:
                raise
            continue
        scales = exposure_scales(histories, fit)
        told = (note for note in fit.report.notes if note.code.startswith(_TOLD_OF_PACE))
        ready = replace(
            ready,
            notes=(*ready.notes, *told),
            pace=fit,
            pace_is_life=outcomes is tries[0] and any(history.failed for history in histories),
        )
        failures = [i for i in scales if histories[i].failed and histories[i].end_age]
        losses = [scales[index].duty_loss(histories[index].end_age) for index in failures]
        on_usage = replace(ready, request=replace(request, signals=None)).noting(
            Note(
                "duty_unforeseeable",
                f"How {' and '.join(kinds)} will go on is hard to foresee from the recent past. A model "
                "that reads them as signals did better on held-out parts, and serves. The coefficients "
                "set a new part's life, and answer for another duty.",
            )
        )
        return replace(
            ready,
            histories=[_without(scales[i].applied(histories[i]), list(kinds)) for i in scales],
            places=list(scales),
            duty_loss=float(np.mean(losses or [0.0])),
            on_usage=on_usage if fit.lives.terms.spells else None,
            scales={histories[index].name: scale for index, scale in scales.items()},
        )
    return ready.noting(
        Note(
            "covariates_unused",
            f"Too few parts have failed or worn to tell how {' and '.join(kinds)} sets the pace of "
            "wear, so the model goes by usage alone. A refit learns it once there are more.",
        )
    )


def _foreseen(histories: Sequence[History], trend: DegradationModel) -> list[History]:
    """Each part that is wearing, as failed when its trend says."""
    outcomes = []
    for history in histories:
        said = None if history.failed else trend.replay(history, np.array([history.end_age]))[0]
        if said and said.residual and not said.steady:
            end = history.end_age + said.residual.quantile(0.5)
            outcomes.append(replace(history, end_age=end, failed=True))
        else:
            outcomes.append(history)
    return outcomes


def _without(history: History, names: Sequence[str]) -> History:
    gone = {name.casefold() for name in names}
    return replace(
        history, signals={k: x for k, x in history.signals.items() if k.casefold() not in gone}
    )

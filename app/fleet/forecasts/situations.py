"""One part's situation by its age or by its signal, under its conditions and with every mode."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from app.fleet.models.serving_models import ServingModels
from app.prognostics.covariates import Level, key_of, named
from app.prognostics.decisions import Situation
from app.prognostics.degradation import Assessment, State
from app.prognostics.degradation.tracking import Track, state_of
from app.prognostics.life import AcceleratedLife, LifeModel
from app.prognostics.life.accelerated.exposure import LoadHistory
from app.prognostics.life.accelerated.prospect import first_of
from app.prognostics.residual import ResidualLife, Spent, Stretched
from app.prognostics.values import Note


@dataclass(frozen=True, slots=True)
class ModeRisk:
    """The chance that this mode is the one that ends the running part's life."""

    mode: str
    probability: float
    seen_by_signal: bool = False


@dataclass(frozen=True, slots=True)
class Exposure:
    """Under typical conditions the part would be as worn at `effective_age`.

    Under the `duty` to come it wears `rate` times as fast as under those.
    """

    effective_age: float
    rate: float
    duty: Mapping[str, Level]


@dataclass(frozen=True, slots=True)
class Circumstances:
    """A situation, with what is to be said of its conditions and modes."""

    situation: Situation
    exposure: Exposure | None = None
    modes: tuple[ModeRisk, ...] = ()
    notes: tuple[Note, ...] = field(default=())


def by_age(
    serving: ServingModels, life: LifeModel, track: Track | None, age: float
) -> Circumstances:
    gap = track.usual_gap if track else None
    if not isinstance(life, AcceleratedLife):
        bounds = partial(life.quantile_bounds, age)
        return Circumstances(
            Situation(age, "life", life.residual(age), life.residual(0.0), gap, bounds)
        )
    service = _service(serving, life, track, age, serving.duty)
    prospect = life.prospect(service)
    shares = prospect.shares().tolist() if life.modes else [1.0]
    row = shares.index(max(shares))
    exposure, rate = float(service.exposure[row]), float(service.rate[row])
    situation = Situation(
        age=age,
        basis="life",
        residual=prospect.residual,
        new_part=life.new_part(service),
        sample_gap=gap,
        quantile_bounds=prospect.quantile_bounds,
        age_at_duty=exposure / float(service.renewed().rate[row]),
    )
    return Circumstances(
        situation,
        Exposure(exposure, rate, service.duty) if life.design.terms else None,
        _ranked([ModeRisk(*pair) for pair in zip(life.modes, shares, strict=False)]),
        (*life.clock(serving.covariates).notes(service), *_left_out(track)),
    )


def by_signal(
    serving: ServingModels,
    seen: Assessment,
    age: float,
    gap: float | None,
    track: Track | None = None,
) -> Circumstances | None:
    """None if the signal has nothing to say, or shows no wear and a life model knows better."""
    life, residual = serving.life, seen.residual
    if residual is None or seen.by_age or (seen.steady and life):
        return None
    exposure = None
    if "exposure" in seen.posterior:
        exposure = Exposure(seen.posterior["exposure"], seen.posterior["exposure_rate"], seen.duty)
    if not isinstance(life, AcceleratedLife):
        new_part = life.residual(0.0) if life else None
        situation = Situation(age, "degradation", residual, new_part, gap, steady=seen.steady)
        return Circumstances(situation, exposure)
    service = _service(serving, life, track, age, serving.duty)
    seen_keys = {key_of(mode) for mode in serving.seen_modes}
    rows = [row for row, mode in enumerate(life.modes) if key_of(mode) in seen_keys]
    row, notes, modes = rows[0] if rows else 0, list(serving.mode_notes), list[ModeRisk]()
    own = serving.degradation.covariates if serving.degradation else ()
    if borrowed := [name for name in serving.duty if named(dict.fromkeys(own, 1), name) is None]:
        duty = {name: x for name, x in serving.duty.items() if name not in borrowed}
        factor = _service(serving, life, track, age, duty).rate[row] / service.rate[row]
        residual = residual if isinstance(residual, Spent) else Stretched(residual, float(factor))
        notes.append(_borrowed(borrowed))
    if life.design.terms and exposure is None:
        exposure = Exposure(float(service.exposure[row]), float(service.rate[row]), service.duty)
    if life.modes:
        residual, modes = _with_other_modes(serving, life, service, residual)
    new_part = life.new_part(service)
    situation = Situation(age, "degradation", residual, new_part, gap, competing=len(modes) > 1)
    return Circumstances(situation, exposure, _ranked(modes), tuple(notes))


def _with_other_modes(
    serving: ServingModels, life: AcceleratedLife, service: LoadHistory, residual: ResidualLife
) -> tuple[ResidualLife, list[ModeRisk]]:
    seen, seen_keys = " or ".join(serving.seen_modes), {key_of(x) for x in serving.seen_modes}
    if all(key_of(mode) in seen_keys for mode in life.modes) or isinstance(residual, Spent):
        return residual, [ModeRisk(seen, 1.0, seen_by_signal=True)]
    others = life.prospect(service, serving.seen_modes)
    shares = others.shares(until=residual).tolist()
    modes = [ModeRisk(str(mode), share) for mode, share in zip(others.modes, shares, strict=True)]
    modes.append(ModeRisk(seen, max(1 - sum(shares), 0.0), seen_by_signal=True))
    return first_of(residual, others.residual), modes


def _service(
    serving: ServingModels,
    life: AcceleratedLife,
    track: Track | None,
    age: float,
    duty: Mapping[str, Level],
) -> LoadHistory:
    clock, load = life.clock(serving.covariates), track and track.load
    state: State = state_of(clock, load) if load else clock.start()
    return clock.service(state, age, duty)


def _ranked(modes: list[ModeRisk]) -> tuple[ModeRisk, ...]:
    return tuple(sorted(modes, key=lambda each: -each.probability))


def _left_out(track: Track | None) -> tuple[Note, ...]:
    load = track and track.load
    if not (load and load.left_out):
        return ()
    message = (
        f"{load.left_out} stored value(s) are left out of the exposure, and the value before each "
        f"stands in. The latest is {load.objection}."
    )
    return (Note("samples_left_out", message),)


def _borrowed(names: list[str]) -> Note:
    return Note(
        "duty_from_life_model",
        f"The signal's model knows nothing of {' or '.join(names)}, so its forecast is stretched as "
        "the life model's would be. Fit it with covariates to learn that from the signals.",
    )

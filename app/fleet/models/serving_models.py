"""A population together with the models that serve it, opened and cached."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from hashlib import blake2b

import orjson

from app.errors import ConflictError, InvalidInputError
from app.fleet.cache import Cache
from app.fleet.models.rungs import BY_AGE_OF_HISTORIES, GIVEN, Rung, life_rung, signal_rung
from app.prognostics.covariates import Level, named
from app.prognostics.decisions import Policy
from app.prognostics.degradation import DegradationModel, unpack_degradation_model
from app.prognostics.degradation.conditions.modes import SeenModes
from app.prognostics.life import AcceleratedLife, LifeModel, unpack_life_model
from app.prognostics.life.accelerated.exposure import ExposureClock
from app.prognostics.prediction_error import ErrorModel, ThresholdCost, unpack_error_model
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import models, populations, predictions
from app.store.queries.models import ModelKey, Role, StoredModel
from app.store.queries.populations import Population


@dataclass(frozen=True, slots=True)
class BacktestSummary:
    """The coverage that a fitted model's bounds showed on held-out components, if any."""

    coverage: float | None
    confidence: float
    components: int


@dataclass(frozen=True, slots=True)
class ServingModels:
    """`stamp` is new whenever anything else here is.

    The population's policy is the one in force: a risk threshold that was left open is filled in,
    and `policy_notes` says how. `predicted` holds the asset and life of each component that may
    have an outside prediction. `held` are the refits that wait for a person.
    """

    stamp: int
    population: Population
    keys: Mapping[Role, ModelKey]
    life: LifeModel | None
    degradation: DegradationModel | None
    proof: BacktestSummary | None
    error: ErrorModel | None = None
    error_notes: tuple[Note, ...] = ()
    policy_notes: tuple[Note, ...] = ()
    predicted: frozenset[tuple[str, int]] = frozenset()
    held: tuple[StoredModel, ...] = ()
    rungs: Mapping[Role, Rung] = field(default_factory=dict)
    seen_modes: tuple[str, ...] = ()
    mode_notes: tuple[Note, ...] = ()
    covariates: Mapping[str, Level] = field(default_factory=dict)
    duty: Mapping[str, Level] = field(default_factory=dict)

    def under(
        self, covariates: Mapping[str, Level], duty: Mapping[str, Level] | None = None
    ) -> "ServingModels":
        """The models as they speak for an asset with these covariates, under this future duty."""
        names, model, life, rungs = self.covariate_names, self.degradation, self.life, self.rungs
        for name in (x for x in duty or () if named(dict.fromkeys(names, 1), x) is None):
            cure = f"Use: {', '.join(names)}." if names else 'Fit a model with "covariates" first.'
            raise InvalidInputError(
                f"The duty names {name!r}, but no model of population {self.population.id!r} "
                f"depends on that. {cure}",
                code="unknown_covariate",
            )
        own = {name: x for name in names if (x := named(covariates, name)) is not None}
        if not (own or duty):
            return self
        # A life model that knows nothing of the conditions gives way to one that does.
        if (
            model
            and model.covariates
            and model.by_age
            and life
            and not isinstance(life, AcceleratedLife)
        ):
            life, rungs = model.by_age, {**rungs, "life": BY_AGE_OF_HISTORIES}
        return replace(
            self,
            stamp=hash((self.stamp, *own.items())),
            life=life,
            degradation=model and model.under(own, duty or {}),
            rungs=rungs,
            covariates=own,
            duty=duty or {},
        )

    @property
    def covariate_names(self) -> tuple[str, ...]:
        life, model = self.any_life, self.degradation
        names = (
            [term.name for term in life.design.terms] if isinstance(life, AcceleratedLife) else []
        )
        return tuple(dict.fromkeys([*names, *(model.covariates if model else ())]))

    @property
    def clock(self) -> ExposureClock | None:
        """That of the life model, if conditions set its pace."""
        life = self.any_life
        if isinstance(life, AcceleratedLife) and life.design.terms:
            return life.clock(self.covariates)
        return None

    @property
    def track_stamp(self) -> int | None:
        """Equal, in any process, while a track stays valid. None if no model reads samples."""
        own = self.keys["degradation"].stamp if self.degradation else None
        if not (self.clock or self.covariates):
            return own
        life = self.keys.get("life") if self.clock else None
        text = orjson.dumps([own, life and life.stamp, self.covariates, self.clock is None])
        return int.from_bytes(blake2b(text, digest_size=7).digest())

    def with_models(
        self, life: LifeModel | None, model: DegradationModel | None
    ) -> "ServingModels":
        """Where the life model has modes, it supplies the risk from those that no signal sees."""
        found = replace(self, life=life, degradation=model, seen_modes=(), mode_notes=())
        if not (model and isinstance(life, AcceleratedLife) and life.modes):
            return found
        if isinstance(model, SeenModes):
            return replace(found, degradation=replace(model, lives=None), seen_modes=model.seen)
        mode = life.steepest_mode
        message = (
            f"Nothing tells which failure mode the signal sees. It is taken to see {mode}, the most "
            "like wear-out, and the risk from the others is added. Give the histories' failures "
            'their modes, or name it in the "modes" of the signal\'s fit.'
        )
        notes = (Note("mode_assumed", message),) if len(life.modes) > 1 else ()
        return replace(found, seen_modes=(mode,), mode_notes=notes)

    @property
    def watches_baseline(self) -> bool:
        return "degradation" in self.rungs and self.rungs["degradation"].name == "baseline"

    @property
    def versions(self) -> dict[str, int]:
        return {role: key.version for role, key in self.keys.items()}

    @property
    def any_life(self) -> LifeModel | None:
        """The life model, or else the one that came with the degradation model."""
        return self.life or (self.degradation.by_age if self.degradation else None)


_known: Cache[str, tuple[Population, ServingModels]] = Cache(256)


def serving_models_of(transaction: Transaction, population_id: str) -> ServingModels:
    stamp = populations.stamp(transaction, population_id)
    before, known = _known.get(population_id) or (None, None)
    if known is not None and known.stamp == stamp:
        return known
    population = populations.get(transaction, population_id)
    keys = models.serving_keys(transaction, population_id)
    # A component's first outside prediction moves the stamp, and leaves the models as they were.
    if known is None or population != before or keys != known.keys:
        known = _with_best_threshold(_open(transaction, stamp, population, keys))
    predicted = predictions.predicted_lives(transaction, population_id)
    held = tuple(models.held(transaction, population_id))
    known = replace(known, stamp=stamp, predicted=predicted, held=held)
    return _known.put(population_id, (population, known))[1]


def threshold_cost(
    population_id: str, policy: Policy, life: LifeModel | None, error: ErrorModel | None
) -> ThresholdCost:
    """The costing of risk thresholds, or a refusal that lists all that it lacks."""
    costs, interval = policy.replacement_costs, policy.inspection_interval
    if life and error and costs and interval:
        return ThresholdCost(life.residual(0.0), error, interval, *costs)
    root = f"/populations/{population_id}"
    needs = {
        f"a life model (POST {root}/life-model/fit)": life,
        f"an error model (POST {root}/error-model/fit, or PUT {root}/error-model)": error,
        f"planned_cost and failure_cost in the policy (PATCH {root})": costs,
        f"inspection_interval in the policy (PATCH {root})": interval,
    }
    missing = " and ".join(need for need, found in needs.items() if not found)
    raise ConflictError(
        f"Costing a risk threshold needs {missing}.",
        code="policy_incomplete" if life and error else "no_model",
    )


def _open(
    transaction: Transaction, stamp: int, population: Population, keys: Mapping[Role, ModelKey]
) -> ServingModels:
    life = degradation = proof = error = None
    notes: tuple[Note, ...] = ()
    rungs: dict[Role, Rung] = {}
    if "life" in keys:
        life = unpack_life_model(models.payload(transaction, keys["life"]))
        stored = models.find(transaction, population.id, "life")
        rungs["life"] = (
            life_rung(orjson.loads(stored.report)) if stored and stored.request else GIVEN
        )
    if "degradation" in keys:
        degradation = unpack_degradation_model(models.payload(transaction, keys["degradation"]))
        stored = models.find(transaction, population.id, "degradation")
        report = orjson.loads(stored.report) if stored and stored.request else {}
        rungs["degradation"] = signal_rung(report) if report else GIVEN
        if card := report.get("backtest"):
            proof = BacktestSummary(card["coverage"], card["confidence"], card["components"])
    if "error" in keys:
        error = unpack_error_model(models.payload(transaction, keys["error"]))
        if stored := models.find(transaction, population.id, "error"):
            notes = tuple(Note(**note) for note in orjson.loads(stored.report)["notes"])
    return ServingModels(
        stamp=stamp,
        population=population,
        keys=keys,
        life=life,
        degradation=degradation,
        proof=proof,
        error=error,
        error_notes=notes,
        rungs=rungs,
    ).with_models(life, degradation)


def _with_best_threshold(known: ServingModels) -> ServingModels:
    population, policy = known.population, known.population.policy
    if policy.effective_rule != "risk_threshold" or policy.risk_threshold is not None:
        return known
    try:
        best = threshold_cost(population.id, policy, known.any_life, known.error).optimum()
    except (ConflictError, InvalidInputError) as error:
        return replace(known, policy_notes=(Note("threshold_not_optimised", error.message),))
    note = Note(
        "optimal_risk_threshold",
        f"No risk_threshold is set, so the cheapest under the error model, {best.threshold:.3g}, "
        f"is used. GET /populations/{population.id}/risk-threshold shows what others would cost.",
    )
    population = replace(population, policy=replace(policy, risk_threshold=best.threshold))
    return replace(known, population=population, policy_notes=(note,))

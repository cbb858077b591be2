"""Replaying a population's own lives under each replacement policy."""

from dataclasses import dataclass, replace

from pydantic import TypeAdapter

from app.errors import NotFoundError
from app.fleet.jobs import Commit, JobHandler, only_result, submit
from app.fleet.models import training_data
from app.fleet.plant import Plant
from app.prognostics.decisions import Policy
from app.prognostics.degradation import DegradationFitRequest
from app.prognostics.degradation.registry import AUTO
from app.prognostics.replay import replay_policies, require_costs
from app.prognostics.values import Note, Progress
from app.store.database import Window, dump, fields_of
from app.store.queries import jobs, models, populations
from app.store.queries.jobs import Job

KIND = "policy_replay"

_POLICY = TypeAdapter(Policy)
_FIT_REQUEST = TypeAdapter(DegradationFitRequest)
_NOT_AS_SERVED = Note(
    "no_fitted_model",
    "No fitted degradation model serves, so the rules were replayed with `auto` fitted to the "
    "histories. Fit that model to get the same advice in service.",
)


@dataclass(frozen=True, slots=True)
class Overrides:
    """What to replay with in place of the population's policy. None keeps the policy's value."""

    planned_cost: float | None = None
    failure_cost: float | None = None
    inspection_interval: float | None = None
    risk_threshold: float | None = None


def request(plant: Plant, population: str, overrides: Overrides) -> Job:
    with plant.database.read() as transaction:
        own = populations.get(transaction, population).policy
    policy = replace(
        own,
        planned_cost=overrides.planned_cost or own.planned_cost,
        failure_cost=overrides.failure_cost or own.failure_cost,
        inspection_interval=overrides.inspection_interval or own.inspection_interval,
        risk_threshold=overrides.risk_threshold or own.risk_threshold,
    )
    require_costs(policy)
    return submit(plant, KIND, population, dump(policy))


def latest(plant: Plant, population: str) -> str:
    """The result of the newest replay that was finished, as JSON."""
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        newest_first = jobs.page(transaction, population, Window()).items
    for job in newest_first:
        if job.kind == KIND and job.result is not None:
            return job.result
    raise NotFoundError(
        f"Population {population!r} has no finished policy replay; one is kept for a month. Run "
        f"one with POST /populations/{population}/policy-replay.",
        code="no_replay",
    )


def _run(plant: Plant, job: Job, progress: Progress) -> Commit:
    population = str(job.population)
    with plant.database.read() as transaction:
        unit = populations.get(transaction, population).unit
        histories = training_data.signal_histories(transaction, population)
        records = training_data.life_records(transaction, population)
        serving = models.find(transaction, population, "degradation")
    fitted_by = serving.request if serving else None
    fit = _FIT_REQUEST.validate_json(fitted_by) if fitted_by else DegradationFitRequest(AUTO)
    replay = replay_policies(histories, records, fit, _POLICY.validate_json(job.request), progress)
    kind = fit.kind if replay.basis == "degradation" else None
    if kind and not fitted_by:
        replay = replace(replay, notes=(*replay.notes, _NOT_AS_SERVED))
    context = {"population": population, "unit": unit, "kind": kind, "replayed_at": plant.clock()}
    return only_result(dump(fields_of(replay) | context))


TASKS = {KIND: JobHandler(_run)}

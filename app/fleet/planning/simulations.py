"""Simulation studies as jobs. They read and store nothing of the plant."""

from pydantic import TypeAdapter

from app.fleet.jobs import Commit, JobHandler, only_result, submit
from app.fleet.plant import Plant
from app.prognostics.simulation import Study, simulate
from app.prognostics.values import Progress
from app.store.database import dump
from app.store.queries.jobs import Job

_KIND = "simulation"
_STUDY: TypeAdapter[Study] = TypeAdapter(Study)


def request_simulation(plant: Plant, study: Study) -> Job:
    return submit(plant, _KIND, None, dump(study))


def _run(plant: Plant, job: Job, progress: Progress) -> Commit:
    return only_result(dump(simulate(_STUDY.validate_json(job.request), progress)))


TASKS = {_KIND: JobHandler(_run)}

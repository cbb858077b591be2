"""What every stored model says of itself, and the jobs that fit them."""

from typing import Literal, Self

import orjson
from pydantic import Field, JsonValue

from app.api.schemas.common import Answer, Moment, NoteOut, example
from app.store.jobs import Job
from app.store.models import StoredModel


class VersionOut(Answer):
    version: int
    serving: bool
    source: Literal["given", "fit", "refit"]
    created_at: Moment
    notes: list[NoteOut]

    @classmethod
    def of(cls, stored: StoredModel) -> Self:
        return cls.model_validate(
            orjson.loads(stored.report)
            | {"version": stored.key.version, "serving": stored.serving}
            | {"source": stored.source, "created_at": stored.created_at}
        )


class JobOut(Answer):
    model_config = example(
        {
            "id": "5c1d7e0a9b3f4a21b6f08e7d2c4a9f10",
            "kind": "life_fit",
            "population": "bearing",
            "automatic": False,
            "state": "done",
            "progress": 1,
            "step": "done",
            "result": {"role": "life", "version": 2},
            "created_at": "2026-03-01T08:00:00Z",
            "updated_at": "2026-03-01T08:00:02Z",
        }
    )
    id: str
    kind: str
    population: str | None
    automatic: bool
    state: Literal["queued", "running", "done", "failed"]
    progress: float = Field(description="From 0 to 1.")
    step: str
    result: JsonValue = None
    error: NoteOut | None = None
    created_at: Moment
    updated_at: Moment

    @classmethod
    def of(cls, job: Job) -> Self:
        fields = {name: getattr(job, name, None) for name in cls.model_fields}
        result = job.result and orjson.loads(job.result)
        return cls.model_validate(fields | {"result": result, "error": job.failure})

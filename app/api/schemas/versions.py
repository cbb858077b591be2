"""What every stored model says of itself, and the jobs that fit them."""

from typing import Literal, Self

import orjson
from pydantic import Field, JsonValue

from app.api.schemas.common import Answer, ErrorOut, Finite, Moment, NoteOut, example
from app.fleet.models.model_versions import Described
from app.store.queries.jobs import Job
from app.store.queries.models import ModelReview, StoredModel

_COMPARED = (
    "family",
    "kind",
    "signal",
    "threshold",
    "parameters",
    "coefficients",
    "derived",
    "records",
    "histories",
)


class Numbered(Answer):
    version: int
    serving: bool
    source: Literal["given", "fit", "refit"]
    created_at: Moment
    fitted_with: JsonValue = Field(None, description="The request that a refit repeats.")

    review: ModelReview | None = Field(None, description="Of a refit that was held for a person.")

    @staticmethod
    def header(stored: StoredModel) -> dict[str, object]:
        return {
            "version": stored.key.version,
            "serving": stored.serving,
            "source": stored.source,
            "review": stored.review,
            "created_at": stored.created_at,
            "fitted_with": stored.request and orjson.loads(stored.request),
        }


class NamedRecordOut(Answer):
    subject: str = Field(description="Its id at /reviews.")
    id: int | None = Field(description="At /populations/{id}/lifetimes, if the life has ended.")
    component: str | None
    asset: str | None
    age: float
    failed: bool


class DecidingOut(Answer):
    records: list[NamedRecordOut] = Field(description="One, or the first 20 of the doubted ones.")
    doubted: bool
    material: bool = Field(description="Whether the advice without them differs by a quarter.")
    message: str
    parameters: dict[str, Finite] | None = Field(description="Of a life model without them.")
    replace_at_age: Finite = Field(description="By that model. Null: run to failure.")
    life_left_ratio: Finite = Field(description="For a signal model: without them, over with them.")


class ImpactOut(Answer):
    replace_at_before: Finite = Field(description="Null: run to failure.")
    replace_at_after: Finite
    assets_compared: int
    alarms_cleared: int
    alarms_raised: int
    cleared: list[str] = Field(description="The first few.")
    raised: list[str]


class VersionOut(Numbered):
    notes: list[NoteOut]
    deciding_records: list[DecidingOut] = Field(
        default_factory=list, description="What the fit leans on most, and the advice without it."
    )
    impact: ImpactOut | None = Field(None, description="On the advice, when it was fitted.")

    @classmethod
    def of(cls, model: Described) -> Self:
        report = orjson.loads(model.stored.report)
        report["notes"] += model.notes
        return cls.model_validate(report | cls.header(model.stored))


class Change(Answer):
    field: str
    before: JsonValue
    after: JsonValue


class VersionOutline(Numbered):
    model_config = example(
        {
            "version": 2,
            "serving": True,
            "source": "refit",
            "created_at": "2026-05-14T09:30:01Z",
            "fitted_with": {"family": "weibull", "confidence": 0.9},
            "changes": [{"field": "records.failures", "before": 5, "after": 6}],
        }
    )
    changes: list[Change] = Field(description="From the version before.")

    @classmethod
    def between(cls, before: StoredModel | None, after: StoredModel) -> Self:
        old, new = _figures(before) if before else {}, _figures(after)
        changes = [
            Change(field=name, before=old.get(name), after=new.get(name))
            for name in new | old
            if old.get(name) != new.get(name)
        ]
        return cls.model_validate(cls.header(after) | {"changes": changes})


def _figures(stored: StoredModel) -> dict[str, JsonValue]:
    report = orjson.loads(stored.report)
    figures: dict[str, JsonValue] = {}
    for name in _COMPARED:
        value = report.get(name)
        nested = isinstance(value, dict)
        figures |= {f"{name}.{key}": x for key, x in value.items()} if nested else {name: value}
    return figures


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
    error: ErrorOut | None = None
    created_at: Moment
    updated_at: Moment

    @classmethod
    def of(cls, job: Job) -> Self:
        fields = {name: getattr(job, name, None) for name in cls.model_fields}
        result = job.result and orjson.loads(job.result)
        if isinstance(result, dict) and "notes" in result:
            result["notes"] = [
                NoteOut.model_validate(note).model_dump() for note in result["notes"]
            ]
        return cls.model_validate(fields | {"result": result, "error": job.failure})


class PrunedOut(Answer):
    model_config = example({"deleted": [2, 3], "dry_run": False})
    deleted: list[int] = Field(description="The versions that have gone, or would.")
    dry_run: bool

"""What awaits a person's review, and imports."""

from typing import Self
from urllib.parse import quote

from pydantic import Field

from app.api.schemas.common import Answer, Moment, example
from app.fleet.review.reviews import Review, ReviewKind
from app.store.database import fields_of
from app.store.queries.imports import ImportKind, ImportState

_PATH = "/populations/bearing/reviews/life-3"


class ReviewOut(Answer):
    model_config = example(
        {"id": "life-3", "kind": "life", "population": "bearing", "code": "far_longer"}
        | {"message": "Record 3 (failed at 51,000 hours) is doubted. ...", "unit": "hours"}
        | {"age": 51000, "suggested_age": 5100, "record": 3}
        | {"accept": f"{_PATH}/accept", "reject": f"{_PATH}/reject"}
    )
    id: str
    kind: ReviewKind
    population: str
    code: str
    message: str = Field(description="What is doubted or would change, and why.")
    unit: str
    age: float | None = None
    suggested_age: float | None = Field(None, description="What the likeliest slip would undo to.")
    asset: str | None = None
    replacement: int | None = Field(None, description="Its number at /assets/{id}/replacements.")
    record: int | None = Field(None, description="Its id at /populations/{id}/lifetimes.")
    reading: int | None = Field(None, description="Its id at /assets/{id}/readings.")
    import_id: int | None = None
    accept: str = Field(description="POST here to accept it.")
    reject: str = Field(description="POST here to reject it.")

    @classmethod
    def of(cls, review: Review) -> Self:
        population, subject = (quote(x, safe="") for x in (review.population, review.id))
        path = f"/populations/{population}/reviews/{subject}"
        return cls.model_validate(
            fields_of(review) | {"accept": f"{path}/accept", "reject": f"{path}/reject"}
        )


class ImportOut(Answer):
    model_config = example(
        {"id": 4, "population": "bearing", "kind": "lifetimes", "name": "bearings.xlsx"}
        | {"state": "stored", "accepted": 8, "updated": 0, "corrects": None}
        | {"created_at": "2026-03-01T08:00:00Z"}
    )
    id: int
    population: str | None
    kind: ImportKind
    name: str | None
    state: ImportState = Field(description="One that is `waiting` has stored nothing yet.")
    accepted: int
    updated: int
    corrects: int | None = Field(description="The import that it seems to be a new edition of.")
    created_at: Moment | None = Field(description="Null if it is from before imports were listed.")

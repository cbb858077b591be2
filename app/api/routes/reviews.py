from typing import Annotated

from fastapi import APIRouter, Path

from app.api.requests.parameters import Paging, PathId, PopulationFilter, PopulationId, ThePlant
from app.api.schemas.reviews import ReviewOut
from app.fleet.review import reviews

router = APIRouter(tags=["Review"])

Subject = Annotated[PathId, Path(examples=["life-3"], description="An `id` from /reviews.")]


@router.get("/reviews")
def list_reviews(
    plant: ThePlant, pager: Paging, population: PopulationFilter = None
) -> list[ReviewOut]:
    """List all that awaits a person: held refits, corrected sheets, doubted lives and readings."""
    return [ReviewOut.of(each) for each in pager(reviews.page(plant, population, pager.window))]


@router.post("/populations/{id}/reviews/{review}/accept", status_code=204)
def accept_review(plant: ThePlant, id: PopulationId, review: Subject) -> None:
    """Let a held refit serve, let a sheet replace its earlier edition, or believe a record."""
    reviews.decide(plant, id, review, "accepted")


@router.post("/populations/{id}/reviews/{review}/reject", status_code=204)
def reject_review(plant: ThePlant, id: PopulationId, review: Subject) -> None:
    """Keep the old model, discard a sheet, leave a life out of every fit, or dismiss a reading."""
    reviews.decide(plant, id, review, "rejected")

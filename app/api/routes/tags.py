from typing import Annotated

from fastapi import APIRouter, Depends, Path, Query, Response

from app.api.requests.parameters import Paging, PathId, ThePlant
from app.api.requests.uploads import Rows, takes_rows
from app.api.responses.lists import CSV_TOO, WantsCsv, csv_response
from app.api.schemas.common import Text
from app.api.schemas.ingestion import (
    RULE_EXAMPLE,
    BacklogOut,
    HeldOut,
    RetriedOut,
    TagRuleIn,
    TagRuleOut,
)
from app.api.schemas.populations import ImportedOut
from app.fleet.readings import ingestion, tags
from app.ingest.tags import LAYOUT, rules_of
from app.store.database import Window
from app.store.queries.set_aside import SetAsideFilter

router = APIRouter(tags=["Tag map"])

Tag = Annotated[PathId, Path(examples=["Kiln.Fan31.VibDE"])]


async def _filter(
    code: Text | None = None, tag: Text | None = None, asset: Text | None = None
) -> SetAsideFilter:
    return SetAsideFilter(code, tag, asset)


Wanted = Annotated[SetAsideFilter, Depends(_filter)]


@router.post(
    "/tags",
    openapi_extra=takes_rows(
        TagRuleIn,
        [dict(RULE_EXAMPLE)],
        "tag,asset,target,signal\nKiln.Fan{n}.VibDE,fan-{n},signal,vibration\n",
    ),
)
def add_tag_rules(sent: Rows) -> ImportedOut:
    """Add rules, or replace those for the same tags. What was set aside is then tried again."""
    table = sent.upload.table(LAYOUT)
    rules = rules_of(table)
    return ImportedOut.of(*sent.store(table, "tags", None, lambda plant, _: tags.add(plant, rules)))


@router.get("/tags", response_model=list[TagRuleOut], responses=CSV_TOO)
def list_tag_rules(plant: ThePlant, pager: Paging, as_csv: WantsCsv) -> list[TagRuleOut] | Response:
    """List the rules. As CSV it is the whole map, which can be edited and posted back."""
    page = tags.page(plant, Window() if as_csv else pager.window)
    rules = [TagRuleOut.model_validate(rule) for rule in pager(page)]
    return csv_response(TagRuleOut, rules, "tags") if as_csv else rules


@router.get("/tags/{id}")
def read_tag_rule(plant: ThePlant, id: Tag) -> TagRuleOut:
    """Read the rule for this tag or pattern."""
    return TagRuleOut.model_validate(tags.read(plant, id))


@router.delete("/tags/{id}", status_code=204)
def delete_tag_rule(plant: ThePlant, id: Tag) -> None:
    """Delete a rule. Readings that came by it stay."""
    tags.delete(plant, id)


@router.get("/set-aside")
def list_set_aside(plant: ThePlant, wanted: Wanted, pager: Paging) -> list[HeldOut]:
    """List the readings that could not be used, oldest first, each with its reason."""
    return [HeldOut.of(held) for held in pager(tags.held(plant, wanted, pager.window))]


@router.get("/set-aside/summary")
def summarise_set_aside(plant: ThePlant) -> BacklogOut:
    """How full the store is, and the causes by tag and asset."""
    return BacklogOut.model_validate(tags.backlog(plant))


@router.post("/set-aside/replay")
def replay_set_aside(
    plant: ThePlant,
    wanted: Wanted,
    use_arrival_time: Annotated[bool, Query(description="In place of an impossible time.")] = False,
) -> RetriedOut:
    """Try again what was set aside. A new rule or asset does this by itself."""
    return RetriedOut.model_validate(
        ingestion.replay(plant, wanted, use_arrival_time=use_arrival_time)
    )


@router.delete("/set-aside", status_code=204)
def discard_set_aside(plant: ThePlant, wanted: Wanted) -> None:
    """Discard what was set aside: all of it, or what the filters pick."""
    tags.discard(plant, wanted)

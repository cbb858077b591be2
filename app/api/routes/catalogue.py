from fastapi import APIRouter

from app.api.schemas.catalogue import CatalogueOut, OfferOut, ParameterOut
from app.api.schemas.populations import PolicyIn
from app.prognostics.decisions import RULES
from app.prognostics.decisions.rules import Rule
from app.prognostics.degradation.registry import KINDS
from app.prognostics.life import FAMILIES
from app.prognostics.life.family import Family

router = APIRouter(tags=["Service"])


@router.get("/catalogue")
async def read_catalogue() -> CatalogueOut:
    """The life families, degradation kinds and replacement rules, with their parameters.

    It is a few kilobytes, comes whole, and changes only with an upgrade.
    """
    return CatalogueOut(
        life_families=[_family(family) for family in FAMILIES.values()],
        degradation_kinds=list(KINDS),
        rules=[_rule(name, rule) for name, rule in RULES.items()],
    )


def _family(family: Family) -> OfferOut:
    parameters = [
        ParameterOut(
            name=each.name,
            description=each.description,
            required=True,
            allowed=each.domain.description,
        )
        for each in family.parameters
    ]
    return OfferOut(
        name=family.name, title=family.title, description=family.description, parameters=parameters
    )


def _rule(name: str, rule: Rule) -> OfferOut:
    parameters = [
        ParameterOut(
            name=each,
            description=PolicyIn.model_fields[each].description or "",
            required=each in rule.required,
            allowed=None,
        )
        for each in rule.parameters
    ]
    return OfferOut(
        name=name, title=rule.title, description=rule.description, parameters=parameters
    )

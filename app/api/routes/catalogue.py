from fastapi import APIRouter

from app.api.schemas.catalogue import (
    CatalogueOut,
    OfferOut,
    ParameterOut,
    PartKindOut,
    VibrationZonesOut,
)
from app.api.schemas.populations import PolicyIn
from app.prognostics.decisions import RULES
from app.prognostics.decisions.rules import Rule
from app.prognostics.degradation.registry import KINDS
from app.prognostics.life import FAMILIES
from app.prognostics.life.family import Family
from app.prognostics.starting_points import PARTS, VIBRATION_ZONES

router = APIRouter(tags=["Service"])


@router.get("/catalogue")
async def read_catalogue() -> CatalogueOut:
    """The life families, degradation kinds and rules, and general figures to start from.

    It is a few kilobytes, comes whole, and changes only with an upgrade.
    """
    return CatalogueOut(
        life_families=[_family(family) for family in FAMILIES.values()],
        degradation_kinds=list(KINDS),
        rules=[_rule(name, rule) for name, rule in RULES.items()],
        parts=[PartKindOut(name=k, shape=x.shape, scale=x.scale) for k, x in PARTS.items()],
        vibration_zones=[VibrationZonesOut.model_validate(x) for x in VIBRATION_ZONES],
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

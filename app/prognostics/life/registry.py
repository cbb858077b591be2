"""The life families, by name."""

from collections.abc import Mapping
from types import MappingProxyType

from app.errors import InvalidInputError
from app.prognostics.life.families.cflc import Cflc
from app.prognostics.life.families.cmbl import Cmbl
from app.prognostics.life.families.lognormal import Lognormal
from app.prognostics.life.families.weibull import Weibull
from app.prognostics.life.family import Family

FAMILIES: Mapping[str, Family] = MappingProxyType(
    {family.name: family for family in (Weibull(), Lognormal(), Cmbl(), Cflc())}
)


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise InvalidInputError(f"There is no life family '{name}'. Use: {', '.join(FAMILIES)}.")
    return FAMILIES[name]

"""The stored form of the model's parts, each a dataclass of arrays and floats."""

from dataclasses import fields
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from app.prognostics.values import Packed

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Part = TypeVar("Part", bound="DataclassInstance")


def pack_part(kind: str, part: "DataclassInstance") -> Packed:
    """Each field under its own name, so a field must never be renamed."""
    values = {field.name: getattr(part, field.name) for field in fields(part)}
    arrays = {name: x for name, x in values.items() if isinstance(x, np.ndarray)}
    numbers = {name: float(x) for name, x in values.items() if name not in arrays}
    return Packed(kind, numbers=numbers, arrays=arrays)


def unpack_part(kind: type[Part], packed: Packed) -> Part:
    """The part that `pack_part` stored."""
    return kind(**packed.numbers, **packed.arrays)

"""A population together with the models that serve it, opened and cached."""

from collections.abc import Mapping
from dataclasses import dataclass

import orjson

from app.fleet.cache import Cache
from app.prognostics.degradation import DegradationModel, unpack_degradation_model
from app.prognostics.life import LifeModel, unpack_life_model
from app.store import models, populations
from app.store.database import Transaction
from app.store.models import ModelKey, Role
from app.store.populations import Population


@dataclass(frozen=True, slots=True)
class Proof:
    """The coverage that a fitted model's bounds showed on held-out components, if any."""

    coverage: float | None
    confidence: float
    components: int


@dataclass(frozen=True, slots=True)
class Knowledge:
    """`stamp` is new whenever anything else here is."""

    stamp: int
    population: Population
    keys: Mapping[Role, ModelKey]
    life: LifeModel | None
    degradation: DegradationModel | None
    proof: Proof | None

    @property
    def versions(self) -> dict[str, int]:
        return {role: key.version for role, key in self.keys.items()}


_known: Cache[str, Knowledge] = Cache(256)


def knowledge_of(transaction: Transaction, population_id: str) -> Knowledge:
    stamp = populations.stamp(transaction, population_id)
    known = _known.get(population_id)
    if known is not None and known.stamp == stamp:
        return known
    population = populations.get(transaction, population_id)
    keys = models.serving_keys(transaction, population_id)
    life = degradation = proof = None
    if "life" in keys:
        life = unpack_life_model(models.payload(transaction, keys["life"]))
    if "degradation" in keys:
        degradation = unpack_degradation_model(models.payload(transaction, keys["degradation"]))
        stored = models.find(transaction, population_id, "degradation")
        if stored and (card := orjson.loads(stored.report).get("backtest")):
            proof = Proof(card["coverage"], card["confidence"], card["components"])
    return _known.put(population_id, Knowledge(stamp, population, keys, life, degradation, proof))

"""What every use case needs: the database, the clock and the caches."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, Self, TypeVar

from app.prognostics.degradation import DegradationModel
from app.prognostics.life import LifeModel
from app.settings import Settings
from app.store.checkpoints import Checkpoint
from app.store.database import Database
from app.store.schema import migrate

Key = TypeVar("Key")
Value = TypeVar("Value")


class Cache(Generic[Key, Value]):
    """The most recently used values. Safe to share between threads."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Key, Value] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Key) -> Value | None:
        with self._lock:
            value = self._values.get(key)
            if value is not None:
                self._values.move_to_end(key)
            return value

    def put(self, key: Key, value: Value) -> Value:
        with self._lock:
            self._values[key] = value
            self._values.move_to_end(key)
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        return value


@dataclass(slots=True)
class Plant:
    """Caches are keyed by stamps that the database holds, so no replica serves a stale value."""

    settings: Settings
    database: Database
    clock: Callable[[], float] = time.time
    wake_worker: Callable[[], None] = lambda: None
    life_models: Cache[int, LifeModel] = field(default_factory=lambda: Cache(512))
    degradation_models: Cache[int, DegradationModel] = field(default_factory=lambda: Cache(64))
    tracks: Cache[tuple[str, int], Checkpoint] = field(default_factory=lambda: Cache(5_000))

    @classmethod
    def open(cls, settings: Settings) -> Self:
        """Connect, and bring the tables up to date."""
        database = Database(settings.database_url)
        try:
            migrate(database)
        except BaseException:
            database.close()
            raise
        return cls(settings, database)

    def close(self) -> None:
        self.database.close()

"""What every use case needs: the settings, the database and the clock."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Self

from app.settings import Settings
from app.store.database import Database, Transaction
from app.store.schema import migrate


@dataclass(slots=True)
class Arrivals:
    """`lag` is how old the newest reading was, in the last batch of dated ones that came here."""

    lag: float | None = None
    at: float = 0.0

    def observe(self, times: Iterable[float | None], now: float) -> None:
        if (newest := max((time for time in times if time is not None), default=None)) is not None:
            self.lag, self.at = max(now - newest, 0.0), now


@dataclass(slots=True)
class Plant:
    settings: Settings
    database: Database
    clock: Callable[[], float] = time.time
    wake_worker: Callable[[], None] = lambda: None
    arrivals: Arrivals = field(default_factory=Arrivals)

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

    def dry_run(self) -> Self:
        """The same plant, in which nothing is stored."""
        return replace(self, database=self.database.dry_run(), arrivals=Arrivals())

    def within(self, transaction: Transaction) -> Self:
        """The same plant, in which several use cases are all or nothing together."""
        return replace(self, database=self.database.within(transaction))

    def close(self) -> None:
        self.database.close()

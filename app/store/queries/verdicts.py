"""What has been decided, or is still to be, about a population's doubted records."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from sqlalchemy import delete, insert, select

from app.store.database import Transaction
from app.store.tables import verdicts

VerdictState: TypeAlias = Literal["accepted", "rejected", "disputed", "due", "recounted"]
"""`disputed`: it caused a refit that a person rejected. `due`: an older release stored it, and it
is yet to be checked. `recounted`: that check gave the verdict's age, and not the stored one."""
_column = verdicts.c


@dataclass(frozen=True, slots=True)
class Ruling:
    """`age` is the one that it is about."""

    population: str
    subject: str
    state: VerdictState
    age: float


def of(transaction: Transaction, population: str) -> dict[str, Ruling]:
    query = select(verdicts).where(_column.population_id == population, _column.state != "due")
    return {row.subject: Ruling(*row) for row in transaction.execute(query)}


def due(transaction: Transaction, limit: int) -> list[Ruling]:
    query = select(verdicts).where(_column.state == "due").limit(limit)
    return [Ruling(*row) for row in transaction.execute(query)]


def put(transaction: Transaction, ruling: Ruling) -> None:
    """The population must be locked."""
    remove(transaction, ruling.population, ruling.subject)
    values = {"subject": ruling.subject, "state": ruling.state, "age": ruling.age}
    transaction.execute(insert(verdicts).values(population_id=ruling.population, **values))


def remove(transaction: Transaction, population: str, subject: str) -> bool:
    own = (_column.population_id == population, _column.subject == subject)
    return transaction.execute(delete(verdicts).where(*own)).rowcount > 0

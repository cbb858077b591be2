"""The work list's rows, in their order. They are stored with the summary that they come from."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import func, select

from app.store import direct
from app.store.database import Page, Transaction, Window, paged
from app.store.queries.summaries import SummaryFilter, placed
from app.store.tables import assets, tasks

LAST = 1e300
OVERDUE, ALWAYS = 0.0, 1.0
_column = tasks.c


class TaskRow(NamedTuple):
    """In the table's order. A list shows it if it looks as far ahead as `shown_from`.

    The defaults are those of an asset whose summary has yet to be worked out.
    """

    asset_id: str
    action: str
    population_id: str
    at: float = LAST
    rank: int = 0
    margin: float = 0.0
    due_in: float = LAST
    shown_from: float = ALWAYS


def add(transaction: Transaction, rows: Sequence[TaskRow]) -> None:
    direct.insert(transaction, tasks, rows)


def replace(transaction: Transaction, asset_ids: Sequence[str], rows: Sequence[TaskRow]) -> None:
    """All the rows of these assets, which must be locked."""
    direct.rows_among(transaction, "DELETE FROM tasks WHERE asset_id {among}", asset_ids)
    add(transaction, rows)


def page(
    transaction: Transaction, wanted: SummaryFilter, until: float, window: Window
) -> Page[tuple[str, str]]:
    """Each row's asset and action."""
    own = placed(wanted, _column.asset_id, _column.population_id)
    order = ("at", "rank", "margin", "population_id", "due_in", "asset_id", "action")
    # The sum keeps the planner on the index that gives the order, so that it stops with the page.
    query = select(_column.asset_id, _column.action).where(*own, _column.shown_from + 0 <= until)
    query = query.order_by(*(_column[name] for name in order))
    rows = transaction.execute(query.limit(window.limit).offset(window.offset))
    items = [(row[0], row[1]) for row in rows]
    counted = select(func.count()).select_from(tasks).where(*own, _column.shown_from <= until)
    return Page(items, transaction.scalar(counted) or 0)


def orders_due(transaction: Transaction, population: str) -> int:
    own = (_column.population_id == population, _column.action == "order")
    return transaction.scalar(select(func.count()).where(_column.shown_from == OVERDUE, *own)) or 0


def with_work_ahead(
    transaction: Transaction, wanted: SummaryFilter, now: float, limit: int
) -> Page[str]:
    """The assets that have a part to replace or inspect, or whose rows are out of date."""
    listed = select(_column.asset_id).where(
        *placed(wanted, _column.asset_id, _column.population_id),
        _column.action.in_(["replace", "inspect"]),
    )
    own = placed(wanted, assets.c.id, assets.c.population_id)
    either = listed.union(select(assets.c.id).where(*own, assets.c.summary_due <= now))
    rows, total = paged(transaction, select(either.subquery()), Window(limit))
    return Page([row[0] for row in rows], total)

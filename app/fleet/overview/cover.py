"""Sharing a population's spares among its assets, the most urgent first."""

from collections.abc import Mapping
from itertools import chain, repeat

from app.errors import NotFoundError
from app.fleet.plant import Plant
from app.store.database import Transaction
from app.store.queries import assets, populations, stock, summaries
from app.store.queries.summaries import Summary


def share_out(plant: Plant, fresh: Mapping[str, Summary]) -> set[str]:
    """For the populations of these summaries, which are not stored yet. Return whose spare changed."""
    with plant.database.read() as transaction:
        counted = stock.shelves(transaction, {summary.population for summary in fresh.values()})
        # Most readings change nobody's place in the queue, and need no writer.
        unsettled = [name for name in counted if _changes(transaction, name, fresh)]
    changed: set[str] = set()
    for population in unsettled:
        with plant.database.write() as transaction:
            try:
                populations.get(transaction, population, lock=True)
            except NotFoundError:
                continue
            changes = _changes(transaction, population, fresh)
            held = assets.lock_many(transaction, changes)
            own = {name: changes[name] for name, x in held.items() if x.population == population}
            stock.keep_for(transaction, own)
            changed |= own.keys()
    return changed


def _changes(
    transaction: Transaction, population: str, fresh: Mapping[str, Summary]
) -> dict[str, float | None]:
    """Those on the shelf go first, and then those on order, the soonest first."""
    shelf, orders = (
        stock.shelf_of(transaction, population),
        stock.open_orders(transaction, population),
    )
    lots = [(stock.ON_THE_SHELF, shelf.on_hand if shelf else 0)]
    lots += [(order.expected_at, order.quantity) for order in orders]
    supply = sum(quantity for _, quantity in lots)
    stored = summaries.neediest(transaction, population, supply + len(fresh))
    queue = [need for need in stored if need[2] not in fresh]
    queue += [
        (need[0], need[1], name)
        for name, summary in fresh.items()
        if summary.population == population and (need := summary.need)
    ]
    spares = chain.from_iterable(repeat(*lot) for lot in lots)
    wanted = {need[2]: time for need, time in zip(sorted(queue), spares, strict=False)}
    kept = stock.kept_for(transaction, population)
    return {x: wanted.get(x) for x in wanted.keys() | kept.keys() if wanted.get(x) != kept.get(x)}

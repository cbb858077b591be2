"""Making room among an asset's numbered components, or closing a gap."""

from sqlalchemy import Table, update

from app.store.database import Transaction


def shift_lives(transaction: Transaction, table: Table, asset: str, life: int, by: int) -> int:
    """Move the rows of this component and later ones. Return how many there are."""
    own, number = update(table).where(table.c.asset_id == asset), table.c.life
    # By way of negative numbers, since the key is checked row by row.
    moved = transaction.execute(own.where(number >= life).values(life=-1 - number)).rowcount
    if moved:
        transaction.execute(own.where(number < 0).values(life=by - 1 - number))
    return moved

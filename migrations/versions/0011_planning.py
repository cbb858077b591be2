"""Machines, stock and orders, shutdowns, what people did about the advice, and notifications."""

import re

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    _machines()
    _stock()
    _work()
    op.add_column("webhooks", sa.Column("audience", sa.Text(), nullable=True))
    op.add_column("webhooks", sa.Column("digested_until", sa.Double(), nullable=True))
    _folded_ids()
    # The stored summaries have no advice yet.
    op.execute("UPDATE assets SET summary_due = 0")


def _owned_by(table: str, column: str, parent: str) -> sa.ForeignKeyConstraint:
    name = f"fk_{table}_{column}"
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], name=name, ondelete="CASCADE")


def _machines() -> None:
    op.create_table(
        "machines",
        sa.Column("id", ID, nullable=False),
        sa.Column("location", ID, nullable=True),
        sa.Column("meter", sa.Double(), nullable=True),
        sa.Column("usage_per_day", sa.Double(), nullable=True),
        sa.Column("covariates", sa.Text(), nullable=False),
        sa.Column("stop_cost", sa.Double(), nullable=True),
        sa.Column("outage_cost", sa.Double(), nullable=True),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_machines"),
    )
    op.create_index("ix_machines_location", "machines", ["location"])
    op.add_column("assets", sa.Column("machine_id", ID, nullable=True))
    op.create_index("ix_assets_machine", "assets", ["machine_id"])


def _stock() -> None:
    op.create_table(
        "stock",
        sa.Column("population_id", ID, nullable=False),
        sa.Column("on_hand", sa.Integer(), nullable=False),
        sa.Column("counted_at", sa.Double(), nullable=False),
        sa.Column("counted_by", sa.Text(), nullable=True),
        _owned_by("stock", "population_id", "populations"),
        sa.PrimaryKeyConstraint("population_id", name="pk_stock"),
    )
    op.create_table(
        "stock_uses",
        sa.Column("population_id", ID, nullable=False),
        sa.Column("component_id", sa.BigInteger(), autoincrement=False, nullable=False),
        _owned_by("stock_uses", "population_id", "populations"),
        sa.PrimaryKeyConstraint("population_id", "component_id", name="pk_stock_uses"),
    )
    op.create_table(
        "orders",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("population_id", ID, nullable=False),
        sa.Column("quantity", sa.Integer(), nullable=False),
        sa.Column("expected_at", sa.Double(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("ordered_at", sa.Double(), nullable=False),
        sa.Column("ordered_by", sa.Text(), nullable=True),
        sa.Column("received_at", sa.Double(), nullable=True),
        _owned_by("orders", "population_id", "populations"),
        sa.PrimaryKeyConstraint("id", name="pk_orders"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_orders_population", "orders", ["population_id", "received_at"])
    op.add_column("assets", sa.Column("spare_at", sa.Double(), nullable=True))
    op.create_index("ix_assets_spare", "assets", ["population_id", "spare_at"])
    op.add_column("summaries", sa.Column("need_rank", sa.Integer(), nullable=True))
    op.add_column("summaries", sa.Column("need_at", sa.Double(), nullable=True))
    need = ["population_id", "need_rank", "need_at", "asset_id"]
    op.create_index("ix_summaries_need", "summaries", need)


def _work() -> None:
    op.create_table(
        "shutdowns",
        sa.Column("id", ID, nullable=False),
        sa.Column("start", sa.Double(), nullable=False),
        sa.Column("location", ID, nullable=True),
        sa.Column("machine_id", ID, nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_shutdowns"),
    )
    op.create_table(
        "actions",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("shutdown_id", ID, nullable=True),
        sa.Column("content", sa.Text(), nullable=False),
        _owned_by("actions", "asset_id", "assets"),
        sa.PrimaryKeyConstraint("id", name="pk_actions"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_actions_asset", "actions", ["asset_id", "id"])
    op.create_index("ix_actions_shutdown", "actions", ["shutdown_id"])
    op.add_column("assets", sa.Column("open_actions", sa.Text(), nullable=True))


def _folded_ids() -> None:
    op.add_column("assets", sa.Column("folded_id", ID, nullable=True))
    connection = op.get_bind()
    rows = [
        {"id": name, "folded": re.sub(r"[\s_-]+", "", name).casefold()}
        for name in connection.scalars(sa.text("SELECT id FROM assets"))
    ]
    if rows:
        connection.execute(sa.text("UPDATE assets SET folded_id = :folded WHERE id = :id"), rows)
    op.create_index("ix_assets_folded", "assets", ["folded_id"])

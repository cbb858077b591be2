"""Forecasts as they stood at the time, for the track record."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "kept_forecasts",
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("life", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("age", sa.Double(), nullable=False),
        sa.Column("population_id", ID, nullable=False),
        sa.Column("time", sa.Double(), nullable=False),
        sa.Column("step", sa.Double(), nullable=False),
        sa.Column("risk", sa.Double(), nullable=True),
        sa.Column("lower", sa.Double(), nullable=True),
        sa.Column("median", sa.Double(), nullable=True),
        sa.Column("upper", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_kept_forecasts_asset_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_kept_forecasts_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("asset_id", "life", "age", name="pk_kept_forecasts"),
    )
    op.create_index("ix_kept_forecasts_population", "kept_forecasts", ["population_id", "time"])

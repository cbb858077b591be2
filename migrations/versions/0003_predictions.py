"""Past predictions, and the outside predictions of assets."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "past_predictions",
        sa.Column("population_id", ID, nullable=False),
        sa.Column("identity", ID, nullable=False),
        sa.Column("component", ID, nullable=True),
        sa.Column("age", sa.Double(), nullable=False),
        sa.Column("predicted_age", sa.Double(), nullable=False),
        sa.Column("actual_age", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_past_predictions_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("population_id", "identity", name="pk_past_predictions"),
    )
    op.create_table(
        "asset_predictions",
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("population_id", ID, nullable=False),
        sa.Column("life", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("age", sa.Double(), nullable=False),
        sa.Column("failure_age", sa.Double(), nullable=False),
        sa.Column("time", sa.Double(), nullable=False),
        sa.Column("valid_for", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_asset_predictions_asset_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_asset_predictions_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "asset_id", "population_id", "life", "age", name="pk_asset_predictions"
        ),
    )
    op.create_index(
        "ix_asset_predictions_population",
        "asset_predictions",
        ["population_id", "asset_id", "life"],
        unique=False,
    )

"""Which series feeds what, MQTT topics that were heard, saved mappings, and disabled webhooks."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "series",
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("identity", ID, nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("reviewed", sa.Boolean(), nullable=False),
        sa.Column("content", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_series_asset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("asset_id", "identity", name="pk_series"),
    )
    op.create_table(
        "topics",
        sa.Column("topic", ID, nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("topic", name="pk_topics"),
    )
    op.create_table(
        "mappings",
        sa.Column("id", ID, nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_mappings"),
    )
    op.add_column("webhooks", sa.Column("disabled_at", sa.Double(), nullable=True))

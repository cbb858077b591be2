"""What a rolled-up reading stands for, marks for Citus, and an ordered queue of summaries."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.add_column("readings", sa.Column("rolled_up", sa.Text()))
    op.create_table(
        "reading_marks",
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_reading_marks_asset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("asset_id", name="pk_reading_marks"),
    )
    op.drop_index("ix_assets_summary_due", "assets")
    op.create_index("ix_assets_summary_due", "assets", ["summary_due", "id"])

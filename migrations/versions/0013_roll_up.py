"""What a rolled-up reading stands for, and a queue of summaries that needs no sorting."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("readings", sa.Column("rolled_up", sa.Text()))
    op.drop_index("ix_assets_summary_due", "assets")
    op.create_index("ix_assets_summary_due", "assets", ["summary_due", "id"])

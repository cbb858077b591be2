"""The work list's rows, so that a page of it needs no others."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "tasks",
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("action", ID, nullable=False),
        sa.Column("population_id", ID, nullable=False),
        sa.Column("at", sa.Double(), nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("margin", sa.Double(), nullable=False),
        sa.Column("due_in", sa.Double(), nullable=False),
        sa.Column("shown_from", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_tasks_asset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("asset_id", "action", name="pk_tasks"),
    )
    urgency, rest = ["at", "rank", "margin"], ["due_in", "asset_id", "action", "shown_from"]
    op.create_index("ix_tasks_order", "tasks", [*urgency, "population_id", *rest])
    op.create_index("ix_tasks_population", "tasks", ["population_id", *urgency, *rest])
    op.create_index("ix_tasks_shown", "tasks", ["shown_from", "population_id", "action"])
    # Until its summary is renewed, each asset has a row that says so.
    op.execute(
        "INSERT INTO tasks SELECT id, 'check', population_id, 1e300, 0, 0, 1e300, 1 FROM assets"
    )
    op.execute("UPDATE assets SET summary_due = 0")

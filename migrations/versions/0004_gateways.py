"""Meter settings, running flags, the tag map, and readings that are set aside."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "counters",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_counters"),
    )
    op.create_table(
        "set_aside",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("tag", sa.Text(), nullable=True),
        sa.Column("asset", sa.Text(), nullable=True),
        sa.Column("received_at", sa.Double(), nullable=False),
        sa.Column("content", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_set_aside"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_set_aside_cause", "set_aside", ["code", "asset"], unique=False)
    op.create_index("ix_set_aside_digest", "set_aside", ["digest"], unique=True)
    op.create_table(
        "tag_rules",
        sa.Column("tag", ID, nullable=False),
        sa.Column("target", sa.Text(), nullable=False),
        sa.Column("asset", sa.Text(), nullable=True),
        sa.Column("signal", sa.Text(), nullable=True),
        sa.Column("scale", sa.Double(), nullable=False),
        sa.Column("offset", sa.Double(), nullable=False),
        sa.Column("ignore_quality", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("tag", name="pk_tag_rules"),
    )
    op.add_column("assets", sa.Column("counting", sa.Text(), server_default="{}", nullable=False))
    op.add_column("readings", sa.Column("running", sa.Boolean(), nullable=True))

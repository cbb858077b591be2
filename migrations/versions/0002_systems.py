"""Systems of assets."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "systems",
        sa.Column("id", ID, nullable=False),
        sa.Column("structure", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_systems"),
    )
    op.create_table(
        "system_members",
        sa.Column("system_id", ID, nullable=False),
        sa.Column("asset_id", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_system_members_asset_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["system_id"], ["systems.id"], name="fk_system_members_system_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("system_id", "asset_id", name="pk_system_members"),
    )
    op.create_index("ix_system_members_asset", "system_members", ["asset_id"], unique=False)

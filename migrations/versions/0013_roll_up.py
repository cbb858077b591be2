"""What a rolled-up reading stands for, marks for Citus, and summaries that spares can use."""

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
    op.add_column("summaries", sa.Column("outlook", sa.LargeBinary()))
    op.add_column("assets", sa.Column("summarised_at", sa.Double()))
    op.drop_index("ix_assets_summary_due", "assets")
    op.execute("UPDATE assets SET summary_due = 1")
    op.create_index("ix_assets_summary_due", "assets", ["summary_due", "id"])
    # PostgreSQL writes to each of an asset's indexes at every reading.
    for name, columns in (
        ("ix_assets_machine", ["machine_id"]),
        ("ix_assets_spare", ["population_id", "spare_at"]),
    ):
        some = sa.text(f"{columns[-1]} IS NOT NULL")
        op.drop_index(name, "assets")
        op.create_index(name, "assets", columns, sqlite_where=some, postgresql_where=some)
    if op.get_bind().dialect.name == "postgresql":
        op.execute("ALTER TABLE assets SET (fillfactor = 45)")  # room for each row's next version

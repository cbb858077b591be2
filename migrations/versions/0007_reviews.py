"""Dated settings, imports, and all that awaits a person's review."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
ODD = sa.text("quirk IS NOT NULL AND quirk <> 'standing' AND quirk <> 'meter_frozen'")


def upgrade() -> None:
    op.create_table(
        "imports",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("population_id", ID, nullable=True),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("accepted", sa.Integer(), nullable=False),
        sa.Column("updated", sa.Integer(), nullable=False),
        sa.Column("corrects", sa.BigInteger(), nullable=True),
        sa.Column("created_at", sa.Double(), nullable=True),
        sa.Column("changes", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_imports_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_imports"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_imports_population", "imports", ["population_id", "state"], unique=False)
    op.create_table(
        "verdicts",
        sa.Column("population_id", ID, nullable=False),
        sa.Column("subject", ID, nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("age", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_verdicts_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("population_id", "subject", name="pk_verdicts"),
    )
    op.create_index("ix_verdicts_state", "verdicts", ["state"], unique=False)
    op.add_column("assets", sa.Column("registration", sa.Text(), nullable=True))
    op.add_column("readings", sa.Column("verdict", sa.Text(), nullable=True))
    op.create_index(
        "ix_readings_odd",
        "readings",
        ["asset_id", "life", "time", "serial"],
        unique=False,
        sqlite_where=ODD,
        postgresql_where=ODD,
    )
    op.add_column("models", sa.Column("review", sa.Text(), nullable=True))
    op.add_column("components", sa.Column("import_id", sa.BigInteger(), nullable=True))
    op.add_column("components", sa.Column("changed_at", sa.Double(), nullable=True))
    op.add_column("components", sa.Column("counted_age", sa.Double(), nullable=True))
    op.add_column("components", sa.Column("recount", sa.Text(), nullable=True))
    op.add_column("components", sa.Column("again", sa.Boolean(), nullable=True))
    op.create_index("ix_components_import", "components", ["import_id"], unique=False)
    _list_past_imports()
    _ask_for_recounts()


def _list_past_imports() -> None:
    """Each set of unnamed lifetimes was one import. A population's named ones become another."""
    op.execute(
        """
        INSERT INTO imports (population_id, kind, name, state, accepted, updated)
        SELECT population_id, 'lifetimes', batch, 'stored', count(*), 0 FROM components
        WHERE asset_id IS NULL GROUP BY population_id, batch ORDER BY min(id)"""
    )
    op.create_index("ix_imports_batch", "imports", ["population_id", "name"])
    for same in ("imports.name = components.batch", "imports.name IS NULL AND batch IS NULL"):
        op.execute(
            f"""
            UPDATE components SET import_id = (
                SELECT id FROM imports
                WHERE imports.population_id = components.population_id AND {same}
            ) WHERE asset_id IS NULL AND import_id IS NULL"""
        )
    op.drop_index("ix_imports_batch", "imports")
    op.execute("UPDATE imports SET name = NULL")


def _ask_for_recounts() -> None:
    """Every stored age stays as it is until the worker has worked it out again and agrees."""
    op.execute("UPDATE components SET recount = 'due' WHERE asset_id IS NOT NULL")
    op.execute(
        """
        INSERT INTO verdicts (population_id, subject, state, age)
        SELECT population_id, 'recount-' || id, 'due', age FROM assets
        WHERE life > 0 OR EXISTS (SELECT 1 FROM readings WHERE asset_id = assets.id)"""
    )
    op.execute(
        """
        INSERT INTO verdicts (population_id, subject, state, age)
        SELECT DISTINCT population_id, 'imports', 'due', 0 FROM imports"""
    )

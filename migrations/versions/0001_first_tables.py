"""Populations, assets, components, readings, models and jobs."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

ID = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "populations",
        sa.Column("id", ID, nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("policy", sa.Text(), nullable=False),
        sa.Column("auto_refit", sa.Boolean(), nullable=False),
        sa.Column("refit_failures", sa.Text(), nullable=False),
        sa.Column("stamp", sa.BigInteger(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_populations"),
    )
    op.create_table(
        "assets",
        sa.Column("id", ID, nullable=False),
        sa.Column("population_id", ID, nullable=False),
        sa.Column("labels", sa.Text(), nullable=False),
        sa.Column("usage_per_day", sa.Double(), nullable=True),
        sa.Column("registered_at", sa.Double(), nullable=False),
        sa.Column("registered_age", sa.Double(), nullable=False),
        sa.Column("registered_meter", sa.Double(), nullable=True),
        sa.Column("life", sa.Integer(), nullable=False),
        sa.Column("age", sa.Double(), nullable=False),
        sa.Column("ledger", sa.Text(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("epoch", sa.BigInteger(), nullable=False),
        sa.Column("checkpoint_age", sa.Double(), nullable=True),
        sa.Column("checkpoint_time", sa.Double(), nullable=True),
        sa.Column("summary_due", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_assets_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_assets"),
    )
    op.create_index("ix_assets_population", "assets", ["population_id", "id"], unique=False)
    op.create_index("ix_assets_summary_due", "assets", ["summary_due"], unique=False)
    op.create_table(
        "history_samples",
        sa.Column("population_id", ID, nullable=False),
        sa.Column("component", ID, nullable=False),
        sa.Column("age", sa.Double(), nullable=False),
        sa.Column("signals", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_history_samples_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("population_id", "component", "age", name="pk_history_samples"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "jobs",
        sa.Column("id", ID, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("population_id", ID, nullable=True),
        sa.Column("automatic", sa.Boolean(), nullable=False),
        sa.Column("request", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("step", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("result", sa.Text(), nullable=True),
        sa.Column("failure", sa.Text(), nullable=True),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("updated_at", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["population_id"], ["populations.id"], name="fk_jobs_population_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_jobs"),
    )
    op.create_index("ix_jobs_population", "jobs", ["population_id", "created_at"], unique=False)
    op.create_index("ix_jobs_state", "jobs", ["state", "created_at"], unique=False)
    op.create_table(
        "models",
        sa.Column("population_id", ID, nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("stamp", sa.BigInteger(), nullable=False),
        sa.Column("serving", sa.Boolean(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("request", sa.Text(), nullable=True),
        sa.Column("report", sa.Text(), nullable=False),
        sa.Column("payload", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_models_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("population_id", "role", "version", name="pk_models"),
    )
    op.create_index("ix_models_serving", "models", ["population_id", "serving"], unique=False)
    op.create_table(
        "checkpoints",
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("content", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_checkpoints_asset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("asset_id", name="pk_checkpoints"),
    )
    op.create_table(
        "components",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("population_id", ID, nullable=False),
        sa.Column("name", ID, nullable=True),
        sa.Column("age", sa.Double(), nullable=False),
        sa.Column("failed", sa.Boolean(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("entry_age", sa.Double(), nullable=False),
        sa.Column("last_ok_age", sa.Double(), nullable=True),
        sa.Column("batch", sa.Text(), nullable=True),
        sa.Column("asset_id", ID, nullable=True),
        sa.Column("life", sa.Integer(), nullable=True),
        sa.Column("ended_at", sa.Double(), nullable=True),
        sa.Column("timed", sa.Boolean(), nullable=True),
        sa.Column("stated_age", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_components_asset_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["population_id"],
            ["populations.id"],
            name="fk_components_population_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_components"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_components_asset", "components", ["asset_id", "life"], unique=True)
    op.create_index("ix_components_batch", "components", ["population_id", "batch"], unique=False)
    op.create_index("ix_components_name", "components", ["population_id", "name"], unique=True)
    op.create_table(
        "readings",
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("identity", ID, nullable=False),
        sa.Column("serial", sa.BigInteger(), nullable=False),
        sa.Column("received_at", sa.Double(), nullable=False),
        sa.Column("time", sa.Double(), nullable=False),
        sa.Column("timed", sa.Boolean(), nullable=False),
        sa.Column("age", sa.Double(), nullable=True),
        sa.Column("meter", sa.Double(), nullable=True),
        sa.Column("added", sa.Double(), nullable=True),
        sa.Column("signals", sa.Text(), nullable=True),
        sa.Column("life", sa.Integer(), nullable=False),
        sa.Column("usage", sa.Double(), nullable=False),
        sa.Column("quirk", sa.Text(), nullable=True),
        sa.Column("snapshot", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_readings_asset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("asset_id", "identity", name="pk_readings"),
    )
    op.create_index(
        "ix_readings_time", "readings", ["asset_id", "life", "time", "serial"], unique=False
    )
    op.create_index(
        "ix_readings_usage",
        "readings",
        ["asset_id", "life", "usage", "time", "serial"],
        unique=False,
    )
    op.create_table(
        "summaries",
        sa.Column("asset_id", ID, nullable=False),
        sa.Column("population_id", ID, nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.Double(), nullable=False),
        sa.Column("margin", sa.Double(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("content", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name="fk_summaries_asset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("asset_id", name="pk_summaries"),
    )
    op.create_index(
        "ix_summaries_population",
        "summaries",
        ["population_id", "rank", "due_at", "margin", "asset_id"],
        unique=False,
    )
    op.create_index(
        "ix_summaries_urgency", "summaries", ["rank", "due_at", "margin", "asset_id"], unique=False
    )

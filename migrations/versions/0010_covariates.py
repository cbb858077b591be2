"""The conditions of lives and assets, and the modes of failures."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("components", sa.Column("mode", sa.Text(), nullable=True))
    op.add_column("components", sa.Column("covariates", sa.Text(), nullable=True))
    op.add_column("assets", sa.Column("covariates", sa.Text(), nullable=True))

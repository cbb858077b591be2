import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.errors import InvalidInputError, UnavailableError
from app.store.database import Database
from app.store.schema import migrate
from app.store.tables import metadata


def test_the_migrations_and_the_tables_agree_and_migrating_again_is_harmless(empty_url):
    database = Database(empty_url)
    migrate(database)
    migrate(database)
    with database.read() as transaction:
        assert compare_metadata(MigrationContext.configure(transaction), metadata) == []
    database.close()


@pytest.mark.parametrize("url", ["nonsense", "mysql://host/plant", "sqlite://"])
def test_an_unusable_url_is_refused_with_examples(url):
    with pytest.raises(InvalidInputError, match="postgresql://"):
        Database(url)


def test_a_file_that_cannot_be_opened_is_a_clear_error(tmp_path):
    with pytest.raises(UnavailableError, match="WEARLINE_DATABASE_URL"):
        migrate(Database(f"sqlite:///{tmp_path}/no/such/folder.db"))

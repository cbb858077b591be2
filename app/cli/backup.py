"""`wearline backup` and `wearline restore`, which work on the database and not over HTTP."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from app.store.backups import Copied

commands = typer.Typer()


@commands.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace an earlier backup of this name.")
    ] = False,
) -> None:
    """Copy the database in WEARLINE_DATABASE_URL to a file. Servers can keep running."""
    from app.settings import load_settings
    from app.store import backups
    from app.store.database import Database

    with closing(Database(load_settings().database_url)) as database:
        copied = backups.back_up(database, file, overwrite=overwrite)
    typer.echo(f"Backed up {_in_words(copied)} to {file}")


@commands.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file that `wearline backup` wrote.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard all that the database holds now.")
    ] = False,
) -> None:
    """Load a backup into the database in WEARLINE_DATABASE_URL. Servers can keep running."""
    from app.settings import load_settings
    from app.store import backups
    from app.store.database import Database

    with closing(Database(load_settings().database_url)) as database:
        copied = backups.restore(database, file, replace=replace)
    typer.echo(f"Restored {_in_words(copied)} from {file}")
    typer.echo("The API keys are now those of the backup, even ones that were revoked since.")


def _in_words(copied: "Copied") -> str:
    counts = {"population": copied.populations, "asset": copied.assets, "reading": copied.readings}
    return ", ".join(f"{n:,} {name}{'' if n == 1 else 's'}" for name, n in counts.items())

"""`wearline keys`. These work straight on the database, so they need no key and no server."""

from contextlib import closing
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from app.errors import InvalidInputError, NotFoundError

if TYPE_CHECKING:
    from app.fleet.plant import Plant

commands = typer.Typer(
    no_args_is_help=True, help="Make, list and revoke API keys in WEARLINE_DATABASE_URL."
)


@commands.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what will use the key.")],
    scope: Annotated[list[str], typer.Option(help="read, ingest or admin. May be repeated.")],
) -> None:
    """Make a key and print it, this once. From the first key on, requests need one."""
    from app.fleet import keys
    from app.store import schema
    from app.store.queries.keys import KeyScope

    try:
        scopes = [KeyScope(word.strip()) for each in scope for word in each.split(",")]
    except ValueError:
        raise InvalidInputError("--scope takes read, ingest or admin.") from None
    with _plant(may_be_new=True) as plant:
        key, secret = keys.create(plant, name, scopes)
        file = schema.file_of(plant.database)
    typer.echo(secret)
    where = f" in {file}" if file else ""
    typer.echo(f"Made key {key.id}{where}. Keep it now: it cannot be shown again.", err=True)


@commands.command("list")
def list_keys() -> None:
    """List the keys, without their secrets."""
    from app.fleet import keys

    with _plant() as plant:
        found = keys.every(plant)
    row = "{:<10}{:<19}{:<12}{:<12}{}".format
    typer.echo(row("Id", "Scopes", "Made", "Revoked", "Name"))
    for key in found:
        days = _day(key.created_at), _day(key.revoked_at)
        typer.echo(row(key.id, ",".join(key.scopes), *days, key.name))


@commands.command()
def revoke(id: Annotated[str, typer.Argument(help="From `wearline keys list`.")]) -> None:
    """Revoke a key. Revoking the last one does not open the service."""
    from app.fleet import keys

    with _plant() as plant:
        keys.revoke(plant, id)
    typer.echo(f"Revoked key {id}.")


def _plant(*, may_be_new: bool = False) -> "closing[Plant]":
    """The default database is in the working folder, so the wrong folder must not pass unseen."""
    from app.fleet.plant import Plant
    from app.settings import load_settings
    from app.store import schema
    from app.store.database import Database

    settings = load_settings()
    with closing(Database(settings.database_url)) as database:
        file = schema.file_of(database)
    if file and not file.is_file() and not may_be_new:
        raise NotFoundError(f"There is no database at {file}. Check WEARLINE_DATABASE_URL.")
    return closing(Plant.open(settings))


def _day(time: float | None) -> str:
    return "-" if time is None else datetime.fromtimestamp(time, UTC).date().isoformat()

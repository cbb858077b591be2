"""`wearline roll-up` and `wearline distribute`, which work on the database and not over HTTP."""

import re
from contextlib import closing
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from app.errors import InvalidInputError

if TYPE_CHECKING:
    from app.fleet.plant import Plant

commands = typer.Typer()


@commands.command()
def roll_up(
    after_days: Annotated[
        float | None,
        typer.Option(
            min=1,
            max=36_500,
            help="Keep all readings of this many days. By default, WEARLINE_ROLL_UP_AFTER_DAYS.",
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would go, and change nothing.")
    ] = False,
) -> None:
    """Thin old readings for good, keeping usage, trends and extremes. Servers can keep running."""
    from app.fleet.readings.roll_up import Cutoff, roll_up
    from app.ingest.usage.registration import DAY

    with closing(_existing_plant()) as plant:
        days = after_days or plant.settings.roll_up_after_days
        if days is None or days != days:
            raise InvalidInputError(
                "Say how long readings are kept whole, as --after-days 30. Add --dry-run to see "
                "what would go."
            )
        verb, removed, assets = "would go" if dry_run else "went", 0, 0
        for each in roll_up(plant, Cutoff(plant.clock() - days * DAY), dry_run=dry_run):
            first, last = (f"{datetime.fromtimestamp(x, UTC):%F}" for x in (each.first, each.last))
            typer.echo(
                f"{each.asset}: {each.removed:,} of {each.examined:,} old readings {verb}, "
                f"dated {first} to {last}"
            )
            removed, assets = removed + each.removed, assets + 1
    typer.echo(f"In all, {removed:,} readings of {assets:,} asset(s) {verb}.")
    if dry_run:
        typer.echo("Nothing was changed.")


@commands.command()
def distribute(
    node: Annotated[
        list[str] | None, typer.Option(help="A worker node to add, as host:port. Repeat it.")
    ] = None,
    coordinator: Annotated[
        str | None, typer.Option(help="This database's host:port, as the nodes reach it.")
    ] = None,
    shards: Annotated[
        int, typer.Option(min=2, max=1_024, help="Fixed at the first run: the most nodes to come.")
    ] = 32,
) -> None:
    """Spread readings and histories over a Citus cluster. Run it again to add a node."""
    from app.fleet.plant import Plant
    from app.settings import load_settings
    from app.store import distribution

    own, nodes = coordinator and _address(coordinator), [_address(each) for each in node or ()]
    settings = load_settings()
    is_file = settings.database_url.startswith("sqlite")
    with closing(_existing_plant() if is_file else Plant.open(settings)) as plant:
        layout = distribution.distribute(plant.database, own or None, nodes, shards)
    for (host, port), count in layout.shards.items():
        typer.echo(f"{host}:{port} holds {count} shard(s)")
    if layout.moved:
        typer.echo(f"Distributed {', '.join(layout.moved)}. Restart the servers and workers.")


def _address(text: str) -> tuple[str, int]:
    if not (found := re.fullmatch(r"([\w.-]+|\[[0-9a-f:]+\])(?::(\d{1,5}))?", text, re.ASCII)):
        raise typer.BadParameter(f"{text!r} is no address. Give host:port, as db2:5432.")
    return found[1].strip("[]"), int(found[2] or 5432)


def _existing_plant() -> "Plant":
    from app.fleet.plant import Plant
    from app.settings import load_settings
    from app.store import schema
    from app.store.database import Database

    settings = load_settings()
    database = Database(settings.database_url)
    try:
        schema.require_current(database)
    except BaseException:
        database.close()
        raise
    return Plant(settings, database)

"""The `wearline` command. Heavy imports wait until a command needs them."""

import signal
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app import __version__
from app.cli import backup, client, keys, planning, storage
from app.cli.simulate import simulate
from app.errors import WearlineError

if TYPE_CHECKING:
    from app.settings import Settings

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 takes any free one.")]
Anyone = Annotated[
    bool,
    typer.Option(
        "--allow-anyone-without-a-key",
        help="While no key exists, let all who reach the port read and change everything.",
    ),
]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"wearline {__version__}")
        raise typer.Exit


@cli.callback()
def wearline(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """How long each machine has left, and when to order the spare and change the part."""


@cli.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    anyone: Anyone = False,
    workers: Annotated[
        int, typer.Option(min=1, max=64, help="How many processes answer requests: one for a core.")
    ] = 1,
) -> None:
    """Migrate the database and serve. WEARLINE_DATABASE_URL chooses it; ./wearline.db if unset."""
    from app.api import server
    from app.fleet.keys import Keyring
    from app.fleet.plant import Plant

    def has_keys() -> bool:
        with closing(Plant.open(settings)) as plant:
            return Keyring(plant).locked

    if workers > 1 and sys.platform == "win32":
        raise typer.BadParameter("Windows takes only 1. Run a server for each port instead.")
    settings = _start(anyone)
    server.check_exposure(host, settings, has_keys)
    with server.listen(host, port) as listener, closing(Plant.open(settings)) as plant:
        typer.echo(f"Wearline is at {server.address_of(listener)}; the API is described at /docs")
        server.serve(plant, listener, workers)


@cli.command()
def worker() -> None:
    """Do fits, summaries and deliveries apart from the servers. Run as many as you like."""
    import threading

    from app.fleet.plant import Plant
    from app.fleet.worker.loop import Worker

    with closing(Plant.open(_start(anyone=False))) as plant:
        running = Worker(plant, apart=True)
        plant.wake_worker = running.wake
        running.start()
        typer.echo("A Wearline worker is running. Ctrl-C ends it.")
        try:
            threading.Event().wait()
        finally:
            running.stop(seconds=4.0)


@cli.command()
def demo(host: Host = "127.0.0.1", port: Port = 8000, anyone: Anyone = False) -> None:
    """Serve a simulated plant, from a database of its own that is deleted afterwards."""
    from app import demo as simulated
    from app.api import server
    from app.fleet.plant import Plant
    from app.settings import Settings

    given = _start(anyone)
    server.check_exposure(host, given, has_keys=lambda: False)
    with (
        server.listen(host, port) as listener,
        tempfile.TemporaryDirectory(prefix="wearline-demo-") as folder,
    ):
        settings = Settings.model_construct(
            database_url=f"sqlite:///{Path(folder) / 'demo.db'}",
            admin_key=given.admin_key,
            allow_anyone_without_a_key=given.allow_anyone_without_a_key,
            cors_origins=given.cors_origins,
            log_level=given.log_level,
            root_path=given.root_path,
        )
        with closing(Plant.open(settings)) as plant:
            simulated.build(plant)
            typer.echo(simulated.welcome(server.address_of(listener)))
            server.serve(plant, listener)


def _start(anyone: bool) -> "Settings":
    """Read a server's settings, and start its log."""
    from app import logs
    from app.settings import load_settings

    settings = load_settings()
    logs.configure(settings)
    return settings.model_copy(update={"allow_anyone_without_a_key": True}) if anyone else settings


cli.add_typer(keys.commands, name="keys")
cli.command()(simulate)
cli.command("import")(client.import_file)
cli.command()(client.fit)
cli.command()(client.rul)
cli.command()(client.fleet)
cli.command()(planning.work_list)
cli.command()(planning.create_population)
cli.command()(client.catalogue)
cli.add_typer(backup.commands)
cli.add_typer(storage.commands)


def main() -> None:
    # The server drains on SIGTERM and then raises it again. Unwind, so that all is closed.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        with suppress(KeyboardInterrupt):
            cli()
    except WearlineError as error:
        typer.echo(f"wearline: {error.message}", err=True)
        raise SystemExit(1) from None

"""`wearline simulate`: run a study from a file, with no server."""

from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.errors import InvalidInputError

if TYPE_CHECKING:
    from app.prognostics.simulation import Study

_EXAMPLES = files("app") / "examples"


def example_names() -> list[str]:
    names = (each.name for each in _EXAMPLES.iterdir())
    return sorted(name.removesuffix(".json") for name in names if name.endswith(".json"))


def simulate(
    study: Annotated[
        str, typer.Argument(help=f"A JSON file, or an example: {', '.join(example_names())}.")
    ],
    seed: Annotated[
        int | None, typer.Option(min=0, max=2**32 - 1, help="Instead of the study's own.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print what the API answers.")] = False,
) -> None:
    """Simulate what maintenance policies cost. Needs no server."""
    from dataclasses import replace

    from rich.console import Console
    from rich.progress import Progress

    from app.api.schemas.simulations import RESULT
    from app.cli.tables import print_result
    from app.prognostics import simulation

    chosen = read_study(study)
    if seed is not None:
        chosen = replace(chosen, seed=seed)
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting", total=1.0)
        result = simulation.simulate(
            chosen, lambda share, step: bar.update(task, completed=share, description=step)
        )
    if as_json:
        typer.echo(RESULT.validate_python(result, from_attributes=True).model_dump_json(indent=2))
    else:
        print_result(result)


def read_study(name: str) -> "Study":
    from pydantic import TypeAdapter, ValidationError

    from app.api.schemas.studies import StudyIn

    try:
        is_example = name in example_names() and not Path(name).is_file()
        text = (_EXAMPLES / f"{name}.json" if is_example else Path(name)).read_bytes()
    except OSError as error:
        raise InvalidInputError(
            f"Cannot read '{name}': {error.strerror}. Give a JSON file, or one of the examples: "
            f"{', '.join(example_names())}."
        ) from None
    bodies: TypeAdapter[StudyIn] = TypeAdapter(StudyIn)
    try:
        return bodies.validate_json(text).study()
    except ValidationError as error:
        faults = " ".join(
            f"{'.'.join(map(str, each['loc'][1:])) or 'study'}: {each['msg']}."
            for each in error.errors()[:20]
        )
        raise InvalidInputError(f"'{name}' is not a valid study. {faults}") from None

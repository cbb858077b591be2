"""The commands that set up a population and print the work list, against a running server."""

import json
from typing import Annotated

import typer

from app.cli.client import every_row, show
from app.cli.remote import LOCAL, AsJson, Remote, Url, print_json

Amount = Annotated[float | None, typer.Option(min=0)]
Filter = Annotated[str | None, typer.Option(help="Only this one's work.")]


def create_population(
    population: Annotated[str, typer.Argument(help="The kind of part, such as bearing.")],
    unit: Annotated[str, typer.Option(help="What its usage is counted in.")] = "hours",
    planned_cost: Amount = None,
    failure_cost: Amount = None,
    lead_time: Annotated[float | None, typer.Option(min=0, help="In the unit of usage.")] = None,
    url: Url = LOCAL,
    as_json: AsJson = False,
) -> None:
    """Create a kind of part, with its costs if they are known."""
    policy = {"planned_cost": planned_cost, "failure_cost": failure_cost, "lead_time": lead_time}
    body = json.dumps({"id": population, "unit": unit, "policy": policy}).encode()
    answer = Remote(url).call("POST", "/populations", body=body)
    if as_json:
        print_json(answer)
    else:
        typer.echo(f"Created {answer['id']}, counted in {answer['unit']}.")


def work_list(
    days: Annotated[float, typer.Option(min=0, help="How far ahead.")] = 30,
    population: Filter = None,
    machine: Filter = None,
    location: Filter = None,
    url: Url = LOCAL,
    as_json: AsJson = False,
) -> None:
    """Print what to inspect, order and replace, the most urgent first."""
    wanted = {"days": days, "population": population, "machine": machine, "location": location}
    rows = every_row(Remote(url), "/work-list", wanted)
    if as_json:
        return print_json(rows)
    columns = ("action", "population", "asset", "machine", "location", "status", "state")
    cells = [
        [row["planned_for"] or ("now" if row["overdue"] else row["date"]), *map(row.get, columns)]
        for row in rows
    ]
    header = ("When", "Do", "Part", "Asset", "Machine", "Location", "Status", "State")
    return show(f"{len(rows):,} job(s) in the next {days:g} days", header, cells, [])

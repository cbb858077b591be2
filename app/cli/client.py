"""The commands that work against a running server."""

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, zip_longest
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.progress import Progress

from app.cli.remote import LOCAL, AsJson, Exit, Remote, Url, fail, print_json, segment

FailOn = Annotated[
    Literal["warning", "alarm"] | None,
    typer.Option(case_sensitive=False, help="Exit with 5 at this status or worse."),
]
_PAGE = 10_000
_SHOWN_REJECTIONS = 10
_MANNER = ("format", "encoding", "separator", "sheet", "header_row", "decimal", "date_order")
_FLEET_COLUMNS = {
    "asset": "Asset",
    "status": "Status",
    "health_index": "Health index",
    "rul": "RUL",
    "unit": "Unit",
    "order_date": "Order",
    "replace_date": "Replace",
}


def import_file(
    kind: Annotated[
        Literal["lifetimes", "histories", "readings", "assets", "tags"],
        typer.Argument(help="What the file holds."),
    ],
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="CSV, xlsx or JSON.")],
    population: Annotated[
        str | None, typer.Option("--population", "-p", help="Whose lifetimes, histories or assets.")
    ] = None,
    option: Annotated[
        list[str] | None, typer.Option("--option", "-o", help="Such as timezone=Europe/Berlin.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show how it would be read.")] = False,
    failures: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="A repair log's failures.")
    ] = None,
    replace: Annotated[int | None, typer.Option(help="An import to take the place of.")] = None,
    url: Url = LOCAL,
    as_json: AsJson = False,
) -> None:
    """Send a file to the server. Exits with 4 if some rows were not used."""
    if not all("=" in pair for pair in option or []):
        raise typer.BadParameter("write it as name=value", param_hint="--option")
    query = {"name": file.name} | dict(pair.split("=", 1) for pair in option or [])
    if replace is not None:
        query["replace"] = str(replace)
    if dry_run:
        query["dry_run"] = "true"
    path = f"/{kind}"
    if kind in ("lifetimes", "histories"):
        if population is None:
            raise typer.BadParameter(f"{kind} belong to a population", param_hint="--population")
        path = f"/populations/{segment(population)}{path}"
    elif population is not None:
        query["population"] = population
    with _progress() as progress:
        task = progress.add_task("Sending", total=file.stat().st_size)

        def pieces() -> Iterator[bytes]:
            with file.open("rb") as source:
                while piece := source.read(2**16):
                    yield piece
                    progress.advance(task, len(piece))
            progress.add_task("Storing", total=None)

        if failures is None:
            answer = Remote(url).call("POST", path, query, pieces())
        else:
            files = {"file": file.read_bytes(), "failures": failures.read_bytes()}
            answer = Remote(url).call("POST", path, query, files=files)
    if as_json:
        print_json(answer)
    else:
        _show_receipt(answer)
    if answer.get("rejected") or answer.get("corrects"):
        raise typer.Exit(Exit.ROWS_REJECTED)


def fit(
    population: Annotated[str, typer.Argument(help="The population's id.")],
    family: Annotated[
        str | None,
        typer.Option(help="auto, or one from `wearline catalogue`; weibull if left out."),
    ] = None,
    kind: Annotated[
        str | None, typer.Option(help="auto, or one from `wearline catalogue`.")
    ] = None,
    threshold: Annotated[float | None, typer.Option(help="The signal's level at failure.")] = None,
    signal: Annotated[
        list[str] | None, typer.Option(help="Use only this signal. May be repeated.")
    ] = None,
    covariate: Annotated[
        list[str] | None,
        typer.Option(help="Such as celsius:arrhenius or load:log. May be repeated."),
    ] = None,
    condition: Annotated[
        list[str] | None,
        typer.Option(help="A signal that moves readings at once. May be repeated."),
    ] = None,
    by_mode: Annotated[bool, typer.Option("--by-mode", help="Fit each failure mode.")] = False,
    url: Url = LOCAL,
    as_json: AsJson = False,
) -> None:
    """Fit a population's life model or, with --kind, its degradation model."""
    by_signal = bool(kind or signal or condition or threshold is not None)
    if not all(":" in pair for pair in covariate or []):
        raise typer.BadParameter("write it as name:kind", param_hint="--covariate")
    if by_signal and (family or by_mode):
        raise typer.BadParameter("fit one model at a time", param_hint="--family")
    request: dict[str, object] = {"family": family or "weibull", "by_mode": by_mode}
    if by_signal:
        request = {"kind": kind or "auto", "threshold": threshold, "signals": signal or None}
        request["conditions"] = condition or None
    request["covariates"] = dict(pair.rsplit(":", 1) for pair in covariate or []) or None
    remote = Remote(url)
    root = f"/populations/{segment(population)}/{'degradation' if by_signal else 'life'}-model"
    body, prefer = json.dumps(request).encode(), {"Prefer": "respond-async"}
    job = remote.call("POST", f"{root}/fit", None, body, prefer)
    with _progress() as progress:
        task = progress.add_task("Waiting", total=1)
        while job["state"] in ("queued", "running"):
            time.sleep(0.2)
            job = remote.call("GET", f"/jobs/{job['id']}")
            progress.update(task, completed=job["progress"], description=job["step"])
    if job["error"]:
        fail(job["error"]["message"], Exit.REFUSED)
    model = remote.call("GET", f"{root}/versions/{job['result']['version']}")
    if as_json:
        return print_json(model)
    title = f"{population}: {model.get('family') or model['kind']}, version {model['version']}"
    parts = {"": model} | ({} if by_signal else {f"{k}: ": x for k, x in model["modes"].items()})
    rows = [row for start, part in parts.items() for row in _figures(start, part)]
    card = model.get("backtest") or {}
    rows += [(f"backtest {k}", card[k]) for k in ("coverage", "loss", "loss_by_age_alone") if card]
    effects = ((start, x) for start, part in parts.items() for x in part["effects"])
    notes = [{"message": start + x["meaning"]} for start, x in effects if x["verdict"] == "clear"]
    notes += [x for x in model["notes"] if x["code"] != "deciding_record"]
    notes += model.get("deciding_records", [])
    return show(title, ("", "Value", "Lower", "Upper"), rows, notes)


def _figures(start: str, fit: Mapping[str, Any]) -> Iterator[tuple[object, ...]]:
    for name, value in (fit["parameters"] or {}).items():
        yield start + name, value, *fit.get("bounds", {}).get(name, {}).values()
    for effect in fit["effects"]:
        yield from ((start + name, *b.values()) for name, b in effect["coefficients"].items())
    for name, label in (
        ("share", "share of failures"),
        ("median_gain", "times the life without it"),
    ):
        if name in fit:
            yield start + label, fit[name]


def rul(
    asset: Annotated[str, typer.Argument(help="The asset's id.")],
    confidence: Annotated[float, typer.Option(help="The level of the bounds.")] = 0.9,
    fail_on: FailOn = None,
    url: Url = LOCAL,
    as_json: AsJson = False,
    duty: Annotated[str | None, typer.Option(help="Conditions to come, such as load:0.8.")] = None,
) -> None:
    """Show an asset's forecast."""
    answer = Remote(url).call(
        "GET", f"/assets/{segment(asset)}/rul", {"confidence": confidence, "duty": duty}
    )
    if as_json:
        print_json(answer)
    else:
        left = answer["residual_life"]
        rows = [
            ("Health index", *answer["health_index"].values()),
            ("Until maintenance (RUL)", *answer["rul"].values()),
            ("Until failure", left["median"], left["lower"], left["upper"]),
        ]
        for label, action in (("Order in", answer["order"]), ("Replace in", answer["replacement"])):
            rows += [(label, action["due_in"], None, None, action["date"])] if action else []
        rows += [(f"Chance that {x['mode']} ends it", x["probability"]) for x in answer["modes"]]
        duty_to_come = answer["exposure"]["duty"] if answer["exposure"] else {}
        rows += [(f"At {name}", value) for name, value in duty_to_come.items()]
        age = f"{answer['age']:,.10g} {answer['unit']}"
        title = f"{asset}: {answer['status']} at {age}, basis {answer['basis']}"
        advice = answer["advice"]
        said = [{"message": f"Advice: {advice['action']}. {advice['reason']}"}, *answer["notes"]]
        show(title, ("", "Value", "Lower", "Upper", "Date"), rows, said)
    _exit_on([answer], fail_on)


def fleet(
    population: Annotated[
        str | None, typer.Option("--population", "-p", help="Only this population's.")
    ] = None,
    status: Annotated[
        Literal["alarm", "warning", "nominal", "unknown"] | None,
        typer.Option(case_sensitive=False, help="Only those with this status."),
    ] = None,
    fail_on: FailOn = None,
    url: Url = LOCAL,
    as_json: AsJson = False,
) -> None:
    """List the fleet, most urgent first."""
    rows = every_row(Remote(url), "/fleet", {"population": population, "status": status})
    if as_json:
        print_json(rows)
    else:
        cells = [[row[column] for column in _FLEET_COLUMNS] for row in rows]
        title = "1 asset" if len(rows) == 1 else f"{len(rows):,} assets"
        show(title, list(_FLEET_COLUMNS.values()), cells, [])
    _exit_on(rows, fail_on)


def every_row(remote: Remote, path: str, query: Mapping[str, str | float | None]) -> list[Any]:
    rows: list[Any] = []
    for offset in count(0, _PAGE):
        rows += remote.call("GET", path, {**query, "limit": _PAGE, "offset": offset})
        if len(rows) < offset + _PAGE:
            break
    return rows


def catalogue(url: Url = LOCAL, as_json: AsJson = False) -> None:
    """List the server's life families, degradation kinds and rules, with their parameters."""
    answer = Remote(url).call("GET", "/catalogue")
    if as_json:
        return print_json(answer)
    for title, key in (("Life families", "life_families"), ("Replacement rules", "rules")):
        rows = []
        for each in answer[key]:
            rows.append((each["name"], each["description"]))
            rows += [(f"  {x['name']}", x["description"]) for x in each["parameters"]]
        show(title, ("", ""), rows, [])
    return show("Degradation kinds", ("",), [(x,) for x in answer["degradation_kinds"]], [])


def _exit_on(rows: Sequence[Mapping[str, Any]], fail_on: str | None) -> None:
    if fail_on and any(row["status"] in (fail_on, "alarm") for row in rows):
        raise typer.Exit(Exit.STATUS_REACHED)


def _progress() -> Progress:
    console = Console(stderr=True)
    return Progress(console=console, transient=True, disable=not console.is_terminal)


def _show_receipt(answer: Mapping[str, Any]) -> None:
    read_as = answer.get("read_as") or {}
    counts = ("accepted", "updated", "duplicates", "set_aside", "import_id")
    rows = [(name, answer[name]) for name in counts if answer.get(name) is not None]
    rows += [(name, read_as[name]) for name in _MANNER if read_as.get(name)]
    rows += [(f"column {heading}", field) for heading, field in read_as.get("columns", {}).items()]
    rejected = answer.get("rejected", [])
    notes = [{"message": read_as["summary"]}] if read_as.get("summary") else []
    notes += [*answer.get("notes", []), *read_as.get("notes", [])]
    notes += [{"message": f"Row {x['row']}: {x['reason']}"} for x in rejected[:_SHOWN_REJECTIONS]]
    if (unused := answer.get("rejected_count", 0)) > _SHOWN_REJECTIONS:
        notes.append({"message": f"{unused:,} in all were not used; --json lists more."})
    show("Dry run: nothing stored" if answer.get("dry_run") else "Imported", ("", ""), rows, notes)


def show(
    title: str,
    header: Sequence[str],
    rows: Sequence[Sequence[object]],
    notes: Sequence[Mapping[str, str]],
) -> None:
    """Plain columns. Rich's tables cut long ids short, and are slow with a whole fleet."""
    lines = [header] if any(header) else []
    lines += [[_cell(value) for value in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip_longest(*lines, fillvalue="")]
    typer.secho(title, bold=True)
    for line in lines:
        typer.echo("  ".join(map(set_cell_size, line, widths)).rstrip())
    for note in notes:
        typer.echo(f"- {note['message']}")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1e3 else f"{value:,.0f}"
    is_date = isinstance(value, str) and value.endswith("Z") and value[10:11] == "T"
    return "-" if value is None else str(value)[: 10 if is_date else None]

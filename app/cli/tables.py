"""A study's result as a table, with a column for each policy."""

from rich.console import Console
from rich.table import Table

from app.prognostics.simulation import HealthIndexResult, LineResult
from app.prognostics.values import Estimate


def print_result(result: HealthIndexResult | LineResult) -> None:
    table = _line_table(result) if isinstance(result, LineResult) else _health_table(result)
    table.caption = f"Seed {result.seed}. Means, above their {result.confidence:.0%} intervals."
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(table)
    for note in result.notes:
        console.print(note.message)


def _health_table(result: HealthIndexResult) -> Table:
    outcomes = result.forecasts
    table = _table(f"{result.trials:,} simulated trials", [x.forecast for x in outcomes])
    table.add_row("Failing first, %", *(_cell(x.failing_first, 100) for x in outcomes))
    table.add_row("Life used", *(_cell(x.life_used) for x in outcomes))
    table.add_row("Cost of replacing early", *(_number(x.early_cost) for x in outcomes))
    table.add_row("Cost per part", *(_cell(x.cost_per_part) for x in outcomes))
    return table


def _line_table(result: LineResult) -> Table:
    outcomes = result.policies
    title = f"{result.replications} simulated runs of {_number(result.horizon)}"
    table = _table(title, [x.name for x in outcomes])
    table.add_row("Replace at", *(_number(x.replace_at) for x in outcomes))
    table.add_row("Failures", *(_cell(x.failures) for x in outcomes))
    table.add_row("Planned", *(_cell(x.planned_replacements) for x in outcomes))
    table.add_row("Cost", *(_cell(x.cost) for x in outcomes))
    if any(x.spares_cost.value for x in outcomes):
        table.add_row("Of which spares", *(_cell(x.spares_cost) for x in outcomes))
    table.add_row("Saving", "-", *(_cell(x.saving) for x in outcomes[1:]))
    table.add_row("Utilisation, %", *(_cell(x.utilisation, 100) for x in outcomes))
    table.add_row("Throughput", *(_cell(x.throughput) for x in outcomes))
    return table


def _table(title: str, names: list[str]) -> Table:
    table = Table("", title=title, show_lines=True)
    for name in names:
        table.add_column(name, justify="right", overflow="fold")
    return table


def _cell(estimate: Estimate, factor: float = 1.0) -> str:
    value, lower, upper = (
        _number(factor * x) for x in (estimate.value, estimate.lower, estimate.upper)
    )
    return f"{value}\n{lower} to {upper}"


def _number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"

"""The records that decide a fit, and what the advice would be without them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from app.errors import CannotFitError
from app.fleet.records.doubts import Doubt
from app.fleet.records.lives import Life, records_of
from app.prognostics.decisions import Policy, Situation, advise
from app.prognostics.life import AcceleratedLife, LifeFit, LifeModel, LifeRecords
from app.prognostics.life.checks.influence import extremes, influence
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import imports
from app.store.queries.populations import Population

MATERIAL = 0.25
"""As a share: a change in the advice that earns a note, or in the fit that earns a second look."""
_MOST_GROUPS, _MOST_NAMED, _MOST_SUSPECTS = 3, 5, 20


@dataclass(frozen=True, slots=True)
class NamedRecord:
    """`subject` is its name in a review, and `id` that of its lifetime if it has ended."""

    subject: str
    id: int | None
    component: str | None
    asset: str | None
    age: float
    failed: bool

    @staticmethod
    def of(life: Life) -> "NamedRecord":
        own, record = life.lifetime, life.part.id if life.part else None
        return NamedRecord(life.subject, record, own.component, life.asset, own.age, own.failed)


@dataclass(frozen=True, slots=True)
class InfluentialRecords:
    """One record, or all the doubted ones together, and the fit without it."""

    records: list[NamedRecord]
    doubted: bool
    material: bool
    message: str
    parameters: Mapping[str, float] | None = None
    replace_at_age: float | None = None
    life_left_ratio: float | None = None


def for_life_fit(
    lives: Sequence[Life],
    doubts: Sequence[Doubt],
    population: Population,
    model: LifeModel,
    refit: Callable[[LifeRecords], LifeFit],
    records: LifeRecords,
) -> list[InfluentialRecords]:
    """`doubts` are those of the lives that the fit believed."""
    unit, found = population.unit, []
    advised = replacement_age(model, population.policy)
    for rows, doubted in _groups(lives, records, doubts)[:_MOST_GROUPS]:
        named, start = _named([lives[row] for row in rows], unit)
        try:
            fit = refit(records.without(rows))
        except CannotFitError:
            found.append(
                InfluentialRecords(named, doubted, True, f"{start} there would be no fit at all.")
            )
            continue
        age = replacement_age(fit.model, population.policy)
        material = age != advised and not (age and advised and abs(age / advised - 1) < MATERIAL)
        shown = fit.report.parameters or fit.report.derived
        figures = ", ".join(f"{name} {x:,.4g}" for name, x in shown.items())
        message = (
            f"{start} the advice would be {told_age(age, unit)} ({figures}). With all the "
            f"records it is {told_age(advised, unit)}."
        )
        found.append(
            InfluentialRecords(named, doubted, material, message, fit.report.parameters, age)
        )
    return found


def for_signal_fit(
    lives: Sequence[Life],
    doubts: Sequence[Doubt],
    unit: str,
    life_left_without: Callable[[set[str]], float | None],
) -> list[InfluentialRecords]:
    """A fit of signals is slow, so only one group is tried. `lives` are those with a history."""
    for rows, doubted in _groups(lives, records_of(lives), doubts)[:1]:
        group = [lives[row] for row in rows]
        named, start = _named(group, unit)
        try:
            ratio = life_left_without({str(life.history) for life in group})
        except CannotFitError:
            return [
                InfluentialRecords(named, doubted, True, f"{start} there would be no fit at all.")
            ]
        if ratio is not None:
            message = (
                f"{start} the other parts would be given {abs(ratio - 1):.0%} "
                f"{'more' if ratio > 1 else 'less'} usage before their replacement."
            )
            material = abs(ratio - 1) >= MATERIAL
            return [InfluentialRecords(named, doubted, material, message, life_left_ratio=ratio)]
    return []


def notes_on(found: Sequence[InfluentialRecords]) -> tuple[Note, ...]:
    return tuple(Note("deciding_record", x.message) for x in found if x.material or x.doubted)[:1]


def cause_of_change(transaction: Transaction, lives: Sequence[Life], since: float) -> list[Life]:
    """Of the records and imports that came or changed since then, the one that weighs most.

    If none did, it is the life that weighs most of all, which may be a running one.
    """
    by_import: defaultdict[int, list[int]] = defaultdict(list)
    changed = []
    for row, life in enumerate(lives):
        if life.part and life.part.changed_at and life.part.changed_at >= since:
            changed.append((life.part.changed_at, [row]))
        elif life.part and life.part.import_id:
            by_import[life.part.import_id].append(row)
    for import_id in sorted(by_import)[-_MOST_SUSPECTS:]:
        if (time := imports.get(transaction, import_id).created_at or 0.0) > since:
            changed.append((time, by_import[import_id]))
    records = records_of(lives)
    groups = [rows for _, rows in sorted(changed, reverse=True)[:_MOST_SUSPECTS]]
    groups += [[row] for row in extremes(records) if not groups or lives[row].part is None]
    weights = influence(records, groups)
    return [lives[row] for row in groups[weights.index(max(weights))]] if groups else []


def listed(group: Sequence[Life], unit: str) -> str:
    more = f" and {len(group) - _MOST_NAMED:,} more" if len(group) > _MOST_NAMED else ""
    return ", ".join(life.told(unit) for life in group[:_MOST_NAMED]) + more


def _groups(
    lives: Sequence[Life], records: LifeRecords, doubts: Sequence[Doubt]
) -> list[tuple[list[int], bool]]:
    """The doubted rows together; then the row that weighs most, and others that weigh much."""
    subjects = {doubt.life.subject for doubt in doubts}
    doubted = [row for row, life in enumerate(lives) if life.subject in subjects]
    rows = [[row] for row in extremes(records) if row not in doubted]
    ranked = sorted(zip(influence(records, rows), rows, strict=True), key=lambda pair: -pair[0])
    found = [(doubted, True)] if doubted else []
    for weight, row in ranked:
        if weight >= MATERIAL or not found:
            found.append((row, False))
    return found


def _named(group: Sequence[Life], unit: str) -> tuple[list[NamedRecord], str]:
    return [
        NamedRecord.of(life) for life in group[:_MOST_SUSPECTS]
    ], f"Without {listed(group, unit)}"


def told_age(age: float | None, unit: str) -> str:
    if age is None:
        return "running to failure"
    return f"replacing at {age:{',.0f' if 100 <= age < 1e12 else '.3g'}} {unit}"


def replacement_age(model: LifeModel, policy: Policy) -> float | None:
    """Under typical conditions, if the life depends on them."""
    new_part = model.typical_life() if isinstance(model, AcceleratedLife) else model.residual(0.0)
    return advise(Situation(0.0, "life", new_part, new_part), policy).replacement.at_age

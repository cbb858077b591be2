"""Comparing replacement times for an asset or a system."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.fleet.forecasts import forecasts
from app.fleet.forecasts.forecasts import View
from app.fleet.planning import systems
from app.fleet.planning.systems import Clock, ClockChoice
from app.fleet.plant import Plant
from app.prognostics.decisions import Situation, advise
from app.prognostics.planning.systems import Block, Rescaled
from app.prognostics.planning.what_if import Member, Outcome, Terms, outcome_of
from app.prognostics.values import Note


@dataclass(frozen=True, slots=True)
class Option:
    """`replace_in` is when the first component is to be replaced; None if none is planned."""

    name: str
    replace_in: float | None
    outcome: Outcome


@dataclass(frozen=True, slots=True)
class Comparison:
    """`best` has the least cost and wear cost together. It is None where costs are missing."""

    unit: str
    horizon: float
    best: str | None
    options: list[Option]
    notes: tuple[Note, ...]


def for_asset(plant: Plant, asset_id: str, terms: Terms, stop: float | None) -> Comparison:
    views = [forecasts.view_of(plant, asset_id)]
    return _compare(Block(1, (asset_id,)), views, systems.common_clock(views, "usage"), terms, stop)


def for_system(
    plant: Plant, system_id: str, terms: Terms, stop: float | None, clock: ClockChoice
) -> Comparison:
    system, views = systems.member_views(plant, system_id)
    return _compare(system.block, views, systems.common_clock(views, clock), terms, stop)


def _compare(
    block: Block, views: Sequence[View], clock: Clock, terms: Terms, stop: float | None
) -> Comparison:
    members = [_member(view, clock.rates[view.asset.id]) for view in views]
    advised = {
        view.asset.id: due_in / clock.rates[view.asset.id]
        for view in views
        if (due_in := forecasts.forecast(view).replacement.due_in) is not None
    }
    choices: dict[str, Mapping[str, float]] = {"now": dict.fromkeys(clock.rates, 0.0)}
    if stop is not None:
        choices["at_stop"] = dict.fromkeys(clock.rates, stop)
    choices |= {"advised": advised, "run_on": {}}
    options = [
        Option(name, min(times.values(), default=None), outcome_of(block, members, times, terms))
        for name, times in choices.items()
    ]
    priced = all(view.serving.population.policy.replacement_costs for view in views)
    # Of options that come to the same, the advised one is named.
    best = min(options, key=lambda x: (x.outcome.cost + x.outcome.wear_cost, x.name != "advised"))
    notes = (*clock.notes, *_notes(members, terms, priced))
    return Comparison(clock.unit, terms.horizon, best.name if priced else None, options, notes)


def _member(view: View, rate: float) -> Member:
    serving, situation = view.serving, view.basis.situation
    policy = serving.population.policy
    life = serving.any_life
    new_part, interval = None, math.inf
    if life is not None:
        new = situation.new_part or life.residual(0.0)
        new_part = Rescaled(new, rate)
        interval = advise(Situation(0.0, "life", new, new), policy).replacement.due_in or math.inf
    return Member(
        name=view.asset.id,
        kind=serving.population.id,
        age=situation.age / rate,
        residual=Rescaled(situation.residual, rate),
        new_part=new_part,
        interval=interval / rate,
        lead_time=(policy.lead_time or 0.0) / rate,
        planned_cost=policy.planned_cost or 0.0,
        failure_cost=policy.failure_cost or 0.0,
        shortage_cost=(policy.shortage_cost or 0.0) * rate,
    )


def _notes(members: Sequence[Member], terms: Terms, priced: bool) -> list[Note]:
    notes = []
    if not priced:
        message = "Costs are null until the policy has both planned_cost and failure_cost."
        notes.append(Note("costs_incomplete", message))
    if any(member.new_part is None for member in members):
        message = "With no life model, a new part is taken to outlast the horizon. Fit one."
        notes.append(Note("no_life_model", message))
    if not terms.stock and any(member.lead_time for member in members):
        message = "With no stock, a planned replacement waits until its spare has come."
        notes.append(Note("waits_for_spare", message))
    if not (terms.planned_downtime or terms.failure_downtime):
        message = (
            "Only the wait for a spare counts as downtime. Give planned_downtime and "
            "failure_downtime for the work itself."
        )
        notes.append(Note("no_work_time", message))
    return notes

"""A simulated plant with assets in every state, built through the ordinary use cases."""

from dataclasses import replace

import numpy as np

from app.fleet import jobs
from app.fleet.assets import assets, machines, populations, replacements
from app.fleet.assets.assets import Description
from app.fleet.models import fitting
from app.fleet.planning import actions, shutdowns, stock, systems
from app.fleet.plant import Plant
from app.fleet.readings import ingestion, recording
from app.fleet.records import histories, lifetimes
from app.fleet.worker import fit_jobs
from app.ingest.gateways.values import TagValue
from app.ingest.payloads import Payload
from app.ingest.rows import HistorySample, Lifetime, Reading
from app.ingest.usage.registration import DAY
from app.prognostics.decisions import Policy
from app.prognostics.degradation import DegradationFitRequest
from app.prognostics.planning.systems import Block
from app.prognostics.values import Floats
from app.store.database import Window
from app.store.queries.actions import PlannerAction
from app.store.queries.machines import Machine
from app.store.queries.shutdowns import Shutdown

SEED = 7
VIBRATION_LIMIT = 11.0
SAMPLE_GAP = 48.0
HOURS_A_DAY = 20.0
# How far each pump's bearing is through its simulated life, and the age of its seal.
PUMPS = {1: 0.15, 2: 0.3, 3: 0.45, 4: 0.55, 5: 0.8, 6: 0.99, 7: 0.88}
SEALS = (300, 1_900, 3_600, 800, 2_900, 1_200, 3_300)
PLANNER = "Day shift"


def build(plant: Plant) -> None:
    random = np.random.default_rng(SEED)
    _machines(plant)
    _bearings(plant, random)
    gearbox = Policy(planned_cost=9_000, failure_cost=60_000, lead_time=1_500, lead_time_sd=300)
    _by_age(plant, random, "gearbox", gearbox, shape=3.2, scale=24_000)
    for number, age in enumerate((2_000, 8_300, 9_900, 6_500), 1):
        _register(plant, f"gearbox-{number}", "gearbox", f"C-{number}", age)
    _by_age(plant, random, "controller", Policy(2_000, 2_600), shape=0.8, scale=60_000)
    _register(plant, "controller-1", "controller", "C-1", 9_000)
    _by_age(plant, random, "seal", Policy(900, 5_000, lead_time=200), shape=2.8, scale=9_000)
    for number, age in enumerate(SEALS, 1):
        _register(plant, f"seal-{number}", "seal", f"P-{number}", age)
    line = Block(
        3, (Block(1, ("pump-1", "pump-7")), "gearbox-2", Block(2, ("pump-2", "pump-3", "pump-4")))
    )
    systems.create(plant, "cooling-line", line)
    ingestion.take_payload(plant, Payload([TagValue("Kiln.Fan31.VibDE", 2.37, plant.clock(), 1)]))
    while jobs.run_next(plant, fit_jobs.TASKS):
        pass
    _week_so_far(plant)


def _machines(plant: Plant) -> None:
    places = {f"P-{n}": "Cooling tower" if n <= 5 else "Boiler house" for n in range(1, 11)}
    places |= {f"C-{n}": "Quarry conveyors" for n in range(1, 5)}
    for number, (name, location) in enumerate(places.items()):
        machine = Machine(name, location, 21_400.0 + 1_730 * number, HOURS_A_DAY, {}, 1_200.0)
        machines.create(plant, replace(machine, outage_cost=4_000.0, created_at=plant.clock()), [])


def _week_so_far(plant: Plant) -> None:
    now = plant.clock()
    for each in machines.page(plant, None, Window()).items:
        name = each.machine.id
        machines.record(plant, name, [Reading(name, now, meter=each.meter)], None)
    for population, on_hand in (("bearing", 2), ("seal", 3), ("gearbox", 0), ("controller", 1)):
        stock.count(plant, population, on_hand, "Stores")
    stock.order(plant, "gearbox", 1, now + 16 * DAY, "PO 4711", "Stores")
    shutdowns.create(plant, Shutdown("Short stop", now + 21 * DAY))
    shutdowns.create(plant, Shutdown("Boiler inspection", now + 60 * DAY, "Boiler house"))
    shutdowns.create(plant, Shutdown("Annual overhaul", now + 130 * DAY))
    seen = PlannerAction("acknowledge", now, PLANNER, "The standby pump is running")
    actions.record(plant, "pump-9", seen)
    actions.record(
        plant, "gearbox-3", PlannerAction("schedule", now, PLANNER, shutdown="Short stop")
    )


def welcome(address: str) -> str:
    return f"""\
A simulated plant is at {address} (open it in a browser).
The API is described at /docs. Ctrl-C ends it.
Try these in another terminal:

  curl '{address}/fleet?format=csv'
  curl {address}/assets/pump-7/rul
  curl '{address}/work-list?format=csv'
  curl {address}/populations/gearbox/life-model
  curl {address}/assets/gearbox-1/usage -d '{{"added": 8}}'
  curl {address}/assets/pump-6/replacements -d '{{"failed": false}}'
  curl {address}/assets/pump-6/rul
"""


def _bearings(plant: Plant, random: np.random.Generator) -> None:
    policy = Policy(planned_cost=3_000, failure_cost=16_000, lead_time=340)
    populations.create(plant, "bearing", "hours", policy)
    for number in range(1, 25):
        ages, levels = _vibration(random)
        name = f"b-{number}"
        lifetimes.add(plant, "bearing", [Lifetime(float(ages[-1]), True, name)])
        samples = [HistorySample(name, age, {"vibration": x}) for age, x in _pairs(ages, levels)]
        histories.add(plant, "bearing", samples)
    for number, share in PUMPS.items():
        _register(plant, f"pump-{number}", "bearing", f"P-{number}")
        ages, levels = _vibration(random)
        seen = int(share * (len(ages) - 1))
        _send(plant, f"pump-{number}", ages[:seen], levels[:seen])

    _register(plant, "pump-8", "bearing", "P-8")  # its sensor has gone quiet
    ages, levels = _vibration(random)
    _send(plant, "pump-8", ages[:20], levels[:20], hours_ago=600)
    recording.record_for(
        plant, "pump-8", [Reading("pump-8", plant.clock(), age=float(ages[19]) + 600)]
    )

    _register(plant, "pump-9", "bearing", "P-9")  # it has failed, and nobody has changed it yet
    ages, levels = _vibration(random)
    _send(
        plant, "pump-9", ages[-1] + SAMPLE_GAP * np.arange(1, 3), levels[-1] * np.array([1.1, 1.2])
    )
    _send(plant, "pump-9", ages, levels, hours_ago=2 * SAMPLE_GAP)

    _register(plant, "pump-10", "bearing", "P-10")  # its second bearing has just gone in
    _send(plant, "pump-10", *_vibration(random), hours_ago=8)
    replacements.record(plant, "pump-10", failed=True)

    fitting.request_life_fit(plant, "bearing", fitting.LifeChoice())
    request = DegradationFitRequest("exponential", threshold=VIBRATION_LIMIT)
    fitting.request_degradation_fit(plant, "bearing", request)


def _by_age(
    plant: Plant,
    random: np.random.Generator,
    population: str,
    policy: Policy,
    shape: float,
    scale: float,
) -> None:
    populations.create(plant, population, "hours", policy)
    lives, watched = scale * random.weibull(shape, 60), random.uniform(0.5, 2, 60) * scale
    records = [Lifetime(round(min(x, end)), x <= end) for x, end in _pairs(lives, watched)]
    lifetimes.add(plant, population, records)
    fitting.request_life_fit(plant, population, fitting.LifeChoice())


def _vibration(random: np.random.Generator) -> tuple[Floats, Floats]:
    """One bearing's vibration in mm/s, up to the first sample past the limit."""
    ages: Floats = np.linspace(SAMPLE_GAP, 400 * SAMPLE_GAP, 400, dtype=np.float64)
    drift = max(random.normal(4e-4, 8e-5), 2e-4)
    wander = np.cumsum(random.normal(0, 0.002 * np.sqrt(SAMPLE_GAP), ages.size))
    level = random.normal(0.4, 0.1) + drift * ages + wander
    end = int(np.argmax(level > np.log(VIBRATION_LIMIT))) + 1
    return ages[:end], np.exp(level + random.normal(0, 0.02, ages.size))[:end].round(3)


def _register(plant: Plant, asset: str, population: str, machine: str, age: float = 0.0) -> None:
    labels = {"data": "simulated"}
    assets.register(plant, Description(asset, population, age, labels=labels, machine=machine))


def _send(plant: Plant, asset: str, ages: Floats, levels: Floats, hours_ago: float = 0.0) -> None:
    now, last = plant.clock(), float(ages[-1]) + hours_ago
    batch = [
        Reading(asset, now - (last - age) / HOURS_A_DAY * 86_400, age, signals={"vibration": level})
        for age, level in _pairs(ages, levels)
    ]
    recording.record_for(plant, asset, batch)


def _pairs(first: Floats, second: Floats) -> list[tuple[float, float]]:
    return list(zip(first.tolist(), second.tolist(), strict=True))

"""Example bathtubs, and simulated records from them."""

import numpy as np

from app.prognostics.life import FAMILIES, LifeRecords


def named(family, *values):
    return dict(zip((p.name for p in FAMILIES[family].parameters), values, strict=True))


EXAMPLES = {
    "weibull": named("weibull", 3, 100),
    "cmbl": named("cmbl", 100, 10, 0.2, 8, 0.4),
    "cflc": named("cflc", 10, 1, 0.1, 10, 0.05),
}


def lives(family, parameters, size, seed=0):
    chosen = FAMILIES[family]
    return chosen.sample(chosen.point_of(parameters), size, np.random.default_rng(seed))


def messy_records(family, size, seed=0):
    """Late entry, suspensions, and failures found at inspections, all at once."""
    random = np.random.default_rng(seed + 1)
    life = lives(family, EXAMPLES[family], size, seed)
    span = np.quantile(life, 0.9)
    entry = np.where(random.random(size) < 0.3, random.uniform(0, span / 2, size), 0)
    life, entry = life[life > entry], entry[life > entry]
    end = entry + random.uniform(0, 3 * span, life.size)
    gap = span / 20
    last_ok = entry + (life - entry) // gap * gap
    inspected = random.random(life.size) < 0.3
    end = np.where(inspected, entry + np.ceil((end - entry) / gap) * gap, end)
    failed = life <= end
    found = failed & inspected
    age = np.where(found, last_ok + gap, np.minimum(life, end))
    return LifeRecords.of(age, failed, None, entry, np.where(found, last_ok, np.nan))

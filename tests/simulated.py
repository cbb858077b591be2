"""Simulated run-to-failure histories."""

import numpy as np

from app.prognostics.degradation import History

THRESHOLD = 10.0


def wearing(random, count, noise=0.02, gap=2.0):
    """Signals that grow exponentially from 1, at a rate of their own, and fail at THRESHOLD."""
    found = []
    for number in range(count):
        ages = gap * np.arange(1, int(1200 / gap))
        wander = np.cumsum(random.normal(0, 0.004 * np.sqrt(gap), ages.size))
        level = random.lognormal(np.log(0.0115), 0.3) * ages + wander
        end = int(np.argmax(level >= np.log(THRESHOLD)))
        values = np.exp(level + random.normal(0, noise, ages.size))
        found.append(History(f"c{number}", ages[:end], {"wear": values[:end]}, ages[end], True))
    return found


def uninformative(random, count):
    """Weibull lives, with a signal that is only noise."""
    found = []
    for number, life in enumerate(200 * random.weibull(3, count) + 10):
        ages = np.arange(2.0, life, 2.0)
        found.append(
            History(f"c{number}", ages, {"wear": random.normal(5, 0.3, ages.size)}, life, True)
        )
    return found


def stopped(history, share):
    """As recorded if the part was taken out, or still runs, at this share of its life."""
    if share >= 1:
        return history
    seen = history.ages <= share * history.end_age
    signals = {name: values[seen] for name, values in history.signals.items()}
    return History(history.name, history.ages[seen], signals, share * history.end_age, False)


def rows_of(history):
    columns = {name: values.tolist() for name, values in history.signals.items()}
    return [
        {"age": age, "signals": {name: values[index] for name, values in columns.items()}}
        for index, age in enumerate(history.ages.tolist())
    ]


def load(api, histories, population="p"):
    lifetimes = [
        {"component": x.name, "age": float(x.end_age), "failed": x.failed} for x in histories
    ]
    api.post(f"/populations/{population}/lifetimes", lifetimes)
    rows = [row | {"component": history.name} for history in histories for row in rows_of(history)]
    api.post(f"/populations/{population}/histories", rows)

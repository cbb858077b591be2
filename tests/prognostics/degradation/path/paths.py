"""Models and simulated units that the path model's tests share."""

from dataclasses import replace

import numpy as np

from app.prognostics.degradation.base import History
from app.prognostics.degradation.path import given_path_model
from app.prognostics.degradation.specification import PathParameters, PathSpecification

BEARING = PathParameters(-6.031, 0.3464, 0.008061, 1.0347e-5, 0.007348)
BEARING_SAMPLES = [(2, 0.0024), (4, 0.0026), (6, 0.0025), (10, 0.0031), (50, 0.0046), (100, 0.0083)]
WEAR = PathParameters(1.0, 0.09, 0.1, 4e-4, 0.004, correlation=0.4, noise_variance=0.04)


def bearing(crossing="first_passage"):
    return given_path_model(PathSpecification("exponential", "x", 0.025, BEARING, crossing)).model


def linear(parameters=WEAR, threshold=10.0, crossing="first_passage", **changes):
    specification = PathSpecification(
        "linear", "x", threshold, replace(parameters, **changes), crossing
    )
    return given_path_model(specification).model


def state_after(model, samples):
    state = model.start()
    for age, value in samples:
        state = model.update(state, float(age), {model.signals[0]: float(value)})
    return state


def assess(model, samples, age=None):
    samples = list(samples)
    return model.assess(state_after(model, samples), samples[-1][0] if age is None else age)


def codes(result):
    return {note.code for note in result.notes}


def simulate(random, count, stop=400.0, every=10):
    """Simulated units of WEAR that fail on first reaching 10, or are suspended at `stop`."""
    ages = np.arange(1, int(stop * 5) + 1) / 5
    histories = []
    for index in range(count):
        first, second = random.normal(size=2)
        drift = 0.1 + 0.02 * (0.4 * first + np.sqrt(0.84) * second)
        wander = np.cumsum(random.normal(0, np.sqrt(0.004 / 5), len(ages)))
        levels = 1 + 0.3 * first + drift * ages + wander
        failed = bool((levels >= 10).any())
        end = ages[np.argmax(levels >= 10)] if failed else stop
        values = levels + random.normal(0, 0.2, len(ages))
        histories.append(History(str(index), ages[::every], {"x": values[::every]}, end, failed))
    return histories

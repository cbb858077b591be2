"""Columns that give the answer away are found by their values, on simulated histories."""

import numpy as np
import pytest

from app.prognostics.degradation.base import History
from app.prognostics.degradation.cleaning.leaks import leaking_signals, without_leaks

LEAKS = {
    "remaining life": lambda ages, end: end - ages,
    "clipped": lambda ages, end: np.minimum(end - ages, 30),
    "in other units": lambda ages, end: (end - ages) / 24,
    "flag": lambda ages, end: ages == end,
    "fails soon": lambda ages, end: end - ages <= 15,
    "rounded share": lambda ages, end: np.round(ages / end, 2),
    "whole life": lambda ages, end: np.full(ages.size, end),
}


def histories(extra=None, seed=0):
    random, found = np.random.default_rng(seed), []
    for end in map(float, random.choice(np.arange(50, 150), 6, replace=False)):
        ages = np.arange(1, end + 1)
        wear = np.exp(3 * ages / end + random.normal(0, 0.01, ages.size))
        signals = {"wear": wear, "clock": 7 * ages, "fixed": np.ones(ages.size)}
        signals |= {"s7": extra(ages, end).astype(float)} if extra else {}
        found.append(History(str(end), ages, signals, end, True))
    return found


@pytest.mark.parametrize("kind", LEAKS)
def test_it_is_left_out_whatever_it_is_called(kind):
    kept, notes = without_leaks(histories(LEAKS[kind]), None)
    assert {tuple(each.signals) for each in kept} == {("wear", "clock", "fixed")}
    assert notes[0].message.startswith("s7 follows")


def test_a_sharp_real_signal_and_a_second_clock_stay():
    assert not any(leaking_signals(histories(seed=seed)) for seed in range(50))

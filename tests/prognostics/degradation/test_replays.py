"""The quick ways through a whole history give what one sample after another gives."""

from dataclasses import replace

import numpy as np
import pytest
from joblib import parallel_config

from app.prognostics.degradation import (
    DegradationFitRequest,
    DegradationModel,
    History,
    fit_degradation_model,
)
from app.prognostics.degradation.fitting import fit_candidate
from app.prognostics.tabulated import LEVELS


def three_signals(random, name):
    ages = np.arange(1.0, life := random.uniform(80, 120))
    signals = {x: 1 + 3 * (ages / life) ** 2 + random.normal(0, 0.05, ages.size) for x in "xyz"}
    return History(name, ages, signals, life, failed=True)


HISTORIES = [three_signals(np.random.default_rng(seed), str(seed)) for seed in range(8)]


@pytest.mark.parametrize("kind", ["exponential", "power", "trend"])
def test_fused_signals_with_gaps_spikes_and_zeros(kind):
    model = fit_candidate(HISTORIES, DegradationFitRequest(kind), kind)
    assert len(model.signals) == 3
    for seed in range(6):
        random = np.random.default_rng(100 + seed)
        history = three_signals(random, "new")
        table = np.array(list(history.signals.values()))
        for value, share in ((np.nan, 0.12 * seed), (50.0, 0.02), (np.inf, 0.01)):
            table[random.random(table.shape) < share] = value
        table[:, 30:33], table[0, 55:] = 0.0, np.nan
        history = replace(history, signals=dict(zip("xyz", table, strict=True)))
        ages = np.array([0.0, 0.5, 10.0, 31.0, 31.5, 60.0, 79.0, 200.0])
        slow = DegradationModel.replay(model, history, ages)
        for one, other in zip(model.replay(history, ages), slow, strict=True):
            assert (one.notes, one.suspect) == (other.notes, other.suspect)
            assert one.posterior == pytest.approx(other.posterior)
            assert (one.residual is None) == (other.residual is None)
            if one.residual:
                quantiles = other.residual.quantiles(LEVELS)
                assert one.residual.quantiles(LEVELS) == pytest.approx(quantiles)


def test_folds_in_other_processes_give_the_same_fit():
    request = DegradationFitRequest("learned")
    alone = fit_degradation_model(HISTORIES[:4], request)
    with parallel_config("loky", n_jobs=2, idle_worker_timeout=1):
        apart = fit_degradation_model(HISTORIES[:4], request)
    assert apart.card.loss == pytest.approx(alone.card.loss, rel=1e-4)
    assert apart.predictions.predicted == pytest.approx(alone.predictions.predicted, rel=1e-4)

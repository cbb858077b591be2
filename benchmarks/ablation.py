"""What each stage of the learned model and of the path model earns on public data.

    python -m benchmarks.ablation FOLDER learned|power [STAGE ...]

Each stage is switched off in turn, and the model is fitted and scored as `public_data` does it,
but in this process and with no backtest. The figure is the change in loss, as a geometric mean
over the sets. "another seed" changes nothing but chance, so it shows how much of that is noise.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from app.errors import CannotFitError
from app.prognostics.degradation import DegradationFitRequest, History
from app.prognostics.degradation.fitting import fit_candidate
from app.prognostics.degradation.learned import fitting as learned_fitting
from app.prognostics.degradation.learned import preprocessing
from app.prognostics.degradation.learned.constants import Learners, Regressions, TrainingData
from app.prognostics.degradation.path.constants import FusionFit, ShapeSearch
from benchmarks.public_data import ALL_SETS, LEVELS, Part, loss_and_coverage, splits_of

Patches = Sequence[AbstractContextManager[Any]]
PATH = "app.prognostics.degradation.path"


def _without_learners(*dropped: int) -> Patches:
    kept = [i for i in range(4) if i not in dropped]
    shares = Learners.prior_shares[kept]
    return [
        patch.object(Learners, "networks", [Learners.networks[i] for i in kept if i < 2]),
        patch.object(Learners, "forests", [Learners.forests[i - 2] for i in kept if i >= 2]),
        patch.object(Learners, "prior_shares", shares / shares.sum()),
    ]


def _then(module: object, name: str, change: Callable[[Any], object]) -> Patches:
    """Pass what a function returns through `change`."""
    original = getattr(module, name)
    return [patch.object(module, name, lambda *arguments: change(original(*arguments)))]


_seeded = np.random.default_rng
STAGES: Mapping[str, Mapping[str, Patches]] = {
    "learned": {
        "another seed": [patch("numpy.random.default_rng", lambda seed: _seeded(seed + 1))],
        "both networks": _without_learners(0, 1),
        "small network": _without_learners(1),
        "deep forest": _without_learners(2),
        "shallow forest": _without_learners(3),
        "fitted shares": [patch.object(Learners, "blending_rounds", 0)],
        "resampled lives": [patch.object(TrainingData, "most_paces", 1)],
        "principal components": [patch.object(Regressions, "principal_channels", 0)],
        "log scale": [patch.object(preprocessing, "_tamed", lambda samples, knees: samples)],
        "operating conditions": [patch.object(preprocessing, "_clusters", lambda points: None)],
        "suspended parts": _then(
            learned_fitting, "_runs", lambda runs: [x for x in runs if x.failed]
        ),
    },
    "power": {
        "tuning": [patch.object(ShapeSearch, "fewest_lives", np.inf)],
        "wandering start": [patch(f"{PATH}.estimation.tuning._WANDERING", 0.0)],
        "allowance for optimism": [patch.object(ShapeSearch, "optimism", 0.0)],
        "evidence test": [patch.object(ShapeSearch, "evidence_needed", -np.inf)],
        "prior of the search": [patch.object(ShapeSearch, "prior_spread", np.inf)],
        "flat phase": [patch(f"{PATH}.fitting.find_flat_phase", lambda *_: None)],
        "straightest scale": [patch.object(ShapeSearch, "clearly_straighter", 0.0)],
        "fusion": [patch(f"{PATH}.estimation.signal_selection.fit_fusion", lambda *_: None)],
        "late emphasis": [patch.object(FusionFit, "late_emphasis", 1.0)],
        "small-fleet widening": [
            patch(f"{PATH}.{x}.widening", lambda _: 1.0)
            for x in ("fitting", "estimation.priors", "estimation.tuning")
        ],
    },
}


def _history(part: Part) -> History:
    samples = [(age, values) for age, values in part.samples if age <= part.life]
    signals = {name: np.array([values[name] for _, values in samples]) for name in samples[0][1]}
    ages = np.array([age for age, _ in samples])
    return History(part.name, ages, signals, part.life, part.failed)


def _forecasts(folder: Path, name: str, kind: str) -> Iterator[list[float]]:
    """Where the model has no forecast, as before an onset, the fleet's other lives stand in."""
    splits, fractions = splits_of(folder, name)
    for training, test in splits:
        request = DegradationFitRequest(kind, threshold=ALL_SETS[name])
        model = fit_candidate([_history(part) for part in training], request, kind)
        lives = np.array([part.life for part in training if part.failed])
        for part in (part for part in test if part.failed):
            history = _history(part)
            last = np.searchsorted(history.ages, np.array(fractions) * part.life, side="right") - 1
            ages = history.ages[np.maximum(last, 0)]
            for age, found in zip(ages, model.replay(history, ages), strict=True):
                if found.residual is None:
                    points = np.quantile(np.append(lives[lives > age], 1.5 * age), LEVELS) - age
                else:
                    points = np.minimum(found.residual.quantiles(LEVELS), 20 * part.life)
                yield [*points, part.life - age, part.life]


def _scores(folder: Path, kind: str, patches: Patches) -> dict[str, tuple[float, float]]:
    scores = {}
    with ExitStack() as stack:
        for each in patches:
            stack.enter_context(each)
        for name in ALL_SETS:
            try:
                scores[name] = loss_and_coverage(list(_forecasts(folder, name, kind)))
            except CannotFitError:
                continue
    return scores


def main(folder: str = "", kind: str = "", *stages: str) -> None:
    if not Path(folder or "?").is_dir() or kind not in STAGES:
        raise SystemExit(__doc__)
    whole = _scores(Path(folder), kind, ())
    print("whole model:", ", ".join(f"{name} {loss:.2f}" for name, (loss, _) in whole.items()))
    print(f"coverage {np.mean([x[1] for x in whole.values()]):.3f}\n")
    print("| Without | Loss | Most lost | Most gained | Coverage |\n|---|---|---|---|---|")
    for stage in stages or STAGES[kind]:
        scores = _scores(Path(folder), kind, STAGES[kind][stage])
        ratios = {name: scores[name][0] / whole[name][0] for name in whole if name in scores}
        mean = np.exp(np.mean(np.log(list(ratios.values()))))
        best, *_, worst = (
            f"{x} {ratios[x] - 1:+.0%}" for x in sorted(ratios, key=ratios.__getitem__)
        )
        coverage = np.mean([x[1] for x in scores.values()])
        print(f"| {stage} | {mean - 1:+.1%} | {worst} | {best} | {coverage:.3f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

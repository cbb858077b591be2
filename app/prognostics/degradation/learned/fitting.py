"""Training the learned model on a population's histories."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from app.errors import CannotFitError
from app.prognostics.degradation.base import History
from app.prognostics.degradation.learned import smoothing
from app.prognostics.degradation.learned.constants import TrainingData
from app.prognostics.degradation.learned.ensemble import MEDIAN, Ensemble
from app.prognostics.degradation.learned.examples import Moments, make_examples
from app.prognostics.degradation.learned.features import Features
from app.prognostics.degradation.learned.imputation import Imputer, observe
from app.prognostics.degradation.learned.model import KIND, LearnedModel, TrainingRange, table_of
from app.prognostics.degradation.learned.preprocessing import Preprocessor
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    DegradationReport,
    Direction,
)
from app.prognostics.values import Floats, Note

_MOST_SUMMARIES = 256 * TrainingData.most_rows  # rows times signals


@dataclass(frozen=True, slots=True)
class _Run:
    """A history's usable samples up to its end, as (age, signal)."""

    ages: Floats
    values: Floats
    end_age: float
    failed: bool


def fit_learned_model(
    histories: Sequence[History], request: DegradationFitRequest
) -> DegradationFit:
    """Train on the histories. The same histories always give the same model."""
    random = np.random.default_rng(0)
    names, notes = _usable_signals(histories, request)
    runs = _runs(histories, names, random)
    sent = np.any([~np.isnan(run.values).all(axis=0) for run in runs], axis=0)
    names = tuple(name for name, kept in zip(names, sent, strict=True) if kept)
    runs = [replace(run, values=run.values[:, sent]) for run in runs]
    life = float(np.median([run.end_age for run in runs if run.failed]))
    preprocessor = Preprocessor.fit(np.concatenate([run.values for run in runs]), len(runs))
    memories, moments = _moments(runs, preprocessor, life)
    summaries, missing, _ = observe(memories)
    del memories
    imputer = Imputer.fit(summaries, missing)
    summaries = imputer.fill(summaries, missing)

    limit = _limit(runs, preprocessor, request.threshold)
    residuals = np.where(moments.failed, moments.remaining, np.nan)
    features = Features.fit(summaries, moments.ages, residuals, limit)
    examples = make_examples(features.inputs(summaries, moments.ages), moments, random)
    ensemble = Ensemble.fit(examples, random)
    training_range = TrainingRange(
        typical_life=life,
        oldest=max(run.end_age for run in runs) / life,
        worst=float(features.wear(summaries).max()),
        usual_start=float(np.quantile([run.ages[0] for run in runs], 0.9)) / life,
        importance=_importance(summaries, moments.ages, features, ensemble, random),
    )
    direction: Direction | None = None
    if limit is not None and request.threshold is not None:
        towards = float(np.sign(features.mixing[limit[0], 0]))
        training_range = replace(
            training_range,
            limited=limit[0],
            threshold=request.threshold,
            limit=limit[1],
            towards=towards,
        )
        direction = "rising" if towards > 0 else "falling"
    failures = sum(run.failed for run in runs)
    if failures < TrainingData.few_failures:
        message = (
            f"The model learned from only {failures} failures, so its bounds are rough. "
            "Fit it again as more parts fail."
        )
        notes.append(Note("few_failures", message))
    report = DegradationReport(
        kind=KIND,
        signal=names[limit[0]] if limit else names[0] if len(names) == 1 else None,
        signals=names,
        threshold=request.threshold,
        direction=direction,
        crossing=None,
        parameters=None,
        histories=len(runs),
        notes=tuple(notes),
        weights=dict(zip(names, training_range.importance.tolist(), strict=True)),
        details={
            "failures": float(failures),
            "operating_conditions": float(len(preprocessor.centres)),
        },
    )
    return DegradationFit(
        LearnedModel(names, training_range, preprocessor, imputer, features, ensemble), report
    )


def _usable_signals(
    histories: Sequence[History], request: DegradationFitRequest
) -> tuple[tuple[str, ...], list[Note]]:
    """The signals that vary among the failed parts, and a note on the others."""
    _require_enough(len(histories), sum(history.failed for history in histories))
    known = dict.fromkeys(name for history in histories for name in history.signals)
    asked = tuple(dict.fromkeys(request.signals or known))
    if unknown := [name for name in asked if name not in known]:
        raise CannotFitError(
            f"No history has the signal {', '.join(unknown)}. Use any of: {', '.join(known)}."
        )
    _require_room(histories, len(asked))
    lowest, highest = np.full(len(asked), np.inf), np.full(len(asked), -np.inf)
    for history in histories:
        if history.failed and asked:
            table = table_of(history, asked)[history.ages <= history.end_age]
            lowest = np.fmin(lowest, np.fmin.reduce(table, axis=0, initial=np.inf))
            highest = np.fmax(highest, np.fmax.reduce(table, axis=0, initial=-np.inf))
    names = tuple(name for name, varies in zip(asked, highest > lowest, strict=True) if varies)
    if not names:
        raise CannotFitError(
            "No signal changes in the histories of the failed parts, so there is nothing to learn "
            "from. Add histories of a signal that follows wear, or use the life model alone."
        )
    idle = ", ".join(name for name in asked if name not in names)
    message = f"Left out, because they never change in the failed parts' histories: {idle}."
    return names, [Note("signals_left_out", message)] if idle else []


def _require_enough(histories: int, failures: int) -> None:
    if histories < TrainingData.fewest_histories or failures < TrainingData.fewest_failures:
        raise CannotFitError(
            f"A learned model needs at least {TrainingData.fewest_histories} histories of two or more samples, "
            f"{TrainingData.fewest_failures} of them ending in failure; there are {histories}, with {failures} "
            "failed. Add histories and their lifetimes, or fit a path model with a threshold."
        )


def _require_room(histories: Sequence[History], signals: int) -> None:
    """Every history gets a column for every signal, even where each has only a few of them."""
    sizes = [len(history.ages) for history in histories]
    if (
        signals * max(*sizes, sum(min(size, TrainingData.most_samples) for size in sizes))
        > TrainingData.most_values
    ):
        raise CannotFitError(
            f"A learned model of {signals:,} signals would hold over {TrainingData.most_values:,} values. "
            "Name the signals that matter, and give a signal the same name in every history."
        )


def _runs(
    histories: Sequence[History], names: Sequence[str], random: np.random.Generator
) -> list[_Run]:
    """The histories that can teach something, thinned where there are very many or long ones."""
    runs = []
    for history in histories:
        table = table_of(history, names)
        rows = np.flatnonzero((history.ages <= history.end_age) & ~np.isnan(table).all(axis=1))
        if len(rows) >= 2:
            ages, table = _thinned(history.ages[rows], table[rows])
            runs.append(_Run(ages, table, history.end_age, history.failed))
    failed = [run for run in runs if run.failed]
    _require_enough(len(runs), len(failed))
    # A part suspended long before any failure says nothing about when parts fail.
    young = TrainingData.too_young * min(run.end_age for run in failed)
    suspended = [run for run in runs if not run.failed and run.end_age > young]
    share = TrainingData.most_parts / (len(failed) + len(suspended))
    if share < 1:
        keep = min(len(failed), max(round(share * len(failed)), TrainingData.most_parts // 4))
        failed = [failed[i] for i in random.permutation(len(failed))[:keep]]
        suspended = [
            suspended[i]
            for i in random.permutation(len(suspended))[: TrainingData.most_parts - keep]
        ]
    return failed + suspended


def _thinned(ages: Floats, table: Floats) -> tuple[Floats, Floats]:
    """At most `TrainingData.most_samples` rows: from each block of rows, each signal's latest value."""
    if len(ages) <= TrainingData.most_samples:
        return ages, table
    ends = np.linspace(0, len(ages) - 1, TrainingData.most_samples).round().astype(int)
    numbers = np.where(np.isnan(table), -1, np.arange(len(ages))[:, None])
    latest = np.maximum.reduceat(numbers, np.concatenate(([0], ends[:-1] + 1)))
    return ages[ends], np.where(latest < 0, np.nan, np.take_along_axis(table, latest, axis=0))


def _paces(runs: Sequence[_Run]) -> Floats:
    """Factors on age, at which each history is also learned as if it had run slower or faster.

    This is a smoothed bootstrap (Silverman and Young 1987) of ln(life), with a bandwidth of
    σ·n^(-1/5) / 2. It fills the gaps between a small fleet's lives, and reaches a little past them.
    """
    lives = np.log([run.end_age for run in runs if run.failed])
    copies = int(
        np.clip(
            TrainingData.most_rows // (TrainingData.rows_per_run * len(runs)),
            1,
            TrainingData.most_paces,
        )
    )
    spread = 0.5 * max(float(lives.std(ddof=1)), 0.05) * len(lives) ** -0.2
    paces: Floats = np.exp(spread * ndtri((np.arange(copies) + 0.5) / copies))
    return paces


def _moments(
    runs: Sequence[_Run], preprocessor: Preprocessor, life: float
) -> tuple[Floats, Moments]:
    """The memory at samples spread evenly over each life, the last among them."""
    paces = _paces(runs)
    most = min(TrainingData.most_rows, _MOST_SUMMARIES // len(preprocessor.scales))
    each = max(min(TrainingData.rows_per_part, most // len(runs)) // len(paces), 2)
    stops: list[Floats] = []
    memories, parts, ends = [], [], []
    for part, run in enumerate(runs):
        values = preprocessor.standardise(run.values)
        watched = min(1.0, (run.ages[-1] - run.ages[0]) / life)
        count = each if run.failed else max(2, round(each * watched))
        for pace in paces:
            ages = run.ages * pace / life
            # Staggered, so that the runs between them cover every share of life.
            shares = (np.arange(count - 1) + len(stops) * 0.618 % 1) / (count - 1)
            rows = np.searchsorted(ages, ages[0] + shares * (ages[-1] - ages[0]), side="right") - 1
            stops.append(ages[np.unique(np.append(rows, len(ages) - 1))])
            memories.append(smoothing.recall(ages, values, stops[-1]))
            parts.append(part)
            ends.append(run.end_age * pace / life)
    sizes, ages = [len(x) for x in stops], np.concatenate(stops)
    return np.concatenate(memories), Moments(
        parts=np.repeat(parts, sizes),
        last=np.repeat(np.cumsum(sizes) - 1, sizes),
        ages=ages,
        remaining=np.repeat(ends, sizes) - ages,
        failed=np.repeat([runs[part].failed for part in parts], sizes),
    )


def _limit(
    runs: Sequence[_Run], preprocessor: Preprocessor, threshold: float | None
) -> tuple[int, float] | None:
    """The signal whose failures end nearest the threshold, and the threshold standardised."""
    if threshold is None:
        return None
    signals = len(preprocessor.scales)
    levels = np.diag(preprocessor.standardise(np.where(np.eye(signals), threshold, np.nan)))
    misses: list[list[float]] = [[] for _ in range(signals)]
    for run in runs:
        if run.failed:
            for signal, column in enumerate(preprocessor.standardise(run.values).T):
                misses[signal] += np.abs(column[~np.isnan(column)][-1:] - levels[signal]).tolist()
    nearest = int(np.argmin([np.median(x) if x else np.inf for x in misses]))
    return nearest, float(levels[nearest])


def _importance(
    summaries: Floats,
    ages: Floats,
    features: Features,
    ensemble: Ensemble,
    random: np.random.Generator,
) -> Floats:
    """How far the median forecast moves when a signal is swapped for another row's, as shares."""
    rows = random.permutation(len(ages))[:120]
    summaries, ages = summaries[rows], ages[rows]
    usual = ensemble.quantiles(features.inputs(summaries, ages))[:, MEDIAN]
    moves = np.full(summaries.shape[2], 1e-12)
    for signal in range(len(moves)):
        swapped = summaries.copy()
        swapped[:, :, signal] = np.roll(summaries[:, :, signal], 1, axis=0)
        medians = ensemble.quantiles(features.inputs(swapped, ages))[:, MEDIAN]
        moves[signal] += np.abs(medians - usual).mean()
    shares: Floats = moves / moves.sum()
    return shares

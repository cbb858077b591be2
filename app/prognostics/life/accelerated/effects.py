"""What each covariate does to the life, in words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from app.prognostics.covariates import TermKind
from app.prognostics.life.accelerated.design import KELVIN, PER_ELECTRONVOLT, Design, Term
from app.prognostics.life.estimation.regression_posterior import RegressionPosterior
from app.prognostics.life.family import exp_or_infinity
from app.prognostics.values import Estimate, Note

_SIGNIFICANT = 0.05


@dataclass(frozen=True, slots=True)
class Effect:
    """One covariate. `verdict` is clear, earns_nothing, not_settled or left_out.

    `p_value` is the chance of so large an effect where there is none.
    """

    covariate: str
    kind: TermKind
    verdict: str
    meaning: str
    coefficients: Mapping[str, Estimate]
    p_value: float | None
    low: float | None
    high: float | None
    levels: tuple[str, ...]


def effects_of(
    design: Design,
    distinct: NDArray[np.bool_],
    open_: NDArray[np.bool_],
    posterior: RegressionPosterior,
    confidence: float,
) -> tuple[Effect, ...]:
    """The posterior and `open_` have only the `distinct` columns."""
    rows, found = 1 + distinct.cumsum(), []
    covariance = np.cov(posterior.fits, aweights=posterior.weights, ddof=0)
    for term, place in zip(design.terms, design.places, strict=True):
        own = np.arange(distinct.size)[place][distinct[place]]
        coefficients = {}
        for column in own.tolist():
            unit = np.eye(len(covariance))[rows[column]] / design.scale[column]
            ends = posterior.bounds(unit, confidence)
            value = float(unit @ posterior.best)
            coefficients[design.labels[column]] = Estimate(value, ends.lower, ends.upper)
        p_value = None
        if own.size == 1:
            below = float(posterior.weights @ (posterior.fits[rows[own[0]]] < 0))
            p_value = max(2 * min(below, 1 - below), 1 / posterior.weights.size)
        elif own.size:
            best, block = posterior.best[rows[own]], covariance[np.ix_(rows[own], rows[own])]
            p_value = float(chdtrc(own.size, best @ np.linalg.pinv(block) @ best))
        verdict, meaning = _judged(term, coefficients, p_value, bool(open_[rows[own] - 2].any()))
        numeric = term.kind != "category"
        found.append(
            Effect(
                covariate=term.name,
                kind=term.kind,
                verdict=verdict,
                meaning=meaning,
                coefficients=coefficients,
                p_value=p_value,
                low=term.low if numeric else None,
                high=term.high if numeric else None,
                levels=term.levels,
            )
        )
    return tuple(found)


def notes_on_effects(effects: Sequence[Effect], mode: str | None = None) -> Iterator[Note]:
    start = "" if mode is None else f"For the mode {mode}: "
    for effect in effects:
        if effect.verdict == "earns_nothing":
            yield Note("covariate_earns_nothing", start + effect.meaning)
        elif effect.verdict == "not_settled":
            yield Note("covariate_separated", start + effect.meaning)
        elif effect.verdict == "left_out":
            yield Note("covariate_collinear", effect.meaning)


def _judged(
    term: Term, coefficients: Mapping[str, Estimate], p_value: float | None, is_open: bool
) -> tuple[str, str]:
    name = term.name
    if p_value is None:
        alike = term.low == term.high and len(term.levels) < 2
        why = "is the same in every record" if alike else "follows from the covariates before it"
        return "left_out", f"{name} {why}, so its own effect cannot be told, and it is left out."
    said = " ".join(_meaning(term, label, b) for label, b in coefficients.items())
    if lost := [label for label in term.labels if label not in coefficients]:
        said += f" {', '.join(lost)} follows from the other covariates, and is left out."
    if is_open:
        return "not_settled", (
            f"The failures are too few, or too much alike in {name}, to settle its effect: it may "
            "be that no part has failed at some of its values. So it is held to a moderate size, "
            f"and rests partly on that assumption. {said}"
        )
    if p_value > _SIGNIFICANT:
        return "earns_nothing", (
            f"{name} earns nothing: its effect could be chance (p = {p_value:.2g}). Fit without "
            f"it, unless you know that it matters. {said}"
        )
    return "clear", said


def _meaning(term: Term, label: str, b: Estimate) -> str:
    name, verb = term.name, "halves" if b.value < 0 else "doubles"
    if term.kind == "category":
        level = label.removeprefix(f"{name}=")
        return f"With {name} {level}, the life is {_times(b, 1.0)} that with {term.levels[0]}."
    if term.kind == "log":
        return f"Doubling {name} makes the life {_times(b, math.log(2))} as long."
    halving = math.log(2) / max(abs(b.value), 1e-300)
    if term.kind == "linear":
        span = term.high - term.low
        if halving > 3 * span:
            return (
                f"At {name} {term.high:.4g}, the life is {_times(b, span)} that at {term.low:.4g}."
            )
        return f"Each {halving:.3g} more of {name} {verb} the life."
    middle = (term.low + term.high) / 2 + KELVIN
    hotter = 1 / middle - halving / PER_ELECTRONVOLT
    if hotter < 0.5 / middle:
        span = PER_ELECTRONVOLT * (1 / (term.high + KELVIN) - 1 / (term.low + KELVIN))
        return f"At {term.high:.4g} °C, the life is {_times(b, span)} that at {term.low:.4g} °C."
    return (
        f"Around {middle - KELVIN:.0f} °C, each {1 / hotter - middle:.3g} °C more of {name} "
        f"{'halves' if b.value > 0 else 'doubles'} the life ({b.value:.3g} eV)."
    )


def _times(b: Estimate, step: float) -> str:
    lower, upper = sorted(exp_or_infinity(step * end) for end in (b.lower, b.upper))
    return f"{exp_or_infinity(step * b.value):.3g} times ({lower:.3g} to {upper:.3g})"

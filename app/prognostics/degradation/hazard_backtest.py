"""Whether a fleet is one that mostly never fails, and the backtest of its hazard model."""

from collections.abc import Sequence

from app.errors import CannotFitError
from app.prognostics.degradation.backtest.cross_validation import CONFIDENCE, hold_out
from app.prognostics.degradation.backtest.report import BacktestReport, CandidateScores, with_counts
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.degradation.candidates import fit_round
from app.prognostics.degradation.hazard import FEWEST_FAILURES, HAZARD, fit_hazard_model
from app.prognostics.degradation.registry import AUTO
from app.prognostics.degradation.specification import DegradationFitRequest
from app.prognostics.degradation.trend import TREND
from app.prognostics.values import Progress


def mostly_survive(histories: Sequence[History], outcomes: Sequence[History]) -> bool:
    """Whether most parts neither failed nor show wear, though enough failed to learn from."""
    enough = sum(history.failed for history in histories) >= FEWEST_FAILURES
    return enough and 2 * sum(outcome.failed for outcome in outcomes) < len(outcomes)


def backtest_hazard(
    histories: Sequence[History], request: DegradationFitRequest, progress: Progress
) -> BacktestReport | None:
    """None if the request is for `auto`, and a trend foretells the failures better."""

    def candidates(training: Sequence[History]) -> dict[str, DegradationModel | CannotFitError]:
        rivals = fit_round(training, request, [TREND]).candidates() if request.kind == AUTO else {}
        return {HAZARD: fit_hazard_model(training, request, fewest_failures=0).model, **rivals}

    cases, reasons = hold_out(histories, candidates, progress)
    if cases is None or (spells := cases.spells) is None:
        return BacktestReport(HAZARD, 0, 0, None, None, None, ())
    scores = {
        name: with_counts(CandidateScores(name, float(name == HAZARD)), spells)
        for name in spells.quantiles
    }
    if TREND in scores and (scores[TREND].event_loss or 0) < (scores[HAZARD].event_loss or 0):
        return None
    refused = (CandidateScores(name, 0.0, reason) for name, reason in reasons.items())
    return BacktestReport(
        chosen=HAZARD,
        components=cases.components,
        forecasts=spells.age.size,
        coverage=spells.coverage(HAZARD, CONFIDENCE),
        loss=None,
        loss_by_age_alone=None,
        candidates=(*scores.values(), *refused),
        failures_seen=spells.seen(),
        failures_expected=scores[HAZARD].failures_expected,
    )

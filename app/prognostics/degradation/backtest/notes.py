"""A backtest in plain words."""

import math
from collections.abc import Iterator

from app.prognostics.degradation.backtest.cross_validation import AGE_ALONE, CONFIDENCE
from app.prognostics.degradation.backtest.report import BacktestReport
from app.prognostics.track_record import counts_disagree
from app.prognostics.values import Note

FEWEST_TO_JUDGE = 5
_LITTLE_GAIN = 0.9


def notes_on_bounds(coverage: float | None, components: int) -> Iterator[Note]:
    if components < FEWEST_TO_JUDGE or coverage is None:
        yield Note(
            "bounds_unproven",
            f"The bounds are unproven: a check needs {FEWEST_TO_JUDGE} or more failed histories to "
            f"hold out, and {0 if coverage is None else components} could be.",
        )
    # A component's forecasts err together; each counts as about two independent ones.
    elif coverage < CONFIDENCE - 2 * math.sqrt(CONFIDENCE * (1 - CONFIDENCE) / (2 * components)):
        yield Note(
            "bounds_too_narrow",
            f"On held-out components this model's {CONFIDENCE:.0%} bounds held only {coverage:.0%} "
            "of the time. Allow a wider margin, or fit `auto` if this is another kind.",
        )


def notes_on(card: BacktestReport) -> Iterator[Note]:
    yield from notes_on_bounds(card.coverage, card.components)
    if check := card.level_check:
        yield Note(
            "checked_to_level",
            f"No part has failed, so the model was checked on the time to {check.level:.4g}, "
            f"{check.share:.0%} of the way to the limit. For {check.components} held-out parts the "
            f"{CONFIDENCE:.0%} bounds held {check.coverage:.0%} of the time. The rest of the way is "
            "unchecked.",
        )
    seen, expected = card.failures_seen, card.failures_expected
    if seen is not None and expected is not None and counts_disagree(round(seen), expected):
        yield Note(
            "failure_count_off",
            f"On held-out components the model expected {expected:.3g} failures, and {seen:.0f} "
            "came. Trust its dates more than its risks.",
        )
    if card.components < FEWEST_TO_JUDGE:
        return
    if any(each.name == AGE_ALONE and each.weight == 1 for each in card.candidates):
        yield Note(
            "signal_adds_nothing",
            "On held-out components no model of the signal clearly beat age alone, so forecasts go "
            "by age. A threshold that you gave is still watched.",
        )
    elif card.loss and card.loss_by_age_alone and card.loss_by_cautious_age:
        without = min(card.loss_by_age_alone, card.loss_by_cautious_age)
        if card.loss > _LITTLE_GAIN * without:
            yield Note(
                "signal_adds_nothing",
                f"The signal adds little or nothing. On held-out components this model's loss was "
                f"{card.loss:.3g}, and a forecast from age alone can reach {without:.3g}.",
            )

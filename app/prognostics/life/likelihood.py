"""The log-likelihood of life records, for any family."""

import numpy as np

from app.prognostics.life.family import Family
from app.prognostics.life.records import Evidence, Spans
from app.prognostics.values import Floats


def log_likelihood(family: Family, evidence: Evidence, points: Floats) -> Floats:
    """The log-likelihood at one point, or at each of many.

    An exact failure adds log h(age), a span survived adds -ΔH, and a span failed in adds
    log(1 - exp(-ΔH)). Their sum is the usual one for censored and truncated data (Meeker and
    Escobar), arranged so that no two survivals are subtracted.
    """
    columns = points[..., np.newaxis]

    def log_hazard_over(spans: Spans) -> Floats:
        end = family.log_cumulative_hazard(spans.end, columns)
        start = family.log_cumulative_hazard(spans.start, columns)
        return end + np.log(-np.expm1(np.minimum(start - end, 0)))

    with np.errstate(divide="ignore", over="ignore"):
        within = log_hazard_over(evidence.failed_within)
        # Where ΔH would underflow, 1 - exp(-ΔH) is ΔH itself.
        log_chances = np.where(within < -40, within, np.log(-np.expm1(-np.exp(within))))
        return np.asarray(
            family.log_hazard(evidence.failure_age, columns) @ evidence.failure_count
            - np.exp(log_hazard_over(evidence.survived)) @ evidence.survived.count
            + log_chances @ evidence.failed_within.count
        )

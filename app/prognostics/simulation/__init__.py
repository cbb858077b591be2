"""Seeded studies of what a maintenance policy costs, with the code that advises on real assets."""

from typing import TypeAlias

from app.prognostics.simulation.comparison import LineResult, run_line_study
from app.prognostics.simulation.health_index import (
    HealthIndexResult,
    HealthIndexStudy,
    run_health_index_study,
)
from app.prognostics.simulation.line_study import LineStudy
from app.prognostics.values import Progress, no_progress

__all__ = ["HealthIndexResult", "HealthIndexStudy", "LineResult", "LineStudy", "Study", "simulate"]

Study: TypeAlias = HealthIndexStudy | LineStudy


def simulate(study: Study, progress: Progress = no_progress) -> HealthIndexResult | LineResult:
    """Run a study. The same study and seed give the same result."""
    if isinstance(study, HealthIndexStudy):
        return run_health_index_study(study, progress)
    return run_line_study(study, progress)

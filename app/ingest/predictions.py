"""Rows of a table to predictions whose outcome is known."""

from dataclasses import dataclass

from app.errors import InvalidInputError
from app.ingest import cells
from app.ingest.files.layouts import Layout
from app.ingest.rows import Row, all_or_none, optional, refuse_unknown, required, sift
from app.ingest.table import Table

SMALLEST_FAILURE_AGE = 1e-30
_AGES = ("age", "predicted_age", "actual_age")
LAYOUT = Layout(
    {"age": "", "predicted_age": "predicted", "actual_age": "actual", "component": "unit part"},
    needed=("predicted_age",),
)


@dataclass(frozen=True, slots=True)
class PastPrediction:
    """At `age` a failure was predicted for `predicted_age`, and it came at `actual_age`."""

    age: float
    predicted_age: float
    actual_age: float
    component: str | None = None
    asset: str | None = None


def past_predictions(table: Table) -> list[PastPrediction]:
    return all_or_none(sift(table, lambda row, _: _past_prediction(row)))


def _past_prediction(row: Row) -> PastPrediction:
    refuse_unknown(row, LAYOUT.names)
    age, predicted, actual = (cells.amount(field, required(row, field)) for field in _AGES)
    if min(predicted, actual) < SMALLEST_FAILURE_AGE:
        raise InvalidInputError(
            "predicted_age and actual_age are ages at failure; send them above 0"
        )
    if age > actual:
        raise InvalidInputError(
            f"age {age:g} is after actual_age {actual:g}; age is when the prediction was made, "
            "and actual_age is when the part failed"
        )
    return PastPrediction(age, predicted, actual, optional(row, "component", cells.name))

"""Life records: failures and suspensions, with counts, late entry and inspection intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.errors import InvalidInputError
from app.prognostics.covariates import Covariates
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True)
class RecordCounts:
    """How many parts of each kind the records hold."""

    failures: int
    """Those in the fit: interval failures are among them, the dead on arrival are not."""
    suspensions: int
    """Those seen working over some span of age."""
    interval_failures: int
    left_truncated: int
    dead_on_arrival: int


@dataclass(frozen=True, slots=True, eq=False)
class Spans:
    """Spans of age, each shared by `count` parts."""

    start: Floats
    end: Floats
    count: Floats


@dataclass(frozen=True, slots=True, eq=False)
class LikelihoodTerms:
    """Records as a likelihood reads them: ages of failure, spans survived, spans failed in."""

    failure_age: Floats
    failure_count: Floats
    survived: Spans
    failed_within: Spans


@dataclass(frozen=True, slots=True, eq=False)
class LifeRecords:
    """One row for each group of `count` like parts, watched from `entry_age` to `age`.

    `last_ok_age` is NaN unless the failure is only known to lie between it and `age`. At 0 it
    means some time before `age`; at `age`, an exact failure. A part was working when it came
    under watch, so a `last_ok_age` below `entry_age` is read as `entry_age`.
    """

    age: Floats
    failed: NDArray[np.bool_]
    count: Floats
    entry_age: Floats
    last_ok_age: Floats
    covariates: tuple[Covariates, ...] = ()
    modes: tuple[str | None, ...] = ()
    """Each of these two is empty, or has an entry for every row."""

    def __post_init__(self) -> None:
        age, count, entry, last_ok = self.age, self.count, self.entry_age, self.last_ok_age
        if age.ndim != 1 or any(c.shape != age.shape for c in (self.failed, count, entry, last_ok)):
            raise InvalidInputError("Life records need one value in each column for every row.")
        if {len(self.covariates), len(self.modes)} - {0, age.size}:
            raise InvalidInputError(
                "Life records need covariates or a mode for every row, or none."
            )
        if self.failed.dtype != np.bool_:
            raise InvalidInputError("In life records, failed must be true or false.")
        _require(np.isfinite(age) & (age >= 0), "age must be a finite number, 0 or more")
        _require(
            np.isfinite(count) & (count >= 1) & (count == np.floor(count)),
            "count must be a whole number, 1 or more",
        )
        _require((entry >= 0) & (entry <= age), "entry_age must lie between 0 and age")
        _require(~((last_ok < 0) | (last_ok > age)), "last_ok_age must lie between 0 and age")
        _require(self.failed | np.isnan(last_ok), "last_ok_age is for failures; leave it empty")

    @classmethod
    def of(
        cls,
        age: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry_age: ArrayLike | None = None,
        last_ok_age: ArrayLike | None = None,
        *,
        covariates: Sequence[Covariates] = (),
        modes: Sequence[str | None] = (),
    ) -> Self:
        """Records from sequences. By default each row is one exact failure, watched from new."""
        ages = np.asarray(age, dtype=float)

        def column(values: ArrayLike | None, default: float) -> Floats:
            return np.full(ages.shape, default) if values is None else np.asarray(values, float)

        return cls(
            age=ages,
            failed=column(failed, 1.0) != 0,
            count=column(count, 1.0),
            entry_age=column(entry_age, 0.0),
            last_ok_age=column(last_ok_age, np.nan),
            covariates=tuple(covariates),
            modes=tuple(modes),
        )

    def without(self, rows: Sequence[int]) -> Self:
        """The records but for these rows, which count from 0."""
        columns = (self.age, self.failed, self.count, self.entry_age, self.last_ok_age)
        kept = np.delete(np.arange(self.age.size), rows).tolist()
        return self.of(
            *(column[kept] for column in columns),
            covariates=[self.covariates[row] for row in kept] if self.covariates else (),
            modes=[self.modes[row] for row in kept] if self.modes else (),
        )

    def evidence(self) -> LikelihoodTerms:
        """What the records say, without the dead on arrival and the spans of no length."""
        # np.maximum keeps NaN, and np.fmin drops it.
        last_working = np.fmin(np.maximum(self.last_ok_age, self.entry_age), self.age)
        is_interval = last_working < self.age
        exact = np.flatnonzero(self.failed & ~is_interval & (self.age > 0))
        within = np.flatnonzero(is_interval)
        is_watched = last_working > self.entry_age
        watched = slice(None) if is_watched.all() else is_watched
        return LikelihoodTerms(
            failure_age=self.age[exact],
            failure_count=self.count[exact],
            survived=Spans(self.entry_age[watched], last_working[watched], self.count[watched]),
            failed_within=Spans(last_working[within], self.age[within], self.count[within]),
        )

    def counts(self) -> RecordCounts:
        failures = self.failed & (self.age > 0)
        suspensions = ~self.failed & (self.age > self.entry_age)
        return RecordCounts(
            failures=int(self.count[failures].sum()),
            suspensions=int(self.count[suspensions].sum()),
            interval_failures=int(self.evidence().failed_within.count.sum()),
            left_truncated=int(self.count[(failures | suspensions) & (self.entry_age > 0)].sum()),
            dead_on_arrival=int(self.count[self.failed & (self.age == 0)].sum()),
        )


def _require(holds: NDArray[np.bool_], rule: str) -> None:
    if not holds.all():
        raise InvalidInputError(f"Row {int(holds.argmin()) + 1} of the life records: {rule}.")

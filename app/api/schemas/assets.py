"""Assets, their readings and their replacements."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Literal, Self

from pydantic import Field

from app.api.schemas.common import (
    Amount,
    Answer,
    Body,
    Flag,
    HowRead,
    Moment,
    Name,
    NoteOut,
    Number,
    Positive,
    Text,
    TimeIn,
    example,
)
from app.api.schemas.covariates import CovariatesIn
from app.fleet.assets.asset_settings import settings_of
from app.ingest.limits import MOST_LISTED_REJECTIONS
from app.prognostics.values import Note
from app.store.queries.assets import Asset
from app.store.queries.readings import StoredReading

UsageSource = Literal["readings", "clock"]
Labels = Annotated[dict[Name, Text], Field(max_length=50)]
READING_EXAMPLE: dict[str, object] = {
    "id": 6,
    "life": 1,
    "time": "2026-03-01T08:00:00Z",
    "timed": True,
    "received_at": "2026-03-01T08:00:01Z",
    "age": 100,
    "signals": {"vibration": 0.0083},
}


class AssetIn(Body):
    model_config = example(
        {"id": "pump-7", "population": "bearing", "usage_per_day": 16, "labels": {"line": "2"}}
    )
    id: Name
    population: Name
    age: Amount = Field(0, description="The usage that the installed component has had so far.")
    meter: Number | None = Field(None, description="What the machine's counter shows now.")
    usage_per_day: Positive | None = Field(None, description="Absent: observed from readings.")
    labels: Labels = Field(default_factory=dict)
    usage_source: UsageSource = Field("readings", description="clock: the machine never stops.")
    meter_scale: Positive = Field(
        1, description="The usage that one count of the meter stands for."
    )
    meter_modulus: Positive | None = Field(None, description="Where it wraps, if not 2^16 or 2^32.")
    installed: TimeIn | None = Field(None, description="When the part with this `age` was put in.")
    entry_age: Amount | None = Field(
        None, description="The age from which a failure would have been recorded. Absent: `age`."
    )
    covariates: CovariatesIn = Field(default_factory=dict)
    machine: Name | None = Field(None, description="It takes that machine's meter and duty.")


class AssetPatch(Body):
    model_config = example({"usage_per_day": 24})
    population: Name | None = Field(None, description="Its earlier components move with it.")
    age: Amount | None = Field(None, description="Corrects the age at registration.")
    meter: Number | None = Field(None, description="Corrects the meter at registration.")
    usage_per_day: Positive | None = None
    labels: Labels | None = Field(None, description="Replaces all the labels.")
    usage_source: UsageSource | None = None
    meter_scale: Positive | None = None
    meter_modulus: Positive | None = None
    installed: TimeIn | None = None
    entry_age: Amount | None = None
    covariates: CovariatesIn | None = Field(
        None, description="Replaces them all, for the whole life."
    )
    machine: Name | None = Field(None, description="Null takes it off its machine.")
    since: TimeIn | None = Field(
        None, description='From when the rate, source, scale or modulus holds: a time, or "start".'
    )


class EarlierSettingsOut(Answer):
    until: Moment
    usage_per_day: float | None
    usage_source: UsageSource
    meter_scale: float
    meter_modulus: float | None


class AssetOut(Answer):
    model_config = example(
        {
            "id": "pump-7",
            "population": "bearing",
            "age": 120,
            "as_of": "2026-03-08T20:00:00Z",
            "life": 1,
            "usage_per_day": 16,
            "labels": {"line": "2"},
            "registered_at": "2026-03-01T08:00:00Z",
            "registered_age": 0,
        }
    )
    id: str
    population: str
    age: float = Field(description="The usage of the component that is installed now.")
    as_of: Moment
    life: int = Field(description="Which of the asset's components this is, counted from 1.")
    usage_per_day: float | None
    observed_usage_per_day: float | None = None
    labels: dict[str, str]
    registered_at: Moment
    registered_age: float
    registered_meter: float | None = None
    usage_source: UsageSource = "readings"
    meter_scale: float = 1
    meter_modulus: float | None = None
    installed: Moment | None = Field(None, description="As registered.")
    earlier_settings: list[EarlierSettingsOut] = Field(default_factory=list)
    covariates: dict[str, float | str] = Field(default_factory=dict)
    machine: str | None = None
    notes: list[NoteOut] = Field(default_factory=list, description="On registering it.")

    @classmethod
    def of(cls, asset: Asset, notes: Sequence[Note] = ()) -> Self:
        return cls(
            machine=asset.machine,
            notes=[NoteOut.model_validate(note) for note in notes],
            id=asset.id,
            population=asset.population,
            age=asset.age,
            as_of=asset.as_of,
            life=asset.life + 1,
            usage_per_day=asset.usage_per_day,
            observed_usage_per_day=asset.ledger.odometer.usage_per_day,
            labels=dict(asset.labels),
            covariates=dict(asset.covariates),
            registered_at=asset.registration.time,
            registered_age=asset.registration.age,
            registered_meter=asset.registration.meter,
            usage_source=asset.registration.counting.source,
            meter_scale=asset.registration.counting.scale,
            meter_modulus=asset.registration.counting.modulus,
            installed=asset.registration.installed,
            earlier_settings=[
                EarlierSettingsOut(until=period.until, **asdict(settings_of(period)))
                for period in asset.registration.earlier
            ],
        )


class UsageIn(Body):
    """At most one of `age`, `meter` and `added`."""

    time: TimeIn | None = None
    age: Amount | None = Field(None, description="Usage since this component was installed.")
    meter: Number | None = Field(None, description="The counter that runs on across replacements.")
    added: Amount | None = Field(None, description="An increment. Send a time, or a key, with it.")
    running: Flag | None = Field(None, description="Whether the machine runs from now on.")


class SampleIn(UsageIn):
    signals: dict[str, Number] = Field(description="In CSV, a column for each signal.")


class CorrectionIn(UsageIn):
    signals: dict[str, Number] | None = None


class ReadingIn(CorrectionIn):
    asset: Name


class RolledUpOut(Answer):
    count: int = Field(description="How many readings this one stands for, itself among them.")
    since: Moment = Field(description="The time of the first of them.")
    lowest: dict[str, float] = Field(description="Each signal's lowest value among them.")
    highest: dict[str, float]


class ReadingOut(Answer):
    model_config = example(READING_EXAMPLE)
    id: int
    life: int = Field(description="Which of the asset's components it belongs to, counted from 1.")
    time: Moment
    timed: bool = Field(description="False: no time was sent, and `time` is that of arrival.")
    received_at: Moment
    age: float = Field(description="The component's age: as sent, or worked out.")
    meter: float | None = None
    added: float | None = None
    running: bool | None = None
    signals: dict[str, float]
    quirk: str | None = Field(None, description="What was odd about the usage, if anything.")
    rolled_up: RolledUpOut | None = None

    @classmethod
    def of(cls, reading: StoredReading) -> Self:
        entry = reading.entry
        return cls(
            id=entry.serial,
            life=entry.life + 1,
            time=entry.time,
            timed=entry.timed,
            received_at=reading.received_at,
            age=entry.usage,
            meter=entry.meter,
            added=entry.added,
            running=entry.running,
            signals=dict(entry.signals or {}),
            quirk=entry.quirk,
            rolled_up=entry.rolled_up and RolledUpOut.model_validate(entry.rolled_up),
        )


class RejectionOut(Answer):
    row: int = Field(description="Counted from 1. A header is not a row.")
    reason: str


class ReceiptOut(HowRead):
    model_config = example(
        {"accepted": 2, "duplicates": 0, "rejected": [{"row": 3, "reason": "age is -1; ..."}]}
        | {"rejected_count": 1}
    )
    accepted: int
    duplicates: int
    rejected: list[RejectionOut] = Field(
        description=f"The first {MOST_LISTED_REJECTIONS:,} rows that were not used."
    )
    rejected_count: int = Field(0, description="How many were not used in all.")
    set_aside: int = Field(0, description="Those of them that are kept, at /set-aside.")
    notes: list[NoteOut] = Field(default_factory=list)


class AssetReceiptOut(HowRead):
    model_config = example({"asset": "pump-7", "accepted": 1, "duplicates": 0, "age": 120})
    asset: str
    accepted: int
    duplicates: int
    age: float = Field(description="The component's age now.")
    notes: list[NoteOut] = Field(default_factory=list)


class ReplacementIn(Body):
    model_config = example({"failed": True, "age": 1180})
    failed: Flag = Field(description="False: it was taken out while it still worked.")
    age: Amount | None = Field(None, description="The old component's. Absent: from its readings.")
    time: TimeIn | None = None
    again: Flag = Field(False, description="True: a further one, however soon after the last.")
    mode: Name | None = Field(None, description="How the old component failed.")
    covariates: CovariatesIn | None = Field(None, description="The old one's, if not the asset's.")
    new_covariates: CovariatesIn | None = Field(None, description="Those that change from now on.")


class ReplacementPatch(Body):
    model_config = example({"failed": False})
    failed: Flag | None = None
    age: Amount | None = None
    time: TimeIn | None = None
    mode: Name | None = Field(None, description="Null clears it.")
    covariates: CovariatesIn | None = None


class ReplacementOut(Answer):
    model_config = example(
        {"asset": "pump-7", "number": 1, "failed": True, "age": 1180}
        | {"time": "2026-05-14T09:30:00Z", "duplicate": False}
    )
    asset: str
    number: int
    failed: bool
    age: float
    time: Moment
    duplicate: bool = Field(description="True: this was recorded before, and nothing changed.")
    mode: str | None = None
    covariates: dict[str, float | str] = Field(default_factory=dict)
    notes: list[NoteOut] = Field(default_factory=list)

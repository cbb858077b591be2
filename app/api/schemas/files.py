"""What a user can say of a file, in a URL or as a saved mapping."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from app.api.schemas.common import Answer, Body, Name, Text, example, printable
from app.errors import InvalidInputError
from app.ingest.files.options import Options, Shape
from app.ingest.repairs import Meaning

LongText = Annotated[str, Field(max_length=20_000), AfterValidator(printable)]
_MANY = ("signal", "label", "point", "quality", "time", "covariate")
_MEANINGS: dict[str, Meaning] = {
    **dict.fromkeys(("failed", "failure", "true"), "failed"),
    **dict.fromkeys(("not_failed", "working", "suspended", "planned", "false"), "not_failed"),
    **dict.fromkeys(("end", "running"), "end"),
    "inspection": "inspection",
    "good": "good",
    "bad": "bad",
}
# A word may itself hold a comma or a colon.
_WORD = re.compile(rf"(.*?):\s*({'|'.join(_MEANINGS)})\s*(?:,|$)", re.IGNORECASE)
_EXAMPLE = {"id": "sap-export", "options": {"columns": "age:Laufzeit", "words": "PM01:failed"}}


class FileOptions(BaseModel):
    encoding: Text | None = Field(None, description="Such as windows-1250.")
    separator: Text | None = Field(None, description="comma, semicolon, tab, pipe or space.")
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    timezone: Text | None = Field(None, description="Of times that name none: Europe/Berlin.")
    sheet: Text | None = None
    columns: LongText = Field(
        "",
        description="Each column's role, by heading or place: age:Laufzeit,failed:3,ignore:Note.",
    )
    covariates: LongText = Field(
        "", description="The columns of lifetimes or assets that hold conditions: celsius,batch."
    )
    names: LongText = Field("", description="Headings for a file with none: unit,cycle,vibration.")
    words: LongText = Field(
        "", description="What words mean: Worn:failed,Swap:not_failed,*:inspection."
    )
    quality: Literal["opc_da", "opc_ua"] | None = None
    failed: bool | None = Field(None, description="For lifetimes with no column that says.")
    usage_per_day: float | None = Field(None, gt=0, le=1e100, description="For ages from dates.")
    shape: Shape | None = Field(None, description="What a row of lifetimes is.")
    part: Text | None = Field(None, description="Which part of a repair log to take; * for all.")
    from_new: bool | None = Field(None, description="Whether a log's machines were new at meter 0.")
    until: date | None = Field(None, description="The day up to which a repair log is complete.")

    def options(self) -> Options:
        pairs = [
            (role.strip(), name)
            for role, _, name in (x.partition(":") for x in self.columns.split(",") if x)
        ]
        pairs += [("covariate", name) for name in self.covariates.split(",") if name.strip()]
        many = [
            pair
            for pair in pairs
            if pair[0] in _MANY and (pair[0] != "time" or sum(x == "time" for x, _ in pairs) > 1)
        ]
        plain = self.model_dump(
            include=FileOptions.model_fields.keys() - {"columns", "covariates", "names", "words"}
        )
        return Options(
            **plain,
            columns={
                role: name
                for role, name in pairs
                if (role, name) not in many and role not in ("ignore", "ignored")
            },
            ignored=tuple(name for role, name in pairs if role in ("ignore", "ignored")),
            kept=tuple(many),
            names=tuple(name.strip() for name in self.names.split(",")) if self.names else (),
            words=_words(self.words),
        )


class FileQuery(FileOptions):
    dry_run: bool = Field(False, description="Say how it would be read, and store nothing.")
    name: Text | None = Field(None, description="What to list it as at /imports.")
    replace: int | None = Field(
        None, ge=1, le=10**17, description="An import to take the place of."
    )
    mapping: Name | None = Field(None, description="Saved options to start from: see /mappings.")


class MappingIn(Body):
    model_config = example(_EXAMPLE)
    id: Name
    options: dict[Name, LongText] = Field(description="Each as it is written in the URL.")


class MappingOut(Answer):
    model_config = example(_EXAMPLE)
    id: str
    options: dict[str, str]


def options_of(saved: Mapping[str, str]) -> Options:
    for name in saved.keys() - FileOptions.model_fields.keys():
        raise InvalidInputError(
            f"{name!r} is no option. Use {', '.join(FileOptions.model_fields)}."
        )
    try:
        return FileOptions.model_validate(saved).options()
    except ValidationError as error:
        first = error.errors()[0]
        raise InvalidInputError(f"options.{first['loc'][0]}: {first['msg']}.") from None


def _words(listed: str) -> dict[str, Meaning]:
    found, place = {}, 0
    while place < len(listed):
        if (pair := _WORD.match(listed, place)) is None:
            raise InvalidInputError(
                "Write words as word:meaning, parted by commas. The meanings are failed, "
                "not_failed, inspection and end, or for a quality good and bad."
            )
        found[pair[1].strip().casefold()], place = _MEANINGS[pair[2].lower()], pair.end()
    return found

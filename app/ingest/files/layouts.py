"""The columns that each kind of file has, and the names that the field gives them."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from app.errors import InvalidInputError
from app.ingest.files.options import ambiguous
from app.ingest.meter import usage_per_hour


@dataclass(frozen=True, slots=True)
class Layout:
    """`names` gives each field's other headings. A header holds one of the `needed` fields.

    `rest` is what any other column is. Of a field's headings, those after a `/` count only if no
    earlier one is there.
    """

    names: Mapping[str, str]
    needed: tuple[str, ...]
    rest: Literal["signals", "labels", "ignored"] = "ignored"


AGES = ("age", "entry_age", "last_ok_age", "predicted_age", "actual_age")

_AGE = (
    "hours hrs h life lifetime time t ttf timetofailure failuretime duration cycles cycle usage "
    "operatinghours runhours runninghours runtime agehours km miles days months years stateendtime"
)
_COMPONENT = (
    "componentid serial serialnumber serialno sn / unit unitid unitnumber unitno part partid item "
    "engine specimen / id name"
)
_INSTALLED = "installdate installationdate installedon installedat dateinstalled install start startdate inservice"
METER_NAMES = (
    "runhours runninghours operatinghours hourmeter hoursrun runtime counter odometer hours hrs"
)
RUNNING_NAMES = "run isrunning runflag runstatus"

LIFETIMES = Layout(
    {
        "age": _AGE,
        "failed": "event status failure fail state outcome fs fors statefors observed / type",
        "censored": "censor suspended suspension rightcensored iscensored",
        "component": _COMPONENT,
        "count": "n qty quantity number frequency freq numberinstate",
        "entry_age": "entry lefttruncation truncation startage",
        "last_ok_age": "lastok lastinspected lastinspection",
        "installed": _INSTALLED,
        "removed": "removaldate removedon removedat dateremoved removal end enddate replaced replacementdate",
        "failed_on": "failuredate faildate datefailed failedat",
    },
    needed=("age", "installed"),
)
HISTORIES = Layout({"component": _COMPONENT, "age": _AGE}, ("age",), "signals")
READINGS = Layout(
    {
        "asset": "assetid machine equipment device / unit",
        "time": "timestamp tstamp datetime timestring ts sourcetimestamp",
        "date": "",
        "age": "",
        "meter": METER_NAMES,
        "added": "",
        "running": RUNNING_NAMES,
        "tag": "tagname tagpath varname item point",
        "value": "varvalue val",
        "quality": "statuscode validity",
    },
    ("asset", "time", "date", "age", "meter", "added", "running"),
    "signals",
)
ASSETS = Layout(
    {
        "id": "asset assetid / machine equipment tag unit / name",
        "population": "/ type kind",
        "age": "hours usage agehours",
        "meter": "hourmeter counter odometer runhours",
        "usage_per_day": "hoursperday",
        "installed": _INSTALLED,
        "usage_source": "",
        "meter_scale": "",
        "meter_modulus": "",
    },
    ("id",),
    "labels",
)

_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_NAMED_UNIT = re.compile(r"(?:hrs|(?:second|minute|hour|day|week|month|year|cycle|mile)s?|km)$")


def plain(heading: object) -> str:
    """Only its letters and digits, in lower case, without a bracketed unit."""
    text = _BRACKETED.sub("", unicodedata.normalize("NFKC", str(heading)[:300]))
    return "".join(filter(str.isalnum, text.casefold()))


def unit_in(heading: str) -> str:
    """The unit that a heading names in brackets or ends with, if any."""
    found = [*_BRACKETED.findall(heading), *_NAMED_UNIT.findall(plain(heading))]
    last_word = re.split(r"[\s_]", heading)[-1]
    return str(found[0]).strip() if found else last_word if usage_per_hour(last_word) else ""


def matches(
    layout: Layout, header: Sequence[object], given: Mapping[str, str]
) -> dict[str, list[int]]:
    """For each field, the columns with the best claim to it."""
    headings = [plain(cell) if isinstance(cell, str) else "" for cell in header]
    ranks = {
        field: [[plain(field)], *(x.split() for x in names.split("/"))]
        for field, names in layout.names.items()
    }
    found = {
        field: [i for i, x in enumerate(headings) if x == plain(name)]
        for field, name in given.items()
    }
    taken = {index for indexes in found.values() for index in indexes}
    for field in (field for field in ranks if field not in given):
        claims = (
            [i for i, x in enumerate(headings) if x in rank and i not in taken]
            for rank in ranks[field]
        )
        found[field] = next(filter(None, claims), [])
    return {field: indexes for field, indexes in found.items() if indexes}


def columns_of(layout: Layout, header: Sequence[str], given: Mapping[str, str]) -> dict[str, int]:
    found = matches(layout, header, given)
    for field, name in given.items():
        if field not in layout.names or field not in found:
            raise InvalidInputError(
                f"columns names {field}:{name}. The fields are {', '.join(layout.names)}, and the "
                f"file's headings are {', '.join(filter(None, header))}."
            )
    for field, indexes in found.items():
        if len(indexes) > 1:
            first, second = (header[index] for index in indexes[:2])
            raise ambiguous(
                f"Both {first!r} and {second!r} could be the {field}", f"?columns={field}:{first}"
            )
    columns = {field: indexes[0] for field, indexes in found.items()}
    if "value" in layout.names and ("tag" in columns) != ("value" in columns):
        _settle_half_a_tall_export(header, columns)
    if layout.rest == "ignored":
        _refuse_misspelt(header, columns, [field for field in layout.names if field not in columns])
    return columns


def _settle_half_a_tall_export(header: Sequence[str], columns: dict[str, int]) -> None:
    """Values with nothing that could name their tags are one signal."""
    present, absent = ("tag", "value") if "tag" in columns else ("value", "tag")
    others = [name for index, name in enumerate(header) if name and index not in columns.values()]
    if others or (present == "tag" and "asset" not in columns):
        raise ambiguous(
            f"{header[columns[present]]!r} looks like the {present} column of a historian's "
            f"export, but there is no {absent} column; rename it, or say which that is",
            f"?columns={absent}:{others[0] if others else 'heading'}",
        )
    del columns[present]


def _refuse_misspelt(header: Sequence[str], columns: Mapping[str, int], unused: list[str]) -> None:
    fields = {plain(field): field for field in unused}
    for index, heading in enumerate(header):
        near = difflib.get_close_matches(plain(heading), fields, n=1, cutoff=0.85)
        if near and index not in columns.values():
            raise InvalidInputError(
                f"The heading {heading!r} looks like {fields[near[0]]!r}. Correct it, or if it is "
                "something else, rename it."
            )

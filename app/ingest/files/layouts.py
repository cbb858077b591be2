"""The columns that each kind of file has, and the names that the field gives them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from app.ingest.usage.meter import usage_per_hour


@dataclass(frozen=True, slots=True)
class Layout:
    """`names` gives each field's other headings. A header holds one of the `needed` fields.

    `rest` is what any other column is. Of a field's headings, those after a `/` count only if no
    earlier one is there. `more` are roles that no heading gives by itself.
    """

    names: Mapping[str, str]
    needed: tuple[str, ...]
    rest: Literal["signals", "labels", "ignored"] = "ignored"
    more: tuple[str, ...] = ()

    @property
    def roles(self) -> tuple[str, ...]:
        return (*self.names, *self.more)

    @property
    def every_role(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.roles, self.rest.rstrip("s"), "ignored")))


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
    more=(
        *("last_ok_on", "interval_start", "interval_end", "meter_installed", "meter_removed"),
        *("meter_now", "failed_age", "working_age", "failed_count", "working_count", "left_count"),
        *("machine", "site", "part", "time", "meter", "mode", "covariate"),
    ),
)
HISTORIES = Layout(
    {"component": _COMPONENT, "age": _AGE},
    ("age",),
    "signals",
    ("time", "failed", "point", "quality"),
)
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
    ("point",),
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
    ("covariate",),
)

_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_NAMED_UNIT = re.compile(r"(?:hrs|(?:second|minute|hour|day|week|month|year|cycle|mile)s?|km)$")


def plain(heading: object) -> str:
    """Only its letters and digits, in lower case, without a bracketed unit."""
    text = _BRACKETED.sub("", unicodedata.normalize("NFKC", str(heading)[:300]))
    return "".join(filter(str.isalnum, text.casefold()))


def unit_in(heading: str) -> str:
    """The unit that a heading names in brackets or ends with, if any."""
    bracketed = [x for x in _BRACKETED.findall(heading) if not x.isdigit()]
    found = [*bracketed, *_NAMED_UNIT.findall(plain(heading))]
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
        field: [i for i, x in enumerate(headings) if x and x == plain(name)]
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

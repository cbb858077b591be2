"""A few sentences on how a file was read."""

from collections.abc import Sequence

from app.ingest.files.columns.column import UNUSED
from app.ingest.files.options import ReadAs

_SHAPES = {
    "lives": "Each row is the life of one part, or of a group of like parts.",
    "log": "It is a repair log: each row is a work order, and a life runs from one change to the next.",
    "snapshots": "Each row is a snapshot of a running part, and a part's life ends at its flag.",
    "histories": "Each row holds signals of one part at one age.",
    "readings": "Each row holds readings of one asset.",
    "export": "It is a historian's export, whose tags go through the tag map.",
}
ROLES = {
    "age": "the age",
    "failed": "whether it failed",
    "censored": "whether it had not failed",
    "component": "the part's name",
    "count": "how many parts",
    "entry_age": "the age from which it was watched",
    "last_ok_age": "the age at which it was last seen working",
    "installed": "the date of fitting",
    "removed": "the date of removal",
    "failed_on": "the date of failure",
    "last_ok_on": "the date on which it was last seen working",
    "interval_start": "the start of the interval in which it failed",
    "interval_end": "the end of the interval in which it failed",
    "meter_installed": "the meter at fitting",
    "meter_removed": "the meter at removal",
    "meter_now": "the meter now",
    "failed_age": "ages of failures",
    "working_age": "ages of parts that had not failed",
    "failed_count": "how many failed",
    "working_count": "how many were taken out or last seen working",
    "left_count": "how many are left",
    "mode": "the failure mode",
    "covariate": "a covariate",
    "machine": "the machine",
    "part": "the part that was changed",
    "site": "the site, which is part of the machine's name",
    "order_status": "whether the work was done",
    "time": "the time",
    "date": "the date",
    "meter": "the meter",
    "added": "the usage since the last reading",
    "running": "whether it runs",
    "point": "the sensor or measuring point",
    "quality": "whether the value is good",
    "signal": "a signal",
    "label": "a label",
    "tag": "a tag",
    UNUSED: "not used",
}
_MEANINGS = {"not_failed": "not failed", "end": "still working", "inspection": "an inspection"}
_MOST_NAMED = 6


def summary_of(read_as: ReadAs) -> str:
    by_role: dict[str, list[str]] = {}
    for heading, role in read_as.columns.items():
        by_role.setdefault(role, []).append(heading)
    unused = by_role.pop(UNUSED, [])
    used = [
        f"{_listed(headings)} {'each ' if headings[1:] else ''}as {told(role)}"
        for role, headings in by_role.items()
    ]
    by_meaning: dict[str, list[str]] = {}
    for word, meaning in read_as.words.items():
        by_meaning.setdefault(_MEANINGS.get(meaning or "", meaning or "not known"), []).append(word)
    said = [f"{_listed(words)} as {meaning}" for meaning, words in by_meaning.items()]
    sentences = [
        _SHAPES.get(read_as.shape or "", ""),
        f"It reads {'; '.join(used)}." if used else "",
        f"It takes {'; '.join(said)}." if said else "",
        f"It does not use {_listed(unused)}." if unused else "",
    ]
    return " ".join(filter(None, sentences))


def told(role: str) -> str:
    return ROLES.get(role) or f"the {role.replace('_', ' ')}"


def _listed(names: Sequence[str]) -> str:
    quoted = [repr(name) for name in names[:_MOST_NAMED]]
    if len(names) > _MOST_NAMED:
        quoted.append(f"{len(names) - _MOST_NAMED:,} more")
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))

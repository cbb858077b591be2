"""InfluxDB line protocol: measurement,tag=value field=value timestamp."""

import re
from collections.abc import Iterator

from app.errors import InvalidInputError
from app.ingest import cells
from app.ingest.gateways.telegraf import metric_values
from app.ingest.gateways.values import TagValue, unreadable
from app.ingest.limits import LONGEST_LINE

_NANOSECONDS = {"n": 1, "ns": 1, "u": 10**3, "us": 10**3, "µ": 10**3, "ms": 10**6, "s": 10**9}
_NANOSECONDS |= {"m": 60 * 10**9, "h": 3_600 * 10**9}

# Possessive repeats keep every match linear in the length of the line.
_WORD = r"(?:[^,= \\\n]++|\\.)++"
_QUOTED = r'"(?:[^"\\]++|\\[\s\S]){0,65536}+"'
_FIELD = rf'({_WORD})=({_QUOTED}|[^,\s"]++)'
_LINE = re.compile(
    rf"(?P<name>(?:[^, \\\n]++|\\.)++)(?P<tags>(?:,{_WORD}=(?:[^, \\\n]++|\\.)++)*+)"
    rf" ++(?P<fields>{_FIELD}(?:,{_FIELD})*+)(?: ++(?P<time>-?[0-9]{{1,20}}))?[ \t\r]*+(?:\n|\Z)"
)
_TAGS = re.compile(rf",({_WORD})=((?:[^, \\\n]++|\\.)++)")
_FIELDS = re.compile(rf"{_FIELD},?")
_SKIPPED = re.compile(r"(?:\s++|#[^\n]*+)*+")
_ESCAPED = re.compile(r'\\([,= "\\])')
_FLAGS = {"t": True, "true": True, "f": False, "false": False}


def values_of(text: str, precision: str = "ns") -> Iterator[TagValue]:
    """A line that cannot be read is given as unreadable, and the others go on."""
    if precision not in _NANOSECONDS:
        raise InvalidInputError(f"precision is {cells.shown(precision)}; use ns, us, ms or s.")
    place = row = 0
    while (skipped := _SKIPPED.match(text, place)) and (place := skipped.end()) < len(text):
        row += 1
        line = _LINE.match(text, place)
        if line is None:
            end = text.find("\n", place) + 1 or len(text)
            reason = "it is not line protocol: measurement,tag=value field=value timestamp"
            yield unreadable(text[place:end].strip(), reason, row)
            place = end
            continue
        place = line.end()
        if place - line.start() > LONGEST_LINE:
            reason = f"the line is over {LONGEST_LINE // 2**20} MB; send fewer fields in each"
            yield unreadable(line["name"], reason, row)
            continue
        tags = {_plain(key): _plain(value) for key, value in _TAGS.findall(line["tags"])}
        fields = {_plain(key): _field(value) for key, value in _FIELDS.findall(line["fields"])}
        time = None if line["time"] is None else int(line["time"]) * _NANOSECONDS[precision] / 10**9
        for value in metric_values(_plain(line["name"]), tags, fields, None, row):
            value.time = time
            yield value


def _plain(word: str) -> str:
    return _ESCAPED.sub(r"\1", word) if "\\" in word else word


def _field(text: str) -> object:
    if text.startswith('"'):
        return _plain(text[1:-1])
    return _FLAGS.get(text.lower(), text[:-1] if text[-1] in "iu" else text)

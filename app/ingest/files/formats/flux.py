"""InfluxDB's CSV, as a Flux query exports it: several tables, each under a header of its own."""

from collections.abc import Iterator

from app.errors import TooLargeError
from app.ingest import cells
from app.ingest.files.formats import text
from app.ingest.files.options import Options, ReadAs
from app.ingest.gateways.telegraf import metric_values
from app.ingest.gateways.values import TagValue
from app.ingest.limits import MOST_TAG_VALUES

_OWN = ("", "result", "table", "_start", "_stop", "_time", "_measurement", "_field", "_value")


def recognises(body: bytes) -> bool:
    lines = body[:20_000].lstrip(b"\xef\xbb\xbf").splitlines()[:5]
    return any(_is_header(line.decode(errors="replace").split(",")) for line in lines)


def values_of(body: bytes, options: Options, read_as: ReadAs) -> list[TagValue]:
    """Each is what the same point would give as line protocol."""
    read_as.separator = ","
    found: list[TagValue] = []
    for value in _values(text.decode(body, options, read_as), read_as):
        found.append(value)
        if len(found) > MOST_TAG_VALUES:
            raise TooLargeError(
                f"The export holds over {MOST_TAG_VALUES:,} values. Send it in parts."
            )
    return found


def _is_header(line: list[str]) -> bool:
    return "_time" in line and ("_value" in line or "_measurement" in line)


def _values(content: str, read_as: ReadAs) -> Iterator[TagValue]:
    notes: dict[str, list[str]] = {}
    header: list[str] = []
    row = 0
    for cells_ in text.lines_of(content, ","):
        line = [str(cell) for cell in cells_]
        if line and line[0].startswith("#"):
            notes[line[0]] = line
        elif _is_header(line):
            header = line
        elif any(line):
            row += 1
            defaults = dict(zip(header[1:], notes.get("#default", [""])[1:], strict=False))
            named = {k: x or defaults.get(k, "") for k, x in zip(header, line, strict=False)}
            kinds = dict(zip(header, notes.get("#datatype", []), strict=False))
            yield from _point(named, kinds, row, read_as)


def _point(
    named: dict[str, str], kinds: dict[str, str], row: int, read_as: ReadAs
) -> Iterator[TagValue]:
    others = {name: cell for name, cell in named.items() if name not in _OWN and cell}
    fields = {named.get("_field") or "value": named["_value"]} if "_value" in named else {}
    if not fields:  # a pivoted table has a column for each field
        fields = {k: x for k, x in others.items() if kinds.get(k, _kind(x)) != "string"}
    tags = {name: cell for name, cell in others.items() if name not in fields}
    roles = {"_time": "time", "_value": "value", "_field": "tag", "_measurement": "tag"}
    for name in filter(None, named.keys() - read_as.columns.keys()):
        usual = "asset" if name == "asset" else "ignored" if name in _OWN else "tag"
        read_as.columns[name] = roles.get(name, usual)
    filled = {name: cell for name, cell in fields.items() if cell}
    yield from metric_values(
        named.get("_measurement", ""), tags, filled, named.get("_time", ""), row
    )


def _kind(cell: str) -> str:
    return "double" if cells.is_number(cell) or cell in ("true", "false") else "string"

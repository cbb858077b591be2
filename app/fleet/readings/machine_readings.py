"""A reading that names a machine goes to each of its assets."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from app.ingest.rows import Reading

NO_AGE = "A machine has no age of its own, since its parts differ. Send its meter instead."


def shared_out(
    readings: Iterable[Reading], members: Mapping[str, Sequence[str]]
) -> Iterator[Reading]:
    for reading in readings:
        if reading.asset in members:
            yield from (replace(reading, asset=name) for name in members[reading.asset])
        else:
            yield reading

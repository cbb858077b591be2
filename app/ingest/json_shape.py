"""Refusing JSON by its shape, before it is parsed: parsed, `[],` takes 25 times its bytes."""

import numpy as np

from app.errors import TooLargeError
from app.ingest.limits import DEEPEST_JSON, MOST_JSON_CONTAINERS, MOST_JSON_VALUES

_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{},'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


def check_shape(content: bytes) -> None:
    """Whether it is valid JSON is left to the parser."""
    if len(content) < MOST_JSON_VALUES and _opened(content) <= DEEPEST_JSON:
        return
    marks = _marks_outside_strings(content)
    containers = _opened(marks)
    if containers > MOST_JSON_CONTAINERS or len(marks) - containers > MOST_JSON_VALUES:
        raise TooLargeError(
            f"The JSON holds over {MOST_JSON_VALUES:,} values, or over {MOST_JSON_CONTAINERS:,} "
            "arrays and objects. Send it in parts."
        )
    steps = np.frombuffer(marks.translate(_STEPS, b","), np.int8)
    if steps.cumsum(dtype=np.int32).max(initial=0) > DEEPEST_JSON:
        raise TooLargeError(
            f"The JSON is nested over {DEEPEST_JSON} levels deep. Send it in the form that /docs "
            "shows.",
            code="too_deep",
        )


def _opened(content: bytes) -> int:
    return content.count(b"[") + content.count(b"{")


def _marks_outside_strings(content: bytes) -> bytes:
    """The brackets and commas. Each value is followed by a comma or a closing bracket."""
    if b"\\" in content:
        content = content.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(content.translate(None, _NOT_MARKS), np.uint8)
    quotes = marks == ord('"')
    return bytes(marks[~(np.logical_xor.accumulate(quotes) | quotes)])

"""A text file's bytes to rows of cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain

from app.errors import InvalidInputError, TooLargeError
from app.ingest.files.options import Options, ReadAs, ambiguous
from app.ingest.limits import MOST_CELLS
from app.prognostics.values import Note

SEPARATORS = (",", ";", "\t", "|")
_END = "\ud800"  # marks the end of the file: no decoded text holds it
_NAMED_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Western text in Windows-1252 does not hold, and other code pages read as it do.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{3}|[\ufffdƒ†‡ˆ‰‹›˜ŸŽšŠ¤¦¨¬¯¸]|[A-Za-z][‚„“”•¹³¥£¿¡][A-Za-z]"
)
_KEPT_AS_TEXT = re.compile(
    r'\A="([^"]*)"\Z'
)  # how some exports keep Excel from reformatting a cell
_DECLARED = re.compile(r'\A"?sep=(.)"?[ \t]*(\r\n|\r|\n)', re.IGNORECASE)


def decode(body: bytes, options: Options, read_as: ReadAs) -> str:
    encoding = options.encoding or _marked(body)
    if encoding is None:
        try:
            read_as.encoding = "utf-8"
            return body.decode()
        except UnicodeDecodeError:
            return _legacy(body, read_as)
    read_as.encoding = encoding
    try:
        text = body.decode(encoding)
        text.encode()  # some codecs give lone surrogates, which no answer could hold
        return text.lstrip("\ufeff")
    except (LookupError, ValueError) as error:
        raise InvalidInputError(
            f"The file cannot be read as {encoding} ({error}). Save it as CSV UTF-8, or name its "
            "encoding with ?encoding=windows-1250 or the like."
        ) from None


def separators_of(text: str, options: Options) -> tuple[str, tuple[str, ...]]:
    """The text after any `sep=` line, and the separators to try."""
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    given = _NAMED_SEPARATORS.get(options.separator or "", options.separator)
    given = given or (declared[1] if declared else None)
    if given is not None and (len(given) != 1 or given in '"\r\n\0'):
        raise InvalidInputError(f"separator must be one of {', '.join(_NAMED_SEPARATORS)}.")
    text = unicodedata.normalize("NFC", text)
    return text.rstrip("\x1a\0"), (given,) if given else SEPARATORS


def lines_of(text: str, separator: str) -> Iterator[list[object]]:
    # The reader builds a whole row before its width can be checked. Half may be empty rows.
    if text.count(separator) > 2 * MOST_CELLS:
        raise TooLargeError(f"The file has over {MOST_CELLS:,} cells. Send it in parts.")
    lines = chain(io.StringIO(text, newline=""), [_END])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start, has_wrapped = 1, '="' in text
    try:
        for line in reader:
            if line == [_END]:
                return
            if reader.line_num > start and _swallows_rows(line, separator):
                raise csv.Error("a quoted cell runs on into the rows after it")
            start = reader.line_num + 1
            if has_wrapped:
                line = [_KEPT_AS_TEXT.sub(r"\1", cell.strip()) for cell in line]
            yield [cell.strip().rstrip("\0") for cell in line]
    except csv.Error as error:
        raise InvalidInputError(
            f"The CSV cannot be read from line {start}: {error}. Check its quotes."
        ) from None


def _swallows_rows(line: list[str], separator: str) -> bool:
    """Whether a quote never closes, or a stray one closes it whole rows later."""
    for cell in line:
        breaks = cell.count("\n") or cell.count("\r")
        # In a remark that runs over several lines, a comma has a space after it.
        separators = cell.count(separator) - cell.count(f"{separator} ")
        if breaks and separators >= breaks * max(len(line) - 1, 1):
            return True
    return line[-1].endswith(_END)


def _marked(body: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if body.startswith(mark):
            return encoding
    start = body[:200]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else None


def _legacy(body: bytes, read_as: ReadAs) -> str:
    mixed = body.decode(errors="replace")
    if len(mixed) - len(mixed.encode("ascii", "ignore")) >= 2 * mixed.count("\ufffd"):
        line = mixed.count("\n", 0, mixed.index("\ufffd")) + 1
        raise ambiguous(
            f"The file is UTF-8 but for a byte in line {line}; mend that, or if it is not UTF-8, say so",
            "?encoding=",
        )
    text = body.decode("windows-1252", errors="replace")
    if _NOT_WESTERN.search(text):
        from charset_normalizer import from_bytes

        guess = from_bytes(body[:100_000]).best()
        likely = guess.encoding if guess else "windows-1250"
        raise ambiguous(
            "The file is in an old code page that it does not name",
            f"?encoding={likely}, or the right one,",
        )
    read_as.encoding = "windows-1252"
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    message = (
        f"The file is not UTF-8, and was read as Windows-1252, which gives {word and word[0]!r}. "
        "If that is wrong, send it with ?encoding=windows-1250 or the like."
    )
    read_as.notes.append(Note("encoding_assumed", message))
    return text

"""The words that files use for yes and no, and for how a part's life ended."""

import re
from collections.abc import Sequence

from app.errors import InvalidInputError
from app.ingest.files.columns.column import Column
from app.ingest.files.columns.headings import words_of
from app.ingest.files.columns.numbers import is_missing
from app.ingest.files.layouts import plain
from app.ingest.files.options import ANY_OTHER, BLANK, ambiguous
from app.ingest.files.sheet import Sheet
from app.ingest.repairs import Meaning

YES_NO = {
    **dict.fromkeys("true t yes y 1 1.0 1,0 x ✓ ✔ wahr ja vrai oui verdadero sí si".split(), True),
    **dict.fromkeys("false f no n 0 0.0 0,0 falsch nein faux non falso".split(), False),
}
_MARKS = ("x", "✓", "✔")
_RUNNING = {
    **dict.fromkeys(("on", "run", "running"), True),
    **dict.fromkeys(("off", "stop", "stopped", "idle"), False),
}
_FAILURE = (
    r"fail|breakdown|broke|corrective|correctivo|emergency|unplanned|unscheduled|seized|burnt"
    r"|burned|cracked|fractured|leak|ausfall|ausgefallen|defekt|storung|panne|averia|\bfall[ao]"
    r"|^(cm|em|bd|dead|repair|repaired|reactive|fault|faulty|defective)$"
)
# The first that matches wins, so a denial comes before what it denies.
_PHRASES: tuple[tuple[Meaning | None, str], ...] = (
    (
        "not_failed",
        r"\b(no|not|non|without|kein|nicht) (yet )?(fail|fault|defe|ausf|ausge)|unfailed",
    ),
    (None, rf"(\bplanned|\bscheduled|prevent|inspect|\bnear|\bno\b|\bnot\b).*({_FAILURE})"),
    (None, rf"({_FAILURE}).*(\bplanned|\bscheduled|prevent|avoid|risk|\bno\b|\bnot\b)"),
    ("failed", _FAILURE),
    (None, r"(inspect|check|clean|lubric).*(replac|chang)|\b(not|no|out of)\b"),
    ("inspection", r"inspe[ck]|\binsp\b|lubric|greas|clean|calibrat|adjust|\bcheck|survey|prufung"),
    (
        "end",
        r"^(end|eos|end of \w+|current|(still )?(running|working|installed|in (service|use)))$",
    ),
    ("end", r"^(operating|active|alive|survived|survivor|in betrieb|lauft( noch)?|en service)$"),
    ("not_failed", r"^(s|c|pm|ok|good|susp)$|suspen|censor|prevent|planned|scheduled|predictive"),
    ("not_failed", r"geplant|vorbeugend|praventiv|zensiert|time based"),
)
_PATTERNS = [(meaning, re.compile(pattern)) for meaning, pattern in _PHRASES]
_MOST_ASKED = 12


def flag(cell: object) -> object:
    """True, False, None for an empty cell, or else the cell."""
    word = str(cell).lower()
    return None if is_missing(cell) else YES_NO.get(word, _RUNNING.get(word, cell))


def is_flag(column: Column) -> bool:
    """Whether it holds only yes and no, in any of their spellings.

    F alone may be a failure, and X beside Y is an axis.
    """
    found = {str(cell).lower() for cell in column.sample}
    return bool(found) and found not in ({"f"}, {"x", "y"}) and found <= YES_NO.keys()


def usual_meaning(word: str) -> Meaning | None:
    """Of a word in lower case that speaks for itself, whatever its column is headed."""
    if word == "f":
        return "failed"
    text = words_of(word)
    return next((meaning for meaning, pattern in _PATTERNS if pattern.search(text)), None)


def known_share(column: Column) -> float:
    """Of its cells that are not empty, the share that say how a life ended."""
    if column.kind != "word" or is_flag(column):
        return 0.0
    found = [usual_meaning(str(cell).lower()) is not None for cell in column.sample]
    return sum(found) / len(found)


def meanings(sheet: Sheet, column: Column, *, blanks_allowed: bool = False) -> list[Meaning | None]:
    """What each cell of a `failed` or `censored` column says. None is an empty cell.

    Words that are not known are asked about once, all together.
    """
    sheet.saved(column)
    said, present = sheet.options.words, column.distinct
    known = {word: said.get(word) or _meaning(column, word) for word in present}
    known = {word: meaning or said.get(ANY_OTHER) for word, meaning in known.items()}
    cells = [text.casefold() if text and not is_missing(text) else BLANK for text in column.texts]
    if BLANK in cells:
        only_marks = bool(present) and set(present) <= set(_MARKS)
        unmarked = _yes_or_no(column, says_yes=False) if only_marks else None
        if (blank := said.get(BLANK) or unmarked) or not blanks_allowed:
            known[BLANK] = blank
    sheet.read_as.words |= dict(list(known.items())[:50])
    if unknown := [word for word, meaning in known.items() if meaning is None]:
        raise _question(column, unknown, cells)
    if column.role == "censored" and "1" in present and "1" not in said and not column.said:
        sheet.note(
            "censor_code",
            f"Under {column.heading!r}, 1 was read as a part that had not failed, and 0 as a "
            "failure, as JMP writes it. If 1 is a failure, as Minitab has it by default, send it "
            "with ?words=1:failed,0:not_failed.",
        )
    return [known.get(cell) for cell in cells]


def _meaning(column: Column, word: str) -> Meaning | None:
    """F is a failure beside S or C, and false beside T."""
    present = column.distinct
    if word == "f" and "t" not in present:
        asks_yes_or_no = column.role == "censored" or plain(column.heading) in (
            "failed",
            "failure",
            "fail",
        )
        if asks_yes_or_no and all(YES_NO.get(each) is not None for each in present):
            raise InvalidInputError(
                f"F under {column.heading!r} may mean failed or false. Add ?words=F:failed or "
                "?words=F:not_failed to the URL.",
                code="ambiguous_file",
            )
        return "failed"
    if word in YES_NO:
        # Some packages code a survivor as 1 and a failure as 2.
        in_doubt = word == "1" and "2" in present and "0" not in present
        return None if in_doubt else _yes_or_no(column, says_yes=YES_NO[word])
    return usual_meaning(word)


def _yes_or_no(column: Column, *, says_yes: bool) -> Meaning:
    return "failed" if says_yes != (column.role == "censored") else "not_failed"


def _question(column: Column, unknown: Sequence[str], cells: Sequence[str]) -> InvalidInputError:
    spelt = {
        word: column.texts[cells.index(word)] for word in unknown[:_MOST_ASKED] if word != BLANK
    }
    listed = [spelt.get(word) or word for word in unknown[:_MOST_ASKED]]
    more = f" and {len(unknown) - _MOST_ASKED} more" if len(unknown) > _MOST_ASKED else ""
    cure = ",".join(f"{word}:failed" for word in listed)
    return ambiguous(
        f"Row {cells.index(unknown[0]) + 1}: {column.heading!r} holds words that are not known: "
        f"{', '.join(map(repr, listed))}{more}. Say whether each means failed, not_failed, or an "
        f"inspection that ends no life; {ANY_OTHER} stands for all the rest",
        f"?words={cure}, with the right meanings,",
    )

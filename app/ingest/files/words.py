"""The words that files use for yes and no, failed and working, good and bad."""

from collections.abc import Sequence

from app.errors import InvalidInputError
from app.ingest.files.layouts import plain
from app.ingest.files.numbers import is_missing
from app.ingest.files.options import Options, ambiguous
from app.ingest.gateways.values import OPC_DA_GOOD, OPC_UA_GOOD

_YES_NO = {
    **dict.fromkeys("true t yes y 1 1.0 1,0 x wahr ja vrai oui verdadero sí si".split(), True),
    **dict.fromkeys("false f no n 0 0.0 0,0 falsch nein faux non falso".split(), False),
}
_OUTCOMES = {
    **dict.fromkeys("failed failure fail broken dead".split(), True),
    **dict.fromkeys("s c suspended suspension censored survived running working ok".split(), False),
}
_RUNNING = {
    **dict.fromkeys(("on", "run", "running"), True),
    **dict.fromkeys(("off", "stop", "stopped", "idle"), False),
}


def flag(cell: object) -> object:
    """True, False, None for an empty cell, or else the cell."""
    word = str(cell).lower()
    return None if is_missing(cell) else _YES_NO.get(word, _RUNNING.get(word, cell))


def outcomes(cells: Sequence[object], heading: str, *, censored: bool) -> list[object]:
    """Whether each part failed. F is a failure beside S or C, and false beside T."""
    words = [str(cell).lower() for cell in cells]
    is_false = "t" in words
    yes_or_no = censored or plain(heading) in ("failed", "failure", "fail")
    if yes_or_no and "f" in words and not is_false and not {"s", "c"} & set(words):
        raise InvalidInputError(
            f"F under {heading!r} may mean failed or false. Head the column status if it means "
            "failed, or else write false.",
            code="ambiguous_file",
        )
    found: list[object] = []
    for cell, word in zip(cells, words, strict=True):
        if word == "f" and not is_false:
            found.append(True)
        elif word in _YES_NO:
            found.append(_YES_NO[word] != censored)
        else:
            found.append(None if is_missing(cell) else _OUTCOMES.get(word, cell))
    return found


def good_qualities(cells: Sequence[object], heading: str, options: Options) -> list[bool]:
    """OPC UA calls 0 good, and OPC DA calls it bad. WinCC's validity is good at 1."""
    words = [str(cell).lower() for cell in cells]
    codes = {int(word) for word in words if word.isascii() and word.isdigit() and len(word) < 12}
    system: str | None = options.quality
    if plain(heading) == "validity":
        system = "wincc"
    elif system is None and (plain(heading) == "statuscode" or max(codes, default=0) > 65_535):
        system = "opc_ua"
    elif system is None and 0 in codes and not codes.intersection(OPC_DA_GOOD):
        cause = "A quality of 0 is good in OPC UA, and bad in OPC DA"
        raise ambiguous(cause, "?quality=opc_ua or ?quality=opc_da")
    good = {"wincc": range(1, 2), "opc_ua": OPC_UA_GOOD}.get(system or "", OPC_DA_GOOD)
    accepted = {str(code) for code in codes if code in good} | {"", "true", "ok"}
    return [word in accepted or word.startswith("good") for word in words]

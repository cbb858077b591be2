"""Events as a short message for people, and that message as Slack and Teams take it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.store.queries.events import Event
from app.store.queries.machines import Machine

MOST_LINES = 25
"""Teams takes about 28 KB, and nobody reads more."""
_LONGEST_LINE = 500


@dataclass(frozen=True, slots=True)
class Letter:
    """Plain text."""

    subject: str
    lines: Sequence[str]


def is_urgent(event: Event) -> bool:
    return event.type in ("status_changed", "snooze_ended") and event.data.get("status") == "alarm"


def alarm_letter(events: Sequence[Event], machines: Mapping[str, Machine]) -> Letter:
    names = list(dict.fromkeys(str(event.asset) for event in events))
    more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
    return _letter(f"Alarm: {names[0]}{more}", events, machines)


def digest_letter(events: Sequence[Event], machines: Mapping[str, Machine]) -> Letter:
    """From events that are newest first: the latest of each kind for each asset."""
    latest: dict[tuple[object, ...], Event] = {}
    for event in events:
        latest.setdefault((event.asset, event.population, event.type), event)
    told = sorted(latest.values(), key=lambda x: (x.data.get("status") == "nominal", x.asset or ""))
    return _letter(f"Wearline digest: {len(told):,} change(s)", told, machines)


def _letter(subject: str, events: Sequence[Event], machines: Mapping[str, Machine]) -> Letter:
    lines = [_line(event, machines.get(event.asset or "")) for event in events[:MOST_LINES]]
    if len(events) > MOST_LINES:
        lines.append(f"The Events page has {len(events) - MOST_LINES:,} more.")
    return Letter(subject, lines)


def _line(event: Event, machine: Machine | None) -> str:
    place = [machine.location, machine.id, event.population] if machine else [event.population]
    action, reason = event.data.get("action"), event.data.get("reason")
    advice = f" Advice: {action}. {reason}" if action not in (None, "none") else ""
    return f"{', '.join(filter(None, place))}: {event.message}{advice}"[:_LONGEST_LINE]


def for_slack(letter: Letter) -> dict[str, object]:
    """An incoming webhook's body. With these three escaped, no name can link or mention anyone."""
    text = "\n".join([letter.subject, *letter.lines])
    for sign, escaped in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        text = text.replace(sign, escaped)
    return {"text": text, "mrkdwn": False, "unfurl_links": False}


def for_teams(letter: Letter) -> dict[str, object]:
    """A Workflows webhook's body. A TextRun, unlike a TextBlock, is not read as Markdown."""
    runs = [{"text": letter.subject, "weight": "Bolder"}, *({"text": x} for x in letter.lines)]
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [{"type": "TextRun"} | x]} for x in runs],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}

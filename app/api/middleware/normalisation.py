"""Mending requests before they are routed."""

from urllib.parse import unquote

from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.ingest.limits import MOST_SETTINGS_BYTES

TAKES_ROWS = "wearline.takes_rows"
_JSON = (b"content-type", b"application/json")


class Normalise:
    """Read every body as JSON whatever its label, and keep an encoded slash inside its id.

    `curl -d` and Telegraf both mislabel JSON. Routes that take rows look at the bytes instead.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            if scope["method"] != "GET":
                if not dict(scope["headers"]).get(_JSON[0], b"").startswith(b"multipart/form-data"):
                    others = [header for header in scope["headers"] if header[0] != _JSON[0]]
                    scope["headers"] = [*others, _JSON]
                receive = _limited(scope, receive)
            if b"%" in scope["raw_path"]:
                scope["path"] = _keeping_slashes(scope["raw_path"].decode("latin-1"))
        await self._app(scope, receive, send)


def _limited(scope: Scope, receive: Receive) -> Receive:
    """Hold a body to a small size, unless its route takes rows and has a limit of its own."""
    size = 0

    async def limited() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > MOST_SETTINGS_BYTES and TAKES_ROWS not in scope:
            raise HTTPException(413, "The body is over 1 MB, and only rows may be larger.")
        return message

    return limited


def _keeping_slashes(raw_path: str) -> str:
    """Decode all but the slashes and percent signs inside a segment. `PathId` decodes those."""
    segments = (unquote(segment) for segment in raw_path.split("/"))
    return "/".join(segment.replace("%", "%25").replace("/", "%2F") for segment in segments)

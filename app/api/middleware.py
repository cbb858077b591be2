"""Mending requests before they are routed."""

from urllib.parse import unquote

from starlette.types import ASGIApp, Receive, Scope, Send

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
                others = [header for header in scope["headers"] if header[0] != _JSON[0]]
                scope["headers"] = [*others, _JSON]
            if b"%" in scope["raw_path"]:
                scope["path"] = _keeping_slashes(scope["raw_path"].decode("latin-1"))
        await self._app(scope, receive, send)


def _keeping_slashes(raw_path: str) -> str:
    """Decode all but the slashes and percent signs inside a segment. `PathId` decodes those."""
    segments = (unquote(segment) for segment in raw_path.split("/"))
    return "/".join(segment.replace("%", "%25").replace("/", "%2F") for segment in segments)

"""An id for every request, and a line in the log for writes and failures."""

import logging
import re
import secrets
from collections.abc import Awaitable
from time import perf_counter

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.middleware.access import KEY_ID
from app.logs import request_id

_HEADER = b"x-request-id"
_SANE = re.compile(rb"[\w.:=+/-]{1,128}")
_READS = frozenset({"GET", "HEAD", "OPTIONS"})
LONGEST_PATH = 2_000

logger = logging.getLogger(__name__)


class RequestLog:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        identity = dict(scope["headers"]).get(_HEADER)
        if identity is None or not _SANE.fullmatch(identity):
            identity = secrets.token_hex(8).encode()
        status = 500

        def with_id(message: Message) -> Awaitable[None]:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (_HEADER, identity)]
            return send(message)

        token, start = request_id.set(identity.decode()), perf_counter()
        try:
            await self._app(scope, receive, with_id)
        finally:
            _log(scope, status, perf_counter() - start)
        # Left set after an exception, so that the server's traceback carries the id too.
        request_id.reset(token)


def _log(scope: Scope, status: int, seconds: float) -> None:
    """Never the query string or a header: either can hold a key."""
    if status >= 400:
        level = logging.ERROR if status >= 500 else logging.WARNING
    else:
        level = logging.DEBUG if scope["method"] in _READS else logging.INFO
    if logger.isEnabledFor(level):
        fields = {
            "method": scope["method"],
            "path": scope["path"][:LONGEST_PATH],
            "status": status,
            "milliseconds": round(seconds * 1000, 2),
            "client": scope["client"][0] if scope.get("client") else None,
            "key_id": scope.get(KEY_ID),
        }
        logger.log(level, "request", extra={"fields": fields})

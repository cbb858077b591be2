"""Serving under a sub-path of a proxy, whether or not the proxy takes that off.

Everything between these two sees plain paths, so a key's scope cannot be got round by a prefix.
"""

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class StripPrefix:
    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"] == self._prefix:
            # The dashboard's addresses are relative to the folder.
            return await RedirectResponse(f"{self._prefix}/")(scope, receive, send)
        if scope["type"] == "http" and scope["raw_path"].startswith(f"{self._prefix}/".encode()):
            scope["path"] = scope["path"][len(self._prefix) :]
            scope["raw_path"] = scope["raw_path"][len(self._prefix) :]
        return await self._app(scope, receive, send)


class RestorePrefix:
    """For the router, which makes /docs and redirects from it."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        prefix = self._prefix.encode()

        async def located(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [
                    (name, prefix + x if name == b"location" and x.startswith(b"/") else x)
                    for name, x in message["headers"]
                ]
            await send(message)

        if scope["type"] == "http":
            scope["root_path"], scope["path"] = self._prefix, self._prefix + scope["path"]
        await self._app(scope, receive, located)

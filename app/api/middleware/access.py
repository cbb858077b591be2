"""Who is let in: holders of a key or, until there is one, this machine alone."""

import ipaddress
import re
from base64 import b64decode
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from http import HTTPStatus
from urllib.parse import parse_qsl

from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api import scopes
from app.api.responses.problems import problem
from app.fleet.keys import Keyring
from app.settings import Settings

KEY_ID, KEY_NAME = "wearline.key_id", "wearline.key_name"
_HOST = re.compile(rb"(?:\[([^\]]+)\]|([^:]+))(?::\d+)?")
_MAKE_A_KEY = "Make a key with `wearline keys create`"


class AccessControl:
    """It must see the path as the router will, so it sits inside `Normalise`."""

    def __init__(self, app: ASGIApp, keyring: Keyring, settings: Settings) -> None:
        self._app, self._keyring = app, keyring
        self._anyone = settings.allow_anyone_without_a_key
        self._origins = frozenset(origin.encode() for origin in settings.origins)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http":
            refusal = self._by_key(scope) if self._keyring.locked else self._by_place(scope)
        await (refusal or self._app)(scope, receive, send)

    def _by_key(self, scope: Scope) -> Response | None:
        needed = scopes.needed(scope["method"], scope["path"])
        if needed is None:
            return None
        detail = "This needs an API key. Send it as `Authorization: Bearer <key>`."
        for secret in _offered(scope):
            if grant := self._keyring.find(secret):
                scope[KEY_ID], scope[KEY_NAME] = grant.key_id, grant.name
                if needed in grant.scopes:
                    return None
                detail = f"This key lacks the {needed} scope. {_MAKE_A_KEY} and `--scope {needed}`."
                return _refuse(scope, 403, "missing_scope", detail)
            detail = f"This API key is unknown or revoked. {_MAKE_A_KEY}."
        if scope["path"] == scopes.FEED_PATH:
            # A calendar can send no header, and its address gets about, so only a weak key will do.
            for secret in _in_query(scope, "key"):
                if (grant := self._keyring.find(secret)) and grant.scopes == {needed}:
                    scope[KEY_ID] = grant.key_id
                    return None
                detail = "In an address, only a key with the read scope and no other is taken."
        return _refuse(scope, 401, "unauthorized", detail)

    def _by_place(self, scope: Scope) -> Response | None:
        headers = dict(scope["headers"])
        if not self._anyone:
            if not (scope.get("client") and is_loopback(scope["client"][0])):
                detail = (
                    f"With no API key, only the service's own machine is served. {_MAKE_A_KEY}."
                )
                return _refuse(scope, 403, "not_loopback", detail)
            # A page can point its own name at 127.0.0.1, but cannot change the name it sends.
            if not _names_loopback(headers.get(b"host", b"localhost")):
                detail = f"With no API key, the Host must be localhost or 127.0.0.1. {_MAKE_A_KEY}."
                return _refuse(scope, 403, "foreign_host", detail)
        if self._from_foreign_page(scope, headers):
            detail = (
                "With no API key, another site's pages may not call the service. "
                "List the site in WEARLINE_CORS_ORIGINS."
            )
            return _refuse(scope, 403, "foreign_origin", detail)
        return None

    def _from_foreign_page(self, scope: Scope, headers: Mapping[bytes, bytes]) -> bool:
        if (origin := headers.get(b"origin")) is not None:
            host = headers.get(b"host", b"")
            own = origin in (b"http://" + host, b"https://" + host)
            return not own and origin not in self._origins
        # Images, scripts and links send no Origin. Another port of localhost is "same-site".
        if headers.get(b"sec-fetch-site", b"none") in (b"none", b"same-origin"):
            return False
        is_link = headers.get(b"sec-fetch-mode") == b"navigate"
        return not (is_link and scopes.needed(scope["method"], scope["path"]) is None)


@lru_cache(maxsize=256)
def is_loopback(host: str) -> bool:
    """No name is looked up: only `localhost` and loopback addresses count."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _names_loopback(host_header: bytes) -> bool:
    found = _HOST.fullmatch(host_header)
    return found is not None and is_loopback((found[1] or found[2]).decode("latin-1"))


def _offered(scope: Scope) -> Iterator[bytes]:
    for name, value in scope["headers"]:
        if name == b"x-api-key":
            yield value
        elif name == b"authorization":
            scheme, _, rest = value.partition(b" ")
            scheme, rest = scheme.lower(), rest.strip()
            if scheme in (b"bearer", b"token"):
                yield rest
            elif scheme == b"basic":
                with suppress(ValueError):
                    yield b64decode(rest).partition(b":")[2]
    if scope["path"] in scopes.INFLUX_V1_PATHS:
        yield from _in_query(scope, "p")


def _in_query(scope: Scope, wanted: str) -> list[bytes]:
    query = parse_qsl(scope["query_string"].decode("latin-1"))
    return [value.encode() for name, value in query if name == wanted]


def _refuse(scope: Scope, status: int, code: str, detail: str) -> Response:
    # Never a Basic challenge: a browser would keep the key, and send it for any site's page.
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    if scope["path"] in scopes.INFLUX_PATHS:
        body = {"error": detail, "code": HTTPStatus(status).name.lower(), "message": detail}
        return JSONResponse(body, status, headers)
    return problem(status, code, detail, headers=headers)

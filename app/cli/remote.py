"""Talking to a running server, and the exit codes that say how it went."""

import json
import os
from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Annotated, Any, NoReturn
from urllib.parse import quote

import typer

Url = Annotated[str, typer.Option(envvar="WEARLINE_URL", help="The server.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")]
LOCAL = "http://127.0.0.1:8000"


class Exit(IntEnum):
    """2 is a wrong command line."""

    REFUSED = 1
    UNREACHABLE = 3
    ROWS_REJECTED = 4
    STATUS_REACHED = 5


def fail(message: str, code: Exit) -> NoReturn:
    typer.echo(f"wearline: {message}", err=True)
    raise typer.Exit(code)


def segment(name: str) -> str:
    return quote(name, safe="")


def print_json(answer: object) -> None:
    typer.echo(json.dumps(answer, indent=2))


class Remote:
    def __init__(self, url: str) -> None:
        self._url = (url if "://" in url else f"http://{url}").rstrip("/")

    def call(
        self,
        method: str,
        path: str,
        query: Mapping[str, str | float | None] | None = None,
        body: bytes | Iterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
        files: Mapping[str, bytes] | None = None,
    ) -> Any:
        import httpx

        key = os.environ.get("WEARLINE_API_KEY", "").strip()
        if not (key.isascii() and key.isprintable()):
            fail("WEARLINE_API_KEY holds a character that no key has. Copy it again.", Exit.REFUSED)
        sent = {**({"Authorization": f"Bearer {key}"} if key else {}), **(headers or {})}
        given = {name: value for name, value in (query or {}).items() if value is not None}
        try:
            response = httpx.request(
                method,
                self._url + path,
                params=given,
                content=body,
                files=files,
                headers=sent,
                timeout=600,
                # A proxy is for other hosts.
                trust_env=httpx.URL(self._url).host not in ("127.0.0.1", "localhost", "::1"),
            )
            answer = response.json()
        except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
            fail(
                f"No Wearline answers at {self._url} ({type(error).__name__}). Start one with "
                "`wearline serve`, or give --url.",
                Exit.UNREACHABLE,
            )
        if response.is_error:
            code = Exit.UNREACHABLE if response.is_server_error else Exit.REFUSED
            detail = str(answer.get("detail", answer) if isinstance(answer, dict) else answer)
            if isinstance(answer, dict) and answer.get("code") == "ambiguous_file":
                detail += " Here, write ?name=value as -o 'name=value'."
            fail(detail, code)
        return answer

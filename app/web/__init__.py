"""The dashboard: static files that show what the API returns."""

from importlib.util import find_spec
from os import stat_result
from pathlib import Path

from fastapi import FastAPI
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

STATIC = Path(__file__).parent / "static"
# Plotly styles its charts inline. Nothing may come from, or go to, another host.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        if path.endswith(".js"):  # Windows' registry can call these plain text
            response.headers["Content-Type"] = "text/javascript; charset=utf-8"
        return response

    def lookup_path(self, path: str) -> tuple[str, stat_result | None]:
        if path == "plotly.js" and (package := find_spec("plotly")) and package.origin:
            file = Path(package.origin).parent / "package_data" / "plotly.min.js"
            return str(file), file.stat()
        return super().lookup_path(path)


async def _page(_: Request) -> Response:
    return FileResponse(
        STATIC / "index.html", headers=_HEADERS | {"Content-Security-Policy": POLICY}
    )


def install(app: FastAPI) -> None:
    app.add_route("/", _page, include_in_schema=False)
    app.mount("/static", GZipMiddleware(_Files(directory=STATIC), compresslevel=1))

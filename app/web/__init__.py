"""The dashboard, which is static files that show what the API returns; and the manual."""

from importlib.util import find_spec
from os import stat_result
from pathlib import Path

from fastapi import FastAPI
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from app.errors import NotFoundError
from app.manual.rendering import files, page

STATIC = Path(__file__).parent / "static"
# Plotly styles its charts inline. Nothing may come from, or go to, another host.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
_LIBRARIES = {
    "plotly.js": ("plotly", "package_data/plotly.min.js"),
    "vue.js": ("trame_client", "module/vue3-www/vue.global.js"),
}
"""Browser libraries come inside Python packages, so that pip alone installs them."""


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        if path.endswith(".js"):  # Windows' registry can call these plain text
            response.headers["Content-Type"] = "text/javascript; charset=utf-8"
        return response

    def lookup_path(self, path: str) -> tuple[str, stat_result | None]:
        name, place = _LIBRARIES.get(path, ("", ""))
        if name and (package := find_spec(name)) and package.origin:
            file = Path(package.origin).parent / place
            return str(file), file.stat()
        return super().lookup_path(path)


async def _page(_: Request) -> Response:
    return FileResponse(
        STATIC / "index.html", headers=_HEADERS | {"Content-Security-Policy": POLICY}
    )


def _manual(request: Request) -> Response:
    path = files().get(request.path_params["address"])
    if path is None:
        raise NotFoundError("The manual has no such page. /manual/ lists them.")
    if path.suffix != ".md":
        return FileResponse(path, headers=_HEADERS)
    return HTMLResponse(page(path), headers=_HEADERS | {"Content-Security-Policy": POLICY})


def install(app: FastAPI) -> None:
    app.add_route("/", _page, include_in_schema=False)
    app.add_route("/manual/{address:path}", _manual, include_in_schema=False)
    app.mount("/static", GZipMiddleware(_Files(directory=STATIC), compresslevel=1))

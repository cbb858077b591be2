"""Lists as pages, and tables as CSV."""

import csv
import io
from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeVar

import orjson
from fastapi import Depends, Query, Request, Response
from pydantic import BaseModel

from app.store.database import Page, Window

Item = TypeVar("Item")

CSV_TOO: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/csv": {"schema": {"type": "string"}}}}
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


async def _wants_csv(
    request: Request,
    format: Annotated[
        Literal["json", "csv"] | None, Query(description="Or send `Accept: text/csv`.")
    ] = None,
) -> bool:
    return format == "csv" if format else "text/csv" in request.headers.get("accept", "")


WantsCsv = Annotated[bool, Depends(_wants_csv)]


def page_headers(request: Request, page: Page[Item], window: Window) -> dict[str, str]:
    headers = {"X-Total-Count": str(page.total)}
    end = window.offset + len(page.items)
    if end < page.total:
        # A reference that is only a query keeps the path, behind any proxy.
        headers["Link"] = f'<?{request.url.include_query_params(offset=end).query}>; rel="next"'
    return headers


class Pager:
    """A page's items as the body, and its place in the list as headers."""

    def __init__(self, request: Request, response: Response, window: Window) -> None:
        self._request, self._response, self.window = request, response, window

    def __call__(self, page: Page[Item]) -> list[Item]:
        self._response.headers.update(page_headers(self._request, page, self.window))
        return page.items


def csv_response(row_type: type[BaseModel], rows: Iterable[BaseModel], name: str) -> Response:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(row_type.model_fields)
    writer.writerows(map(_cell, row.model_dump(mode="json").values()) for row in rows)
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return Response(text.getvalue(), headers=headers, media_type="text/csv")


def _cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, bool | dict | list):
        return orjson.dumps(value).decode()
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return "'" + value
    return value

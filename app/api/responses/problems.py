"""Every error as an RFC 9457 problem document."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.api.schemas.common import FieldError, Problem
from app.errors import ConflictError, NotFoundError, TooLargeError, UnavailableError, WearlineError
from app.ingest.files.options import FileError, ReadAs

MEDIA_TYPE = "application/problem+json"
RETRY_SECONDS = 5
_STATUSES: dict[type[WearlineError], int] = {
    NotFoundError: 404,
    ConflictError: 409,
    TooLargeError: 413,
    UnavailableError: 503,
}
_CURES = {
    400: "The body cannot be read. Send JSON in UTF-8.",
    404: "There is no such route. /docs lists them.",
    405: "This route does not take that method. /docs lists those that it does.",
}


def problem(
    status: int,
    code: str,
    detail: str,
    errors: list[FieldError] | None = None,
    headers: Mapping[str, str] | None = None,
    read_as: ReadAs | None = None,
) -> Response:
    document = Problem(
        type=f"urn:wearline:problem:{code}",
        title=HTTPStatus(status).phrase,
        status=status,
        code=code,
        detail=_encodable(detail),
        errors=errors,
        read_as=None if read_as is None else asdict(read_as),
    )
    return Response(document.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def problem_of(error: WearlineError) -> Response:
    status = _STATUSES.get(type(error), 422)
    headers = {"Retry-After": str(RETRY_SECONDS)} if status == 503 else None
    read_as = error.read_as if isinstance(error, FileError) else None
    return problem(status, error.code, error.message, headers=headers, read_as=read_as)


def as_request_error(
    error: ValidationError, place: tuple[str, ...] = ("query",)
) -> RequestValidationError:
    """For what a route checks by hand."""
    return RequestValidationError([{**x, "loc": (*place, *x["loc"])} for x in error.errors()])


def install(app: FastAPI) -> None:
    @app.exception_handler(WearlineError)
    async def _ours(_: Request, error: WearlineError) -> Response:
        return problem_of(error)

    @app.exception_handler(RequestValidationError)
    async def _invalid(_: Request, error: RequestValidationError) -> Response:
        return _invalid_fields(error.errors())

    @app.exception_handler(HTTPException)
    async def _http(_: Request, error: HTTPException) -> Response:
        status = error.status_code
        detail = _CURES.get(status, error.detail)
        return problem(status, HTTPStatus(status).name.lower(), detail, headers=error.headers)

    @app.exception_handler(ClientDisconnect)
    async def _gone(_: Request, error: ClientDisconnect) -> Response:
        return problem(400, "bad_request", "The body broke off. Nothing was stored.")

    @app.exception_handler(Exception)
    async def _fault(_: Request, error: Exception) -> Response:
        detail = "This is a fault in Wearline. Please report it, with the service's log."
        return problem(500, "internal_error", detail)


def _invalid_fields(found: Sequence[Mapping[str, Any]]) -> Response:
    if found[0]["type"] == "json_invalid":
        cause = f"{found[0]['ctx']['error']} at character {found[0]['loc'][-1]}"
        detail = f"The body is not valid JSON: {cause}. Check its quotes, commas and brackets."
        return problem(422, "invalid_json", detail)
    errors = [
        FieldError(
            field=_encodable(".".join(map(str, each["loc"][1:] or each["loc"]))),
            message="there is no such field; check its spelling in /docs"
            if each["type"] == "extra_forbidden"
            else _encodable(each["msg"].removeprefix("Value error, ")),
        )
        for each in found[:20]
    ]
    detail = " ".join(f"{each.field}: {each.message}." for each in errors)
    return problem(422, "invalid_input", detail, errors)


def _encodable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which UTF-8 cannot."""
    return text.encode(errors="backslashreplace").decode()

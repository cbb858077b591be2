"""Reading a request's body: within its limit, and unpacked."""

import zlib
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from fastapi import Request, Response
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.requests import ClientDisconnect
from starlette.types import Message

from app.api.middleware.normalisation import TAKES_ROWS
from app.api.requests.upload_queue import UploadQueue
from app.errors import InvalidInputError, TooLargeError
from app.ingest.json_shape import check_shape
from app.ingest.limits import LARGE_UPLOAD_BYTES, MOST_BODY_BYTES, MOST_UNPACKED_BYTES

BROKEN_GZIP = "invalid_gzip"
FAILURES = "wearline.failures"
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS


class JsonRoute(APIRoute):
    """A route whose JSON body is checked for its nesting before FastAPI parses it."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[object, object, Response]]:
        handle = super().get_route_handler()

        async def checked(request: Request) -> Response:
            check_shape(await request.body())
            return await handle(request)

        return handle if self.body_field is None else checked


@asynccontextmanager
async def body_of_rows(request: Request) -> AsyncIterator[bytes]:
    """The body, or its one file, unpacked. A large one has its turn until the block ends."""
    request.scope[TAKES_ROWS] = True
    encoding = request.headers.get("content-encoding", "").lower()
    if encoding not in ("", "identity", "gzip", "x-gzip", "deflate"):
        raise InvalidInputError("Of the content encodings, only gzip and deflate can be read.")
    turns: UploadQueue = request.app.state.turns
    async with AsyncExitStack() as held:
        body = await _receive(request, lambda: held.enter_context(turns.place()))
        large = len(body) > LARGE_UPLOAD_BYTES
        if request.headers.get("content-type", "").startswith("multipart/form-data"):
            body = await _only_file(request, body)
        packed = body.startswith(b"\x1f\x8b") or encoding == "deflate"
        if packed and not large:
            with suppress(TooLargeError):
                body, packed = await run_in_threadpool(inflate, body, LARGE_UPLOAD_BYTES), False
        # A small workbook can unpack to a large one.
        if large or packed or body.startswith(b"PK\x03\x04") or FAILURES in request.scope:
            if not large:
                held.enter_context(turns.place())
            await held.enter_async_context(turns.turn())
        yield await run_in_threadpool(inflate, body) if packed else body


async def _receive(request: Request, on_large: Callable[[], object]) -> bytes:
    too_large = f"The body is over {MOST_BODY_BYTES // 2**20} MB. Send it in parts."
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and int(stated) > MOST_BODY_BYTES:
        raise TooLargeError(too_large)
    size, chunks, more = 0, [], True
    while more:
        message = await request.receive()
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunks.append(message.get("body", b""))
        before, size, more = size, size + len(chunks[-1]), message.get("more_body", False)
        if size > MOST_BODY_BYTES:
            raise TooLargeError(too_large)
        if before <= LARGE_UPLOAD_BYTES < size:
            on_large()
    return b"".join(chunks)


async def _only_file(request: Request, body: bytes) -> bytes:
    async def replay() -> Message:
        return {"type": "http.request", "body": body}

    async with Request(request.scope, replay).form(max_files=5, max_fields=20) as form:
        files = [part for part in form.values() if isinstance(part, UploadFile)]
        failures = form.get("failures") if len(files) == 2 else None
        own = [file for file in files if file is not failures]
        if len(own) != 1 or len(form.multi_items()) != len(files):
            raise InvalidInputError(
                "Send one file, as `curl -F file=@name.csv`, with options in the URL. A repair log "
                "may have a second, as `-F failures=@name.csv`."
            )
        if isinstance(failures, UploadFile):
            request.scope[FAILURES] = await failures.read()
        return await own[0].read()


def inflate(body: bytes, limit: int = MOST_UNPACKED_BYTES) -> bytes:
    """Stop at the limit, so that a small body cannot fill the memory."""
    parts, room = [], limit
    while body:
        stream = zlib.decompressobj(_GZIP_OR_ZLIB)
        try:
            parts.append(stream.decompress(body, room + 1))
        except zlib.error as error:
            raise InvalidInputError(
                f"The body is not valid gzip ({error}). Send it again.", code=BROKEN_GZIP
            ) from None
        room -= max(len(parts[-1]), 65_536)
        if room < 0:
            raise TooLargeError(f"The body unpacks to over {limit // 2**20} MB. Send it in parts.")
        if not stream.eof:
            raise InvalidInputError("The gzip body is cut short. Send it again.", code=BROKEN_GZIP)
        body = stream.unused_data
    return b"".join(parts)

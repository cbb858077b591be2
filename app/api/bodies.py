"""Reading a request's body: within its limit, and unpacked."""

import zlib
from collections.abc import Callable, Coroutine

from fastapi import Request, Response
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import Receive

from app.errors import InvalidInputError, TooLargeError
from app.ingest.json_shape import check_shape
from app.ingest.limits import MOST_UNPACKED_BYTES

_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS


class JsonRoute(APIRoute):
    """A route whose JSON body is checked for its nesting before FastAPI parses it."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[object, object, Response]]:
        handle = super().get_route_handler()

        async def checked(request: Request) -> Response:
            check_shape(await request.body())
            return await handle(request)

        return handle if self.body_field is None else checked


async def receive_body(headers: Headers, receive: Receive, limit: int) -> bytes:
    stated = headers.get("content-length", "")
    size, chunks, more = 0, [], True
    while more:
        if size > limit or (stated.isdecimal() and int(stated) > limit):
            break
        message = await receive()
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunks.append(message.get("body", b""))
        size, more = size + len(chunks[-1]), message.get("more_body", False)
    if more or size > limit:
        raise TooLargeError(f"The body is over {limit // 2**20} MB. Send it in parts.")
    return b"".join(chunks)


async def unpacked(body: bytes, encoding: str, limit: int = MOST_UNPACKED_BYTES) -> bytes:
    if encoding.lower() not in ("", "identity", "gzip", "x-gzip", "deflate"):
        raise InvalidInputError("Of the content encodings, only gzip and deflate can be read.")
    if body.startswith(b"\x1f\x8b") or encoding.lower() == "deflate":
        return await run_in_threadpool(inflate, body, limit)
    return body


def inflate(body: bytes, limit: int = MOST_UNPACKED_BYTES) -> bytes:
    """Stop at the limit, so that a small body cannot fill the memory."""
    parts, room = [], limit
    while body:
        stream = zlib.decompressobj(_GZIP_OR_ZLIB)
        try:
            parts.append(stream.decompress(body, room + 1))
        except zlib.error as error:
            raise InvalidInputError(
                f"The body is not valid gzip ({error}). Send it again."
            ) from None
        room -= max(len(parts[-1]), 65_536)
        if room < 0:
            raise TooLargeError(f"The body unpacks to over {limit // 2**20} MB. Send it in parts.")
        if not stream.eof:
            raise InvalidInputError("The gzip body is cut short. Send it again.")
        body = stream.unused_data
    return b"".join(parts)

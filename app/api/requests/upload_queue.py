"""Large uploads take turns, so that together they need little more memory than one."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from app.errors import UnavailableError
from app.ingest.limits import MOST_LARGE_UPLOADS


class UploadQueue:
    """One application's queue. Only its event loop uses it."""

    def __init__(self) -> None:
        self._places_taken = 0
        self._turn = asyncio.Lock()

    @contextmanager
    def place(self) -> Iterator[None]:
        """Leave to hold a large body as it was sent. A slow sender holds up nobody with this."""
        if self._places_taken >= MOST_LARGE_UPLOADS:
            raise UnavailableError(
                f"{MOST_LARGE_UPLOADS} large uploads are under way. Nothing was stored. Send this "
                "one again when one has ended, or in parts of under 1 MB.",
                code="uploads_busy",
            )
        self._places_taken += 1
        try:
            yield
        finally:
            self._places_taken -= 1

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        """Leave to unpack, parse and store it, which takes up to 35 times its size."""
        async with self._turn:
            yield

"""Serving the application."""

import logging
import os
import socket
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import uvicorn

from app.api.application import create_app
from app.api.middleware.access import is_loopback
from app.api.mqtt.subscriber import subscription
from app.errors import InvalidInputError, UnavailableError
from app.fleet.plant import Plant
from app.fleet.worker.children import Supervised, own_plant
from app.garbage import collect_seldom
from app.settings import Settings

logger = logging.getLogger(__name__)

_UPGRADE_WARNINGS = ("Unsupported upgrade request", "No supported WebSocket library")


def check_exposure(host: str, settings: Settings, has_keys: Callable[[], bool]) -> None:
    """Refuse to listen beyond this machine with no key, unless told to."""
    if is_loopback(host) or settings.admin_key or has_keys():
        return
    if not settings.allow_anyone_without_a_key:
        raise InvalidInputError(
            f"There is no API key, so anyone who reaches {host} could read and change everything. "
            "Set WEARLINE_ADMIN_KEY to a key from `openssl rand -hex 24`, or, for `serve`, run "
            "`wearline keys create NAME --scope admin` first. To listen openly all the same, "
            "add --allow-anyone-without-a-key."
        )
    logger.warning("there is no API key: anyone who reaches %s can change everything", host)


def listen(host: str, port: int) -> socket.socket:
    """Take the port first, so that a taken one is a clear error before any other work."""
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise UnavailableError(
            f"Cannot listen on {host}:{port} ({error.strerror}). Choose another --host or --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(plant: Plant, listener: socket.socket, workers: int = 1) -> None:
    """This process is one of the `workers`. It alone subscribes, and starts the background work."""
    with ExitStack() as stack:
        folder, others = None, []
        if workers > 1:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wearline-")))
            words = ["app.api.server", str(listener.fileno()), str(folder)]
            plain = plant.settings.model_copy(update={"worker": "none"})
            for _ in range(workers - 1):
                others.append(Supervised(plain, words, [listener.fileno()]))
                stack.callback(others[-1].stop, None)
        server = _server(plant, folder, others)
        stack.enter_context(subscription(plant, listener.getsockname()[1]))
        server.run([listener])


class _Server(uvicorn.Server):
    """All of a server's processes stop taking connections together."""

    others: Sequence[Supervised] = ()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for other in self.others:
            other.ask_to_stop()
        await super().shutdown(sockets)


def _serve_beside(descriptor: int, folder: Path) -> None:
    """A further process on the same port, which finishes its requests when its input ends."""
    with closing(own_plant()) as plant:
        server = _server(plant, folder, [])

        def watch() -> None:
            while os.read(sys.stdin.fileno(), 4096):
                pass
            server.should_exit = True

        threading.Thread(target=watch, daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run([socket.socket(fileno=descriptor)])


def _server(plant: Plant, folder: Path | None, others: Sequence[Supervised]) -> uvicorn.Server:
    config = uvicorn.Config(
        create_app(plant, folder),
        # httptools loses the body of a POST that asks to upgrade to HTTP/2, as Java's client does.
        http="h11",
        ws="none",
        # A client that sends just as we close loses its request. Java's waits for 20 minutes.
        timeout_keep_alive=plant.settings.keep_alive_seconds,
        access_log=False,
        log_config=None,
    )
    # Java's client asks for that upgrade with every post, and works well without it.
    logging.getLogger("uvicorn.error").addFilter(
        lambda record: not record.getMessage().startswith(_UPGRADE_WARNINGS)
    )
    collect_seldom()
    server = _Server(config)
    server.others = others
    return server


if __name__ == "__main__":
    _serve_beside(int(sys.argv[1]), Path(sys.argv[2]))

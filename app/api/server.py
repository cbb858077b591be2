"""Serving the application."""

import socket

import uvicorn

from app.api.application import create_app
from app.api.mqtt import subscription
from app.errors import UnavailableError
from app.fleet.plant import Plant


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


def serve(plant: Plant, listener: socket.socket) -> None:
    config = uvicorn.Config(
        create_app(plant),
        # httptools loses the body of a POST that asks to upgrade to HTTP/2, as Java's client does.
        http="h11",
        ws="none",
        access_log=False,
        log_level="warning",
    )
    with subscription(plant, listener.getsockname()[1]):
        uvicorn.Server(config).run([listener])

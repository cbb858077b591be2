"""One HTTP POST to a webhook's receiver.

This uses http.client because it can be handed a socket to the address that was checked, and
because it follows no redirect, reads no proxy setting and logs no URL.
"""

import socket
import ssl
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from email.utils import parsedate_to_datetime
from functools import cache
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException

from app.errors import InvalidInputError
from app.fleet.alerts import destinations
from app.fleet.alerts.destinations import Destination
from app.store.queries.deliveries import DeliveryResult

CONNECT_SECONDS = 3.0
ANSWER_SECONDS = 10.0
MOST_ADDRESSES = 3
LONGEST_WAIT_SECONDS = 86_400
GONE = 'The receiver answered 410, so the webhook is disabled. PATCH it with "enabled": true.'


def post(url: str, headers: Mapping[str, str], body: bytes) -> DeliveryResult:
    """Errors are in fixed words, since an exception's own text can hold the URL."""
    try:
        destination = destinations.parse(url)
        with connect(destination.host, destination.port) as channel:
            status, wait = _exchange(channel, destination, headers, body)
    except InvalidInputError as error:
        return DeliveryResult(None, error.message)
    except socket.gaierror:
        return DeliveryResult(None, "The host's name was not found. Check the url.")
    except ssl.SSLCertVerificationError:
        return DeliveryResult(None, "The receiver's certificate is not trusted. See SSL_CERT_FILE.")
    except (OSError, HTTPException, ValueError):
        return DeliveryResult(None, "No HTTP answer came in time. Check the url and the receiver.")
    if 200 <= status < 300:
        return DeliveryResult(status, None)
    if 300 <= status < 400:
        return DeliveryResult(
            status, "Redirects are not followed. Set the url to the final address."
        )
    if status == HTTPStatus.GONE:
        return DeliveryResult(status, GONE)
    return DeliveryResult(
        status, f"The receiver answered {status}. Look in its log.", _seconds(wait)
    )


def _seconds(retry_after: str) -> float | None:
    """It is a number of seconds, or a date."""
    try:
        if retry_after.isdecimal():
            return min(int(retry_after), LONGEST_WAIT_SECONDS)
        wait = parsedate_to_datetime(retry_after).timestamp() - time.time()
    except (ValueError, OverflowError):
        return None
    return min(max(wait, 0.0), LONGEST_WAIT_SECONDS)


def connect(host: str, port: int) -> socket.socket:
    """To an address that the name has now, unless any of them is link-local."""
    addresses = [str(x[4][0]) for x in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    destinations.refuse_link_local(addresses)
    return _connect(addresses[:MOST_ADDRESSES], port)


def _connect(addresses: Sequence[str], port: int) -> socket.socket:
    for address in addresses[:-1]:
        with suppress(OSError):
            return socket.create_connection((address, port), CONNECT_SECONDS)
    return socket.create_connection((addresses[-1], port), CONNECT_SECONDS)


def _exchange(
    channel: socket.socket, destination: Destination, headers: Mapping[str, str], body: bytes
) -> tuple[int, str]:
    """The answer's status and its Retry-After. Its body is never read."""
    with ExitStack() as stack:
        # A socket's timeout is for each read, so it would not stop an answer that trickles.
        watchdog = threading.Timer(ANSWER_SECONDS, _cut, [stack.enter_context(channel.dup())])
        watchdog.daemon = True
        watchdog.start()
        stack.callback(watchdog.cancel)
        channel.settimeout(ANSWER_SECONDS)
        connection = stack.enter_context(
            closing(HTTPConnection(destination.host, destination.port))
        )
        if destination.secure:
            connection.default_port = 443
            channel = tls().wrap_socket(channel, server_hostname=destination.host)
        connection.sock = channel
        connection.request("POST", destination.target, body, headers)
        with connection.getresponse() as response:
            return response.status, response.getheader("retry-after", "").strip()


def _cut(channel: socket.socket) -> None:
    with suppress(OSError):
        channel.shutdown(socket.SHUT_RDWR)


@cache
def tls() -> ssl.SSLContext:
    return ssl.create_default_context()

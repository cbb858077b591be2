"""Where a webhook may point. Nothing here looks a name up or makes a connection."""

import socket
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import quote, urlsplit

from app.errors import InvalidInputError

_PORTS = {"http": 80, "https": 443}
# IPv6 addresses that end in an IPv4 one: mapped, compatible, translated and NAT64.
_CARRIERS = [ip_network(f"{x}/96") for x in ("::ffff:0:0", "::", "::ffff:0:0:0", "64:ff9b::")]


@dataclass(frozen=True, slots=True, repr=False)
class Destination:
    secure: bool
    host: str
    port: int
    target: str


def parse(url: str) -> Destination:
    """Its errors never repeat the URL, which can hold a token."""
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna").decode()
        port = _PORTS[parts.scheme] if parts.port is None else parts.port
        target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
        target = quote(target, safe="%/?:@!$&'()*+,;=[]")
    except (ValueError, KeyError):
        raise _malformed() from None
    spaced = " " in url + host or not (url + host).isprintable()
    if parts.scheme not in _PORTS or not host or not port or spaced or "@" in parts.netloc:
        raise _malformed()
    refuse_link_local([host])
    return Destination(parts.scheme == "https", host, port, target)


def refuse_link_local(hosts: Iterable[str]) -> None:
    if any(map(is_link_local, hosts)):
        raise InvalidInputError(
            "The destination is a link-local address, where cloud hosts keep their credentials. "
            "Give the receiver's ordinary address.",
            code="link_local_destination",
        )


def is_link_local(host: str) -> bool:
    """Whether this spells a link-local address. A name does not: check what it resolves to."""
    address = _address(host.partition("%")[0].rstrip("."))
    if isinstance(address, IPv6Address):
        if any(address in network for network in _CARRIERS):
            address = IPv4Address(address.packed[-4:])
        else:
            address = address.sixtofour or address
    return address is not None and address.is_link_local


def _address(text: str) -> IPv4Address | IPv6Address | None:
    with suppress(ValueError):
        return ip_address(text)
    # The C library also takes octal, hexadecimal and fewer than four parts.
    with suppress(OSError, ValueError):
        return IPv4Address(socket.inet_aton(text))
    return None


def _malformed() -> InvalidInputError:
    return InvalidInputError(
        "The url must begin with http:// or https:// and name a host, with no spaces, user name "
        "or password. An example is https://cmms.example/hooks/wearline.",
        code="invalid_destination",
    )

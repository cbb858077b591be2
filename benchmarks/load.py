"""Keeping a server on loopback busy over many connections, for a bounded time."""

import selectors
import socket
import time
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path


def requests_per_second(
    port: int, paths: Sequence[str], duration: float, connections: int = 16
) -> float:
    """GET these paths in turn. Each answer is one JSON object, so a closing brace ends it."""
    requests = cycle(
        f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n\r\n".encode() for path in paths
    )
    sockets = [socket.create_connection(("127.0.0.1", port)) for _ in range(connections)]
    with selectors.DefaultSelector() as selector:
        for each in sockets:
            each.sendall(next(requests))
            selector.register(each, selectors.EVENT_READ, each)
        done, start = 0, time.perf_counter()
        while (elapsed := time.perf_counter() - start) < duration:
            for key, _ in selector.select(1.0):
                piece = key.data.recv(65_536)
                if not piece or (piece.startswith(b"HTTP/") and b" 200 " not in piece[:14]):
                    raise SystemExit(f"The server answered {piece[:200]!r}")
                if piece.endswith(b"}"):
                    done += 1
                    key.data.sendall(next(requests))
    for each in sockets:
        each.close()
    return done / elapsed


def resident_megabytes(process_id: int) -> float:
    """Of a process and all that it has started. Linux only."""
    try:
        lines = Path(f"/proc/{process_id}/status").read_text().splitlines()
        lists = [x.read_text() for x in Path(f"/proc/{process_id}/task").glob("*/children")]
    except (FileNotFoundError, ProcessLookupError):
        return 0.0
    own = sum(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) / 1024
    return own + sum(resident_megabytes(int(child)) for each in lists for child in each.split())

"""A TCP relay on loopback, to stand between a server and its database and be cut."""

import select
import socket
import threading
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer

from sqlalchemy import make_url


class Relay(ThreadingTCPServer):
    """While `cut` is set it drops every connection. Sending the bytes `cut_at` sets it."""

    request_queue_size = 64

    def __init__(self, database_url):
        super().__init__(("127.0.0.1", 0), _Passage)
        url = make_url(database_url)
        self.target = (url.host, url.port or 5432)
        relayed = url.set(host="127.0.0.1", port=self.server_address[1])
        # In the clear, so that `cut_at` can be seen.
        plain = relayed.update_query_dict({"sslmode": "disable"})
        self.url = plain.render_as_string(hide_password=False)
        self.cut = threading.Event()
        self.cut_at = None

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut.set()
        self.shutdown()
        self.server_close()

    def mend(self):
        self.cut_at = None
        self.cut.clear()


class _Passage(BaseRequestHandler):
    def handle(self):
        relay = self.server
        if relay.cut.is_set():
            return
        with suppress(OSError), socket.create_connection(relay.target) as database:
            other_end = {self.request: database, database: self.request}
            for end in other_end:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not relay.cut.is_set():
                for end in select.select(list(other_end), [], [], 0.05)[0]:
                    data = end.recv(65_536)
                    if relay.cut_at and relay.cut_at in data:
                        relay.cut.set()
                    if not data or relay.cut.is_set():
                        return
                    other_end[end].sendall(data)

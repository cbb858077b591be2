"""Which scope each request needs. What is not named here is read if it is a GET, or else admin."""

import re
from typing import Any

from app.store.queries.keys import KeyScope

INFLUX_V1_PATHS = frozenset({"/write", "/query"})
INFLUX_PATHS = INFLUX_V1_PATHS | {"/api/v2/write"}
_OPEN_PATHS = frozenset({"/healthz", "/readyz", "/ping", "/", "/docs", "/manual", "/openapi.json"})
_OPEN_FOLDERS = ("/manual/", "/static/", "/static-offline-docs/")
_INGEST = re.compile(
    r"/(readings|ingest|write|api/v2/write|query"
    r"|assets/[^/]+/(usage|samples|replacements|predictions)|populations/[^/]+/predictions"
    r"|machines/[^/]+/readings)"
)
_PLAN = re.compile(
    r"/(shutdowns(/[^/]+)?|orders/[^/]+|populations/[^/]+/(stock|orders)|assets/[^/]+/actions(/[^/]+)?)"
)
FEED_PATH = "/work-list.ics"
_SCHEMES = {
    "Bearer": {"type": "http", "scheme": "bearer", "description": "From `wearline keys create`."},
    "Basic": {"type": "http", "scheme": "basic", "description": "Any user; the key as password."},
    "Header": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
}


def needed(method: str, path: str) -> KeyScope | None:
    """None for what is open to all."""
    if path.startswith(("/webhooks", "/notifications", "/keys")):
        return KeyScope.ADMIN
    if method in ("GET", "HEAD"):
        if path in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS):
            return None
        return KeyScope.INGEST if path == "/query" else KeyScope.READ
    if method == "POST":
        if _INGEST.fullmatch(path):
            return KeyScope.INGEST
        if path == "/life-curves":
            return KeyScope.READ
    return KeyScope.PLAN if _PLAN.fullmatch(path) else KeyScope.ADMIN


def declare(specification: dict[str, Any]) -> dict[str, Any]:
    """Write the same rules into an OpenAPI document."""
    specification.setdefault("components", {})["securitySchemes"] = _SCHEMES
    for path, operations in specification["paths"].items():
        for method, operation in operations.items():
            scope = needed(method.upper(), path)
            operation["security"] = [{name: [scope.value]} for name in _SCHEMES] if scope else []
    return specification

"""The log: one JSON object a line, on standard error."""

import logging
import re
from contextvars import ContextVar
from datetime import UTC, datetime
from urllib.parse import unquote

import orjson

from app.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_KEY = r"wl_[0-9a-f]{8}_[0-9a-f]{48}"
_PASSWORDS = (r"://[^:/]*:(.+)@", r"[?&]password=([^&]+)")


class JsonLines(logging.Formatter):
    """Secrets are blanked as a last defence, since a library's error may quote one."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        secrets = sorted(_secrets(settings), key=len, reverse=True)
        self._secret = re.compile("|".join([_KEY, *map(re.escape, secrets)]))

    def format(self, record: logging.LogRecord) -> str:
        said = {
            "message": record.getMessage(),
            "request_id": request_id.get(),
            **getattr(record, "fields", {}),
            "exception": self.formatException(record.exc_info) if record.exc_info else None,
        }
        line = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            **{name: self._clean(value) for name, value in said.items() if value is not None},
        }
        return orjson.dumps(line, option=orjson.OPT_UTC_Z).decode()

    def _clean(self, value: object) -> object:
        if not isinstance(value, str):
            return value
        return self._secret.sub("[secret]", value).encode(errors="backslashreplace").decode()


def configure(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines(settings))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    # Libraries stay at warnings: below that they log URLs and SQL.
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    logging.getLogger("app").setLevel(level)
    logging.captureWarnings(True)


def _secrets(settings: Settings) -> set[str]:
    found = {key for key in (settings.admin_key, settings.secret_key) if key}
    for url in (settings.database_url, settings.mqtt_url or ""):
        for pattern in _PASSWORDS:
            if password := re.search(pattern, url):
                found |= {password[1], unquote(password[1])}
    return found

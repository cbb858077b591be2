"""Settings, read from WEARLINE_* environment variables."""

import re
from typing import Literal

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import InvalidInputError

SHORTEST_ADMIN_KEY = 32


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="WEARLINE_", frozen=True, hide_input_in_errors=True
    )

    # Kept out of repr because it can hold a password.
    database_url: str = Field(default="sqlite:///wearline.db", repr=False)
    worker: Literal["process", "thread"] = "process"
    set_aside_limit: int = Field(default=100_000, ge=1)
    send_webhooks: bool = True
    mqtt_url: str | None = Field(default=None, repr=False)
    mqtt_topics: str = "wearline/#"
    mqtt_group: str | None = None
    mqtt_client_id: str | None = None
    mqtt_ca_file: str | None = None
    mqtt_certificate_file: str | None = None
    mqtt_key_file: str | None = None
    sparkplug_rebirth: bool = True
    root_path: str = ""
    keep_alive_seconds: int = Field(default=1_260, ge=1)
    admin_key: str | None = Field(default=None, repr=False)
    allow_anyone_without_a_key: bool = False
    cors_origins: str = ""
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("admin_key")
    @classmethod
    def _long_enough(cls, key: str | None) -> str | None:
        if key is not None and (len(key) < SHORTEST_ADMIN_KEY or not re.fullmatch("[!-~]+", key)):
            raise ValueError(
                f"use at least {SHORTEST_ADMIN_KEY} random ASCII characters with no spaces, "
                "as from `openssl rand -hex 24`"
            )
        return key

    @field_validator("cors_origins")
    @classmethod
    def _whole_origins(cls, listed: str) -> str:
        origins = [each.removesuffix("/") for each in listed.lower().replace(",", " ").split()]
        if not all(re.fullmatch(r"https?://[a-z0-9_.:\[\]-]+", each) for each in origins):
            raise ValueError("list whole origins, as https://a.example,http://localhost:3000")
        return ",".join(origins)

    @field_validator("root_path")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", path, re.ASCII):
            raise ValueError("give a path of letters, digits and hyphens, as /wearline")
        return path.rstrip("/")

    @field_validator("log_level", mode="before")
    @classmethod
    def _any_case(cls, level: str) -> str:
        return level.lower()

    @property
    def origins(self) -> list[str]:
        return self.cors_origins.split(",") if self.cors_origins else []

    def as_environment(self) -> dict[str, str]:
        """The variables that give another process these same settings."""
        return {
            f"WEARLINE_{name.upper()}": str(value)
            for name, value in self.model_dump(exclude_none=True).items()
        }


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        wrong = (f"WEARLINE_{str(x['loc'][0]).upper()}: {x['msg']}." for x in error.errors())
        raise InvalidInputError(" ".join(wrong).replace("Value error, ", "")) from None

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

    # The descriptions make the manual's page of settings. What can hold a secret is not in repr.
    database_url: str = Field(
        default="sqlite:///wearline.db",
        repr=False,
        description="A SQLite file on a local disk, or `postgresql://user:password@host/database`",
    )
    worker: Literal["process", "thread", "none"] = Field(
        default="process",
        description="`thread` saves a process, but a fit then slows requests. `none` leaves the "
        "background work to `wearline worker`",
    )
    set_aside_limit: int = Field(
        default=100_000, ge=1, description="How many unusable readings are kept"
    )
    roll_up_after_days: float | None = Field(
        default=None,
        ge=1,
        le=36_500,
        description="Roll up readings that are older than this. Unless it is set, all are kept",
    )
    fit_cores: int | None = Field(
        default=None,
        ge=1,
        le=256,
        description="How many cores a fit of signals may use, at the lowest priority. Unless it is "
        "set, it takes all, up to 8",
    )
    send_webhooks: bool = Field(
        default=True, description="`false` queues webhooks and notifications without sending them"
    )
    mqtt_url: str | None = Field(
        default=None, repr=False, description="The broker, as `mqtts://user:password@host:8883`"
    )
    mqtt_topics: str = Field(default="wearline/#", description="Topic filters, with commas between")
    mqtt_group: str | None = Field(
        default=None,
        description="The subscription that replicas share: `wearline` on PostgreSQL. If it is "
        "empty each gets every message, and dated readings still count once",
    )
    mqtt_client_id: str | None = Field(
        default=None,
        description="The broker keeps messages for this id, which is otherwise the host and port. "
        "In containers, give each replica a lasting one",
    )
    mqtt_ca_file: str | None = Field(default=None, description="The broker's certificate authority")
    mqtt_certificate_file: str | None = Field(default=None, description="A client certificate")
    mqtt_key_file: str | None = Field(default=None, description="That certificate's key")
    sparkplug_rebirth: bool = Field(
        default=True, description="`false` never asks a Sparkplug node for a rebirth"
    )
    root_path: str = Field(default="", description="The sub-path under which a proxy serves it")
    keep_alive_seconds: int = Field(
        default=1_260,
        ge=1,
        description="How long an idle connection stays open. Keep it above the client's own limit "
        "(20 minutes in Java 17), or a post can be lost as it closes",
    )
    admin_key: str | None = Field(
        default=None,
        repr=False,
        description=f"An admin key of {SHORTEST_ADMIN_KEY} or more characters, which is never stored",
    )
    secret_key: str | None = Field(
        default=None,
        repr=False,
        description="A random key, as long as an admin key, that encrypts the secrets of "
        "notifications. With SQLite it may be left out, and is then made in a `.key` file beside "
        "the database",
    )
    allow_anyone_without_a_key: bool = Field(
        default=False, description="Serve other machines although there is no key"
    )
    cors_origins: str = Field(
        default="", description="Origins whose pages may call the service, with commas between"
    )
    log_level: Literal["debug", "info", "warning", "error"] = Field(
        default="info", description="`debug`, `info`, `warning` or `error`"
    )

    @field_validator("admin_key", "secret_key")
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

"""Settings, read from WEARLINE_* environment variables."""

from typing import Literal

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import InvalidInputError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="WEARLINE_", frozen=True)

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
        raise InvalidInputError(" ".join(wrong)) from None

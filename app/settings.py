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

    def as_environment(self) -> dict[str, str]:
        """The variables that give another process these same settings."""
        return {
            f"WEARLINE_{name.upper()}": str(value)
            for name, value in self.model_dump(exclude_none=True).items()
        }


def load_settings(database_url: str | None = None) -> Settings:
    try:
        return Settings() if database_url is None else Settings(database_url=database_url)
    except ValidationError as error:
        wrong = (f"WEARLINE_{str(x['loc'][0]).upper()}: {x['msg']}." for x in error.errors())
        raise InvalidInputError(" ".join(wrong)) from None

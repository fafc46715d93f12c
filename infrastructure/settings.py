"""Settings from the environment."""

from typing import Literal

from pydantic import PositiveInt, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from domain.errors import LedgerError


class Settings(BaseSettings):
    """Each is read from its name in capitals, after `INDEXLEDGER_`."""

    model_config = SettingsConfigDict(env_prefix="INDEXLEDGER_", env_ignore_empty=True)

    db: str = "ledger.db"
    actor: str | None = None
    lock_timeout: float = 600
    """Seconds that a write waits for another to finish."""
    log_level: Literal["debug", "info", "warning", "error"] = "warning"
    log_format: Literal["text", "json"] = "text"

    # The limits of `serve`.
    most_body_bytes: PositiveInt = 1_000_000
    most_upload_bytes: PositiveInt = 100_000_000
    most_page_rows: PositiveInt = 10_000
    most_subscribers: PositiveInt = 500


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        raise LedgerError(
            f'INDEXLEDGER_{str(fault["loc"][0]).upper()} "{fault["input"]}": {fault["msg"]}.'
        ) from None

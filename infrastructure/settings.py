"""Settings from the environment."""

import os
from typing import Annotated, Any, Literal, get_args

import msgspec

from domain.values import LedgerError

DEFAULT_DB = "ledger.db"

_Count = Annotated[int, msgspec.Meta(gt=0, description="a whole number above 0")]
_Switch = Annotated[bool, msgspec.Meta(description="true or false")]
_Seconds = Annotated[float, msgspec.Meta(ge=0, le=2_000_000, description="seconds, from 0 to 2000000")]


class Settings(msgspec.Struct, frozen=True, kw_only=True):
    """Each is read from its name in capitals, after `INDEXLEDGER_`. An empty one counts as not set."""

    db: str | None = None
    actor: str | None = None
    lock_timeout: _Seconds = 600
    """How long a write waits for another to finish."""
    trust_clock: _Switch = False
    """The clock is right, even if the last command has a later time."""
    second_process: _Switch = True
    """A long `close`, `rebuild` or `verify` may use another core, and another connection."""
    signing_key: str | None = None
    """The file of the private key that signs each close, export and published set."""
    log_level: Literal["debug", "info", "warning", "error"] = "warning"
    log_format: Literal["text", "json"] = "text"

    # `relay`: its address, a webhook's secret, and how long it waits for an answer.
    relay_to: str | None = None
    webhook_secret: str | None = None
    relay_timeout: Annotated[
        float, msgspec.Meta(gt=0, le=3600, description="seconds, above 0 and up to 3600")
    ] = 15

    # The limits of `serve`.
    most_body_bytes: _Count = 1_000_000
    most_upload_bytes: _Count = 100_000_000
    most_page_rows: _Count = 10_000
    most_subscribers: _Count = 500


def load_settings() -> Settings:
    given: dict[str, Any] = {}
    for name, kind in Settings.__annotations__.items():
        if text := os.environ.get(variable := f"INDEXLEDGER_{name.upper()}"):
            try:
                given[name] = (
                    text if kind == str | None else msgspec.convert(text.strip(), kind, strict=False)
                )
            except (msgspec.ValidationError, UnicodeError):
                allowed = get_args(kind)
                wanted = getattr(allowed[-1], "description", None) or f"one of {', '.join(allowed)}"
                raise LedgerError(f'{variable} "{text}" must be {wanted}.') from None
    return Settings(**given)

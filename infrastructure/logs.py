"""Structured logs on standard error. The host program's own logging is left as it is."""

import sys
from typing import TYPE_CHECKING

from infrastructure.settings import Settings

if TYPE_CHECKING:
    from structlog.typing import FilteringBoundLogger


def logger(settings: Settings) -> "FilteringBoundLogger":
    import structlog  # Slow to import, and most runs log nothing.

    as_json = settings.log_format == "json"
    bound: FilteringBoundLogger = structlog.wrap_logger(
        structlog.PrintLogger(sys.stderr),
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso", utc=True),
            structlog.processors.JSONRenderer() if as_json else structlog.dev.ConsoleRenderer(colors=False),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(settings.log_level),
    )
    return bound


def log_command(settings: Settings, outcome: str, **facts: object) -> None:
    if settings.log_level in ("debug", "info"):
        logger(settings).info(f"command {outcome}", **facts)

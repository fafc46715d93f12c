"""From an address to its target."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from domain.values import Refusal
from infrastructure.relay.messages import Target
from infrastructure.settings import Settings

DEFAULT_STREAM, DEFAULT_STATE = "INDEXLEDGER", Path("relay-state.json")


def target_at(address: str | None, stream: str | None, state: Path | None, settings: Settings) -> Target:
    """A refusal never repeats the address, which may have a password in it."""
    if not (address := (address or settings.relay_to or "").strip()):
        raise Refusal("Give the address to relay to, or set INDEXLEDGER_RELAY_TO.")
    try:
        parts = urlsplit(address)
        host = (parts.hostname or "").encode("idna").decode()
        valid = host.isprintable() and host and " " not in host and parts.port != 0
    except ValueError:
        valid = False
    if not valid or parts.scheme not in ("nats", "tls", "http", "https"):
        raise Refusal(
            "The address must be a NATS server, such as nats://localhost:4222 or tls://HOST, or a webhook, "
            "such as https://HOST/PATH."
        )
    name = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
    with _needing_the_extra():
        if parts.scheme in ("nats", "tls"):
            if state:
                raise Refusal(
                    "--state is for a webhook. A JetStream stream knows itself how far it has come."
                )
            from infrastructure.relay.jetstream import JetStream

            return JetStream(address, name, stream or DEFAULT_STREAM, settings.relay_timeout)
        if stream:
            raise Refusal("--stream is for a NATS server, and this address is a webhook.")
        from infrastructure.relay.webhook import Webhook

        return Webhook(parts, name, settings.webhook_secret, state or DEFAULT_STATE, settings.relay_timeout)


@contextmanager
def _needing_the_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise Refusal(f"The relay needs {error.name}: pip install 'indexledger[relay]'.") from None

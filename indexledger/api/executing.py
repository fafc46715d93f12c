"""Running a command. Every write that records events comes through here."""

from time import perf_counter
from typing import Unpack, get_type_hints

from commands.command import Command
from commands.receipt import Receipt, WriteOptions
from domain.values import LedgerError
from indexledger.api.base import LedgerBase

_OPTION_TYPES = get_type_hints(WriteOptions)


def check_options(options: WriteOptions) -> None:
    """Python lets any keyword into `**options`, and a misspelt `dry_run` would record for good."""
    for name, value in options.items():
        if (kind := _OPTION_TYPES.get(name)) is None:
            raise TypeError(f'"{name}" is not an option of a write. They are {", ".join(_OPTION_TYPES)}.')
        if value is not None and not isinstance(value, kind):
            raise TypeError(f"{name} must be {'True or False' if kind is bool else 'text'}, not {value!r}.")


class Executing(LedgerBase):
    def execute(self, command: Command, **options: Unpack[WriteOptions]) -> Receipt:
        """Run any command, in one transaction. It is recorded whole, or refused whole."""
        from infrastructure.store.committing import command_clock, commit_command
        from infrastructure.store.transaction import run_command  # A reader never loads the engine.

        check_options(options)
        options["actor"] = options.get("actor") or self._actor
        started = perf_counter()
        try:
            signer = self._signer()
            with self._writing_or_trying(options.get("dry_run", False)) as connection:
                clock = command_clock(self._database, connection, self._settings.trust_clock)
                receipt = run_command(connection, self._loader, command, options, self._progress, clock)
                warnings = clock.warnings if receipt.events else ()
                if receipt.events and not (receipt.dry_run or receipt.repeated):
                    warnings += commit_command(self._database, connection, clock, signer, receipt)
                receipt = receipt.warning_first(*warnings)
        except LedgerError as error:
            self._log("refused", command.logged_as(), cause=str(error))
            raise
        self._log(
            "tried" if receipt.dry_run else "done",
            command.logged_as(),
            position=receipt.position,
            events=sum(receipt.events.values()),
            seconds=round(perf_counter() - started, 3),
        )
        return receipt

"""Reads the rulebook that a command names by its path."""

from pathlib import Path
from typing import TypeVar

from commands.handlers.indices import LONGEST_RULEBOOK, WithRulebook
from domain.rulebook.reading import built_in_rulebooks
from domain.values import Refusal

Ruled = TypeVar("Ruled", bound=WithRulebook)


def with_rulebook_file(command: Ruled, folder: Path) -> Ruled:
    """If the rulebook is not a built-in, read it from `folder` or else from the working directory."""
    if command.rulebook_text is not None or command.rulebook in built_in_rulebooks():
        return command
    if (name := command.rulebook.lower()) in built_in_rulebooks():
        return command.model_copy(update={"rulebook": name})
    from infrastructure.files.reader.encoding import decoded_whole  # Few commands need the reader.

    for path in (folder / command.rulebook, Path(command.rulebook)):
        try:
            if not path.is_file():
                continue
            if path.stat().st_size > LONGEST_RULEBOOK:
                raise Refusal(
                    f'rulebook "{command.rulebook}" is over {LONGEST_RULEBOOK:,} bytes, so it is no rulebook.'
                )
            return command.model_copy(
                update={"rulebook": path.name, "rulebook_text": decoded_whole(path.read_bytes())}
            )
        except (OSError, UnicodeDecodeError) as error:
            raise Refusal(
                f'rulebook "{command.rulebook}" cannot be read as UTF-8 or UTF-16 text: {error}.'
            ) from None
    return command

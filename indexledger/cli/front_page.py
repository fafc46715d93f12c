"""What `indexledger --help` prints: the daily commands and the topics, on one screen of 80 by 24."""

from textwrap import fill
from typing import Any

from typer.core import TyperGroup

from indexledger.api.declaring import Heading

DAILY = {
    "status": "The last closed day, what is waiting and what comes next",
    "import": "Record the day's files: prices, corporate actions, rates and more",
    "check": "Find what looks like a slip, with the command that would mend it",
    "close": "Take the decisions that are due, and calculate the levels",
    "publish": "Write the day's set of files for those who track the indices",
    "levels": "Show an index's closing levels",
    "explain": "Trace a level to its members, prices and events",
    "reverse": "Take back a command that was a mistake",
}
TOPICS = {heading.name.lower().replace("_", "-"): heading for heading in Heading}
_OPTIONS = {
    "--db LEDGER": "A file or postgresql:// URL (INDEXLEDGER_DB, ledger.db)",
    "--install-completion": "Let Tab complete commands; or --show-completion",
    "--version": "Show the version",
}


def front_page() -> str:
    indent = {"initial_indent": "  ", "subsequent_indent": "  ", "break_on_hyphens": False}
    lines = (
        "Usage: indexledger [--db LEDGER] COMMAND [ARGUMENTS]",
        "The book of record for equity indices. To see it work, run `indexledger demo`.",
        "",
        "Every day:",
        *(f"  {name:9} {about}" for name, about in DAILY.items()),
        "",
        "For the rest, run `indexledger help TOPIC`, `help COMMAND` or `help all`:",
        fill(", ".join(TOPICS), 79, **indent),  # type: ignore[arg-type]
        "",
        *(f"  {flag:21} {about}" for flag, about in _OPTIONS.items()),
    )
    return "\n".join(lines)


class Root(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        print(front_page())

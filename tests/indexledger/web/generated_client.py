"""Run by the generator's own Python, beside the package `ledger_client` that it has made."""

import sys
from datetime import date

from ledger_client import AuthenticatedClient
from ledger_client.api.feed import feed
from ledger_client.api.queries import composition, diff, levels
from ledger_client.models import CompositionAt, LevelsChange, OpeningsChange

address, token, before = sys.argv[1:]
client = AuthenticatedClient(address, token, httpx_args={"trust_env": False})

change = diff.sync(client=client, known_at=before).changes[0]
assert (change.figure, change.before, change.after) == ("gross level", "1100", "1110"), change

restated, opening = feed.sync(client=client, cursor=before, topic=["levels", "openings"]).changes
assert isinstance(restated, LevelsChange), restated
assert (restated.key.date, restated.after.gross) == (date(2019, 5, 15), "1110"), restated
assert isinstance(opening, OpeningsChange), opening
assert opening.after.levels[0].divisor == "2", opening

assert composition.sync("T", client=client, at=CompositionAt.OPEN).rows[0].factor == "1"
assert composition.sync("T", client=client).rows[0].market_value == "1220"
assert levels.sync("NONE", client=client).code == "not_found"

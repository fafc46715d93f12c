"""The projection tables. Raise VERSION when a table or the way it is filled changes: ledgers then rebuild."""

import zlib
from hashlib import sha256
from typing import Literal

import sqlalchemy as sa
from sqlalchemy import Boolean, Date, Integer, Text

from projections.bitemporal import Bitemporal, metadata

VERSION = 5


def indexable(text: str) -> str:
    """What an index holds for a text of any length. PostgreSQL's take no more than about 2,700 bytes."""
    return text if len(encoded := text.encode()) <= 2000 else f"sha256:{sha256(encoded).hexdigest()}"


commands = sa.Table(
    "commands",
    metadata,
    sa.Column("position", sa.BigInteger, primary_key=True, autoincrement=False),  # of its last event
    sa.Column("first_position", sa.BigInteger, nullable=False),
    sa.Column("id", Text, nullable=False),
    sa.Column("name", Text, nullable=False),
    sa.Column("actor", Text, nullable=False),
    sa.Column("reason", Text, nullable=False),
    sa.Column("recorded_at", Text, nullable=False, index=True),  # ISO, in UTC and of fixed width, so it sorts
    sa.Column("idempotency_key", Text, unique=True),
    sa.Column("request_sha256", Text),
    sa.Column("first_day", Date),  # the days that were closed once it was done
    sa.Column("last_closed", Date),
)

event_index = sa.Table(
    "event_index",
    metadata,
    sa.Column("position", sa.BigInteger, primary_key=True, autoincrement=False),
    sa.Column("topic", Text, nullable=False),
    sa.Column("aggregate", Text, nullable=False),
    sa.Column("key", Text, nullable=False),
    sa.Column("effective_on", Date, nullable=False),
    sa.Column("securities", Text, nullable=False),  # such as ",3,17,"
    sa.Index("event_index_by_topic", "topic", "effective_on"),
    sa.Index("event_index_by_key", "aggregate", "key"),
)


class _Compressed(sa.TypeDecorator[bytes]):
    """It is read, and so compared, without its compression, which differs between builds of zlib."""

    impl = sa.LargeBinary
    cache_ok = True

    def process_result_value(self, value: bytes | None, dialect: sa.Dialect) -> bytes | None:
        try:
            return value and zlib.decompress(value)
        except zlib.error as error:
            raise ValueError(error) from None


packed_decisions = sa.Table(
    "packed_decisions",
    metadata,
    sa.Column("position", sa.BigInteger, primary_key=True, autoincrement=False),
    sa.Column("outline", Text, nullable=False),
    sa.Column("lists", _Compressed, nullable=False),
)
"""A copy of the event of each review and capping, which is quicker to fold into the book."""

# Facts that the quick queries need without loading the book.
names = Bitemporal(
    "security_names",
    {"security": Integer, "date": Date},
    {"until": Date, "ticker": Text, "isin": Text, "name": Text},
)
indices = Bitemporal(
    "index_definitions",
    {"index_code": Text},
    {
        "name": Text,
        "isin": Text,
        "rulebook": Text,
        "base_date": Date,
        "base_value": Text,
        "variants": Text,
        "parent": Text,
        "discontinued_on": Date,
    },
)
FREE_FLOAT_COLUMNS: dict[Literal["index-methodology", "custom-indices"], str] = {
    "index-methodology": "free_float",
    "custom-indices": "custom_free_float",
}
profiles = Bitemporal(
    "security_profiles",
    {"security": Integer, "date": Date},
    {"until": Date, "gics": Text, "currency": Text, **dict.fromkeys(FREE_FLOAT_COLUMNS.values(), Text)},
)
free_floats = Bitemporal(
    "index_free_floats",
    {"index_code": Text, "date": Date},
    {"rule": Text, "parent": Text, "factors": Text},  # With no rule, it holds its parent's shares.
    wide=True,
)
series_terms = Bitemporal(
    "series_terms",
    {"series_id": Integer, "date": Date},
    {
        "through": Date,  # the day before the next row, or the expiry
        "series": Text,
        "designation": Text,
        "security": Integer,
        "index_code": Text,
        "type": Text,
        "style": Text,
        "settlement": Text,
        "strike": Text,
        "contract_size": Text,
        "contracts_factor": Text,
        "expiry": Date,
        "currency": Text,
        "basket": Text,
        "banned_through": Date,
        "awaits_ruling": Boolean,
    },
)

settlements = Bitemporal(
    "settlements",
    {"series_id": Integer, "date": Date, "account": Text, "entry": Text},
    {
        **dict.fromkeys(
            ("series", "designation", "contract_size", "kind", "contracts", "price", "cash"), Text
        ),
        "security": Integer,  # the one that is delivered
        **dict.fromkeys(("shares", "payment", "currency"), Text),
        "put_off_to": Date,
        "note": Text,
    },
)

next_openings = Bitemporal(
    "index_next_openings",
    {"index_code": Text},
    {"date": Date, "ready": Boolean, "levels": Text, "members": Text},  # The last two are JSON.
    wide=True,
)
next_openings.index_the_present()

# Figures for each day.
levels = Bitemporal(
    "index_levels",
    {"index_code": Text, "date": Date},
    dict.fromkeys(("gross", "price", "net", "fixing", "divisor", "xd", "xd_net", "excluded"), Text),
)
prices = Bitemporal(
    "index_prices", {"date": Date}, {"prices": Text, "fixed": Text, "tendered": Text}, wide=True
)
"""All are JSON, by security. `tendered` has those that the divisor method counts lower, if any."""
factors = Bitemporal(
    "adjustment_factors",
    {"security": Integer, "date": Date},
    {"factor": Text, "dividend": Text, "previous_price": Text},
)
checkpoints = Bitemporal("checkpoints", {"date": Date, "index_code": Text}, {"state": Text}, wide=True)

# Figures that hold from a row's date until the next row for the same security; empty values end them.
# Each year's first day repeats what is in force, marked as carried, so a look-up reads a year at most.
holdings = Bitemporal(
    "index_holdings",
    {"index_code": Text, "date": Date, "security": Integer},
    {"shares": Text, "uncapped_shares": Text, "carried": Boolean},
)
holdings_in_full = Bitemporal("index_holdings_in_full", {"index_code": Text, "date": Date}, {})
"""The days on which every member has a row: each year's first, and any on which most of them change."""
share_counts = Bitemporal(
    "share_counts",
    {"date": Date, "security": Integer},
    {"outstanding": Text, "treasury": Text, "vps": Text, "eligible": Text, "carried": Boolean},
)
segments = Bitemporal(
    "segment_members", {"date": Date, "security": Integer}, {"segment": Text, "carried": Boolean}
)

CALCULATED = (levels, prices, factors, checkpoints, holdings, holdings_in_full, share_counts, segments)
WORKING = (checkpoints, holdings_in_full, next_openings, profiles, free_floats)
"""These only make things quick, and hold no figure."""

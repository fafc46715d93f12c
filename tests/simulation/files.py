"""Facts, as the files that an operator would import."""

from decimal import Decimal
from fractions import Fraction

from indexledger import Upload
from tests.simulation.facts import EXITS, shift


def files(news, known, random):
    """`known` includes the news. A security goes by its ticker or its ISIN of the day, at random."""

    def name(security, day, among=known):
        return random.choice(among.names(security, day))

    def action_row(id, action):
        was_listed = known.listings[action.security].listed_on < action.ex_date
        by_old_name = action.type == "rename" or (action.type in EXITS and was_listed)
        day = shift(action.ex_date, -1) if by_old_name else action.ex_date
        other = None if action.other is None else name(action.other, action.ex_date)
        security = name(action.security, day, known.without("actions", id))
        return {"id": id, **action._asdict(), "security": security, "other": other}

    def change_row(security, day, columns):
        unsaid = dict.fromkeys(("name", "listed_on", "shares", "gics", "treasury_shares", "vps_shares"))
        return {"ticker": known.names(security, day)[0], **unsaid, **columns, "effective_date": day}

    tables = {
        "securities": [{"name": f"Company {n}", **listing._asdict()} for n, listing in news.listings.items()],
        "changes": [change_row(*key, columns) for key, columns in news.changes.items()],
        "prices": [
            {"date": day, "security": name(n, day), **quote._asdict()}
            for (n, day), quote in news.quotes.items()
        ],
        "rates": [
            {"date": day, "currency": currency, "rate": rate} for (currency, day), rate in news.rates.items()
        ],
        "actions": [action_row(id, action) for id, action in news.actions.items()],
        "indices": [{"code": code, "name": code, **index._asdict()} for code, index in news.indices.items()],
        "compositions": [
            {
                "index": code,
                "effective_date": day,
                "security": name(n, day),
                "shares": q,
                "capping_factor": factor,
            }
            for (code, day), members in news.compositions.items()
            for n, (q, factor) in members.items()
        ],
    }
    uploads = [Upload(f"{kind}.csv", _csv(rows).encode()) for kind, rows in tables.items() if rows]
    return random.sample(uploads, len(uploads))


def _csv(rows):
    return "\n".join([",".join(rows[0]), *(",".join(map(_cell, row.values())) for row in rows)])


def _cell(value):
    if isinstance(value, Fraction):
        return f"{Decimal(value.numerator) / value.denominator:f}"
    return "" if value is None else str(value)

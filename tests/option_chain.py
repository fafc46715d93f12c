"""Tiny ledgers with derivatives. AAA's VWAP is 100 on Monday 13 May 2019, and actions go ex on Tuesday."""

from tests.tiny import DAYS, action, load, securities

MON, TUE, WED, THU = DAYS[:4]
"""Thursday the 16th is May's expiry day, as Friday is a holiday. Its letters are E and Q."""


def quotes(days=DAYS, **closes):
    """Each price is both the last trade and the VWAP. ZZZ always trades, so that every day can close."""
    rows = (
        f"{day},{ticker},{price or ''},{price or ''}"
        for ticker, prices in {**closes, "ZZZ": [1] * max(map(len, closes.values()))}.items()
        for day, price in zip(days, prices, strict=False)
    )
    return "\n".join(["date,security,last,vwap", *rows])


def chain(*designations, listed_on=MON):
    return "\n".join(["designation,listed_on", *(f"{each},{listed_on}" for each in designations)])


def contracts(*rows):
    """Rows such as "long,AAA9L100,2019-05-13,10,4.5"."""
    return "\n".join(["account,series,trade_date,contracts,price", *rows])


def ex(type, id="A1", day=TUE, security="AAA", **terms):
    return action(id, day, security, type, **terms)


def demerger(alternative, **more):
    """AAA parts with one BBB for every two shares."""
    given = {"method": "exclude", "other": "BBB", "new_shares": 1, "old_shares": 2}
    return ex("spin_off", alternative=alternative, **given | more)


def market(ledger, *files, **closes):
    """Imports the files and closes every day that has prices."""
    closes = {"AAA": [100, 100, 100], **closes}
    load(ledger, securities("AAA", "BBB", "ZZZ"), quotes(**closes), *files)
    return ledger.close()


def rule(ledger, command, subject, day, **terms):
    return ledger.execute(command(subject=subject, effective_date=day, **terms), reason="notice 12")

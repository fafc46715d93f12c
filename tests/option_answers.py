"""What a tiny ledger says of its derivatives, cut down to what tests compare."""

from decimal import Decimal


def row(ledger, series, day=None, **more):
    (found,) = (each for each in ledger.series(day, **more) if each.series == series)
    return found


def terms(ledger, series, day=None, **more):
    """The designation, which shows the strike, then the size and the contracts factor."""
    found = row(ledger, series, day, **more)
    return found.designation, found.contract_size, found.contracts_factor


def positions(ledger, day=None):
    return [(each.account, each.series, each.contracts, each.price) for each in ledger.holdings(day)]


def paid(ledger, **more):
    return [
        (each.account, each.kind, each.cash, each.shares, each.payment) for each in ledger.settlements(**more)
    ]


def messages(ledger):
    return [item.message for item in ledger.open_items()]


def d(number):
    return Decimal(str(number))

"""Every answer of a ledger at one position, beside the model's."""

from datetime import date
from decimal import Decimal

from tests.simulation.model import variants

TOLERANCE = Decimal("1e-17")
"""Relative. The ledger stores twenty digits, and a weight is made of several stored figures."""


class Difference(AssertionError):
    """The ledger and the model disagree."""


def compare(ledger, position, facts, answers):
    """Returns the number of figures compared."""
    count = 0
    for subject, found, expected in _answers(ledger, position, facts, answers):
        subject = f"at position {position}, {subject}"
        if found.keys() != expected.keys():
            more, fewer = sorted(found.keys() - expected.keys()), sorted(expected.keys() - found.keys())
            raise Difference(f"{subject}: only the ledger has {more}, and only the model {fewer}")
        for key, figures in expected.items():
            count += len(figures)
            if not all(_agree(*pair) for pair in zip(found[key], figures, strict=True)):
                both = [[float(figure) for figure in each] for each in (found[key], figures)]
                raise Difference(f"{subject}, {key}: the ledger has {both[0]}, and the model {both[1]}")
    return count


def _agree(found, exact):
    expected = Decimal(exact.numerator) / exact.denominator
    return abs(found - expected) <= abs(expected) * TOLERANCE


def _answers(ledger, position, facts, answers):
    for (code, day), members in answers.members.items():
        rows = ledger.composition(code, day, known_at=position)
        found = {
            (row.ticker, row.isin): (row.shares, row.capping_factor, row.price, row.weight) for row in rows
        }
        yield f"shares, capping factor, price and weight in {code} on {day}", found, members
    for code, index in facts.indices.items():
        for variant in variants(index):
            found = {row.date: (row.level,) for row in ledger.levels(code, variant, known_at=position)}
            expected = {day: (level,) for day, level in answers.levels[code, variant].items()}
            yield f"the {variant} level of {code} ({index.rulebook})", found, expected
    for security in facts.listings:
        ticker, isin = facts.names(security, date.max)
        found = {row.ex_date: (row.factor, row.dividend) for row in ledger.factors(isin, known_at=position)}
        yield f"the factor and dividend of {ticker}", found, answers.factors[security]

"""How the trail words a reversal, and the withdrawal of a fact."""

from domain.book import Book
from domain.constituent.events import ListingWithdrawn, ShareholdersWithdrawn
from domain.derivative_series.class_events import ListingTableWithdrawn
from domain.index.events import DefinitionWithdrawn, MethodologyWithdrawn
from domain.oversight.reversals import CommandReversed
from domain.segment.events import SegmentAssignmentWithdrawn
from domain.trading_day.events import ExpiryWeekdayWithdrawn, OpeningWithdrawn, RateWithdrawn
from domain.trading_day.series_prices import SeriesPricesWithdrawn
from domain.values import Event
from projections.series_sentences import table_sentence


def withdrawal_sentence(event: Event, book: Book) -> str | None:
    match event:
        case CommandReversed(first_position=first, position=last):
            where = f"position {last}" if first == last else f"positions {first} to {last}"
            return f"The command at {where} ({event.name}) is reversed."
        case ListingWithdrawn():
            return f"The listing of {book.ticker(event.security, event.listed_on)} is withdrawn."
        case ShareholdersWithdrawn():
            return f"The list of shareholders of {book.ticker(event.security, event.as_of)} is withdrawn."
        case DefinitionWithdrawn():
            return f"The definition of {event.index} is withdrawn."
        case MethodologyWithdrawn():
            return f"The change of methodology of {event.index} is withdrawn."
        case SegmentAssignmentWithdrawn():
            return (
                f"{book.ticker(event.security, event.effective_on)} is no longer assigned to {event.segment}."
            )
        case ListingTableWithdrawn():
            return f"Withdrawn: {table_sentence(event.table, book)}"
        case SeriesPricesWithdrawn():
            names = ", ".join(book.derivatives.series[series].name for series in event.quotes)
            return f"A price is withdrawn for {names}."
        case RateWithdrawn():
            return f"The {event.currency} rate is withdrawn."
        case OpeningWithdrawn():
            return "The opening is withdrawn: the exchange is closed."
        case ExpiryWeekdayWithdrawn():
            return "The change of the expiry day is withdrawn."
    return None

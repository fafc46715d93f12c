"""A trade without an id that equals one from elsewhere. It is skipped, though it may be a second trade."""

from collections.abc import Iterable, Iterator, Sequence

from commands.unit_of_work import UnitOfWork
from domain.derivative_series.trades import ContractsRecorded, Trade
from domain.values import Source
from projections.fact_history import Stream

Given = tuple[ContractsRecorded, Source | None]


def warn_of_repeats(
    work: UnitOfWork, without_ids: Sequence[Given], rows: Iterable[ContractsRecorded]
) -> None:
    """Before any of the command's `rows` is recorded. A file that has given a trade before is passed over."""
    register, repeats = work.book.derivatives, list[Given]()
    origins = dict[str, Source | None]()
    earlier = dict[str, Trade]()
    for event, source in without_ids:
        trade = event.trade
        if trade == (register.series[event.series].trades.get(trade.id) or earlier.get(trade.id)):
            repeats.append((event, source))
        elif trade.id not in register.traded_in:
            earlier[trade.id], origins[trade.id] = trade, source
    if not repeats:
        return
    imported = set[str]()
    for event, source in _recorded(work, rows):
        origins[event.trade.id] = source
        imported.update([source.sha256] if source else ())
    for event, source in repeats:
        if source is None or source.sha256 not in imported:
            trade, origin = event.trade, origins.get(event.trade.id)
            work.warn(
                f'"{trade.phrase()}" in {register.series[event.series].name} on {trade.trade_date} is '
                f"skipped as a repeat of the {trade.kind} {trade.id}{f', from {origin}' if origin else ''}. "
                "If it is a second one, give it an id of its own, in the column id or with --id.",
                source,
                "repeated trades",
            )


def _recorded(work: UnitOfWork, rows: Iterable[ContractsRecorded]) -> Iterator[Given]:
    """The trades in the rows' series, each with where it came from."""
    for stream in filter(None, {Stream.of(event) for event in rows}):
        for fact in work.history.all(stream):
            for each in work.history.live(stream, fact):
                if isinstance(event := each.recorded.event, ContractsRecorded):
                    yield event, each.recorded.envelope.source

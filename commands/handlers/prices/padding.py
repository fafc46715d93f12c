"""Vendors pad a day without trades with the last close. A volume of 0, or 0 trades, gives such a row away."""

from domain.trading_day.quotes import Quote

Cells = dict[str, list[str]]


def without_padding(cells: Cells) -> tuple[Cells, int]:
    """The cells with no last price or VWAP in such rows, and how many last prices that took away."""
    padded = {
        at
        for counts in (cells.get("volume"), cells.get("trades"))
        if counts and ",0" in "," + ",".join(counts)
        for at, count in enumerate(counts)
        if count and not count.strip("0.")
    }
    if not padded:
        return cells, 0
    emptied = {
        column: ["" if at in padded else cell for at, cell in enumerate(cells[column])]
        for column in ("last", "vwap")
        if column in cells
    }
    return cells | emptied, sum(bool(cells["last"][at]) for at in padded)


def was_taken_for_a_trade(recorded: Quote, given: Quote, from_vendor: bool) -> bool:
    """Whether a padded row is recorded with its price, as it was before volumes counted or were read."""
    if not (recorded.last and 0 in (given.volume, given.trades)):
        return False
    return 0 in (recorded.volume, recorded.trades) or (
        from_vendor and not (recorded.volume or recorded.trades)
    )

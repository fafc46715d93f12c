"""One market, kept twice: with every fact on time, and with slips that are put right months later."""

import csv
import io
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

from commands.handlers.calendar import RecordClosure, SetExpiryWeekday
from commands.handlers.prices.withdrawing import WithdrawPrices
from indexledger import Upload
from tests.simulation.years import promises
from tests.simulation.years.contracts import INDEX, Contracts
from tests.simulation.years.market import FIRST, LAST, TICKERS, Market

INDICES = (
    (INDEX, str(Path(__file__).with_name("top.toml")), None),
    ("FREE", "obx-uncapped", INDEX),
    ("ALL", "all-share", None),
)


class History:
    def __init__(self, seed):
        self.market = Market(seed)
        self.contracts, self.dice = Contracts(self.market), self.market.dice
        self.tally, self.files = Counter(), []

    def run(self, on_time, late):
        self._keep_on_time(on_time)
        self._keep_late(late)
        expected = promises.answers(on_time)
        self.tally += promises.every_difference_has_an_item(late, expected)
        late.redecide(FIRST, reason="all is known now")
        self.tally += promises.are_equal(late, expected)
        promises.sum_to_nothing(late)
        promises.records_nothing(late, self.files)
        self.tally["files imported again"] += len(self.files)
        return self.tally

    def _start(self, ledger):
        ledger.import_files(_file(self.market.securities))
        for code, rulebook, parent in INDICES:
            ledger.define_index(code, code, rulebook, FIRST, 1000, parent=parent)

    def _keep_on_time(self, ledger):
        market, contracts = self.market, self.contracts
        self._move_expiries(ledger)
        for day in market.closures:
            ledger.execute(RecordClosure(date=day), reason="a power cut")
        self._start(ledger)
        trades = [row for deal in contracts.deals for row in deal]
        ledger.import_files(
            *map(_file, (market.prices, market.actions, contracts.series, contracts.marks, trades))
        )
        recorded = ledger.close().events
        self.tally.update({f"{topic} on time": recorded.get(topic, 0) for topic in promises.DECISIONS})

    def _move_expiries(self, ledger):
        ledger.execute(
            SetExpiryWeekday(weekday="thursday", effective_date=self.market.weekday_from), reason="notice"
        )

    def _keep_late(self, ledger):
        market, dice = self.market, self.dice
        prices, wrong_prices = self._with_slips(market.prices, 10, self._wrong_price, self._telling_prices())
        marks, wrong_marks = self._with_slips(
            self.contracts.marks, 2, lambda row: row | {"fixing": row["fixing"] + 3}
        )
        actions, wrong_actions = self._with_slips(market.actions, 4, self._wrong_action)
        drawn = dice.choice(market.days[5:])
        mistaken_on = max(day for day in market.days_after_a_vwap("BBB") if day <= drawn)
        mistake = {
            "id": "M",
            "ex_date": mistaken_on,
            "security": "BBB",
            "type": "dividend",
            "amount": 6,
        }
        deals, late_deals = self._with_slips(self.contracts.deals, 6, _unless_needed)
        missed = [day for day in market.closures if dice.random() < 0.5]
        prices += [
            {"date": day, "security": TICKERS[0], "last": round(self._close_before(day), 2)} for day in missed
        ]

        self._start(ledger)
        self._load(ledger, [*actions, mistake], self.contracts.series)
        stops = {market.weekday_from - timedelta(dice.randint(1, 20)): self._move_expiries, LAST: None}
        for day in (day for day in market.closures if day not in missed):
            stops.setdefault(day - timedelta(dice.randint(1, 4)), None)
        since, pending = date.min, [day for day in market.closures if day not in missed]
        for until, then in sorted(stops.items()):
            trades = [row for deal in deals for row in deal if since < row["trade_date"] <= until]
            dated = ([row for row in rows if since < row["date"] <= until] for rows in (prices, marks))
            self._load(ledger, *dated, dice.sample(trades, len(trades)))
            ledger.close(until)
            if then:
                then(ledger)
            while pending and pending[0] - until <= timedelta(4):
                ledger.execute(RecordClosure(date=pending.pop(0)), reason="a power cut")
            since = until

        right = wrong_prices, wrong_marks, wrong_actions, [row for deal in late_deals for row in deal]
        repairs = [
            lambda: self._load(ledger, *right, correct=True),
            lambda: ledger.cancel_action("M", reason="a mistake"),
            *(lambda day=day: _close_late(ledger, day) for day in missed),
        ]
        for repair in dice.sample(repairs, len(repairs)):
            repair()
        promises.sum_to_nothing(ledger)

    def _with_slips(self, rows, count, slip, among=None):
        """The rows as first given, and the right ones for those that differ. A slip of None omits a row."""
        slips = {at: slip(rows[at]) for at in self.dice.sample(among or range(len(rows)), count)}
        given = [slips.get(at, row) for at, row in enumerate(rows)]
        return [row for row in given if row], [rows[at] for at in sorted(slips) if slips[at] != rows[at]]

    def _telling_prices(self):
        """The numbers of the rows that an adjustment, an exercise or an expiry may rest on."""
        market, calendar = self.market, self.market.calendar
        days = {calendar.expiry(day) for day in market.days}
        days.update(deal[0]["trade_date"] for deal in self.contracts.deals if deal[0]["kind"] == "exercise")
        eves = {(calendar.shift(each["ex_date"], -1), each["security"]) for each in market.actions}
        keys = [(row["date"], row["security"]) for row in market.prices]
        return [at for at, key in enumerate(keys) for _ in range(4 * (key in eves) + (key[0] in days))]

    def _wrong_price(self, row):
        column = self.dice.choice(["last", "vwap", "turnover"])
        return row | {column: row[column] * 300 if column == "turnover" else round(row[column] * 1.2, 2)}

    def _wrong_action(self, row):
        if row["type"] in ("suspension", "resumption", "spin_off"):
            return row
        return (
            row | {"amount": round(row["amount"] / 2, 2)}
            if "amount" in row and self.dice.random() < 0.5
            else None
        )

    def _close_before(self, day):
        return self.market.closes[TICKERS[0], self.market.calendar.shift(day, -1)]

    def _load(self, ledger, *tables, correct=False):
        if files := [_file(rows) for rows in tables if rows]:
            ledger.import_files(*files, correct=correct, reason="a correction" if correct else None)
            self.files += files


def _unless_needed(deal):
    """An exercise needs its contracts first, and without an id a late row may pass for a repeat."""
    return deal if deal[0]["contracts"] == 40 or not deal[0]["id"] else None


def _close_late(ledger, day):
    ledger.execute(WithdrawPrices(start=day, end=day), reason="the trades were annulled")
    ledger.execute(RecordClosure(date=day), reason="a power cut")


def _file(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(column for row in rows for column in row))
    writer.writeheader()
    writer.writerows(rows)
    return Upload("file.csv", text.getvalue().encode())

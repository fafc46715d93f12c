"""Nearly thirteen months of a small market, invented from a seed: the facts as they truly were."""

import random
from datetime import date
from itertools import pairwise

from domain.values import Calendar

FIRST, LAST = date(2019, 1, 2), date(2020, 1, 24)
TICKERS = ("AAA", "BBB", "CCC", "DDD", "EEE", "FFF")
UNDERLYINGS, CHILD = TICKERS[:2], "NEW"
KINDS = ("dividend", "special_dividend", "capital_repayment", "split", "bonus_issue", "rights_issue")


class Market:
    """Rows are dictionaries with the columns of their files."""

    def __init__(self, seed):
        self.dice, self.calendar = random.Random(seed), Calendar()
        self.weekday_from = date(2019, self.dice.randint(4, 12), 1)
        """From then on, derivatives expire on Thursdays."""
        self.calendar.expiry_weekdays[self.weekday_from] = 3
        self.closures = sorted({self._telling_day() for _ in range(2)})
        self.calendar.closures.update(dict.fromkeys(self.closures, "a power cut"))
        self.days = list(self.calendar.days(FIRST, LAST))
        self.demerger_on = self.dice.choice([day for day in self.days[30:-30] if 3 <= day.day <= 8])
        self.alternative = self.dice.choice(["2", "3", "4", "5a", "5c"])
        self.securities = [self._security(each, date(2010, 1, 4)) for each in TICKERS]
        self.securities.append(self._security(CHILD, self.demerger_on))
        self.actions, self.prices, self.closes = [], [], {}
        self._live()

    def _telling_day(self):
        """One that a review, a capping or an expiry falls on."""
        month = date(2019, self.dice.choice([3, 6, 9, 12]), 1)
        expiry, shift = self.calendar.expiry(month), self.calendar.shift
        return self.dice.choice([shift(month, -1), shift(expiry, -1), expiry, shift(expiry, 1)])

    def _security(self, ticker, listed_on):
        shares = self.dice.randint(5, 20) * 100_000
        return {
            "ticker": ticker,
            "name": ticker,
            "listed_on": listed_on,
            "shares": shares,
            "gics": "10101020",
        }

    def _live(self):
        dice = self.dice
        price = {each: dice.uniform(80, 120) for each in TICKERS}
        due = {(day, dice.choice(UNDERLYINGS * 2 + TICKERS)) for day in dice.sample(self.days[5:], 16)}
        due |= {(self.demerger_on, "AAA")} if dice.random() < 0.4 else set()
        halted, start = dice.choice(TICKERS[1:]), dice.randrange(20, len(self.days) - 20)
        pause = self.days[start : start + dice.randint(2, 9)]
        self._act(pause[0], halted, "suspension")
        self._act(self.calendar.shift(pause[-1], 1), halted, "resumption")
        for number, day in enumerate(self.days):
            if number % 40 == 0:
                volume = {each: dice.randint(1, 30) * 1000 for each in (*TICKERS, CHILD)}
            if day == self.demerger_on:
                price["AAA"], price[CHILD] = price["AAA"] * 0.8, price["AAA"] * 0.4
                terms = {"method": "direct", "other": CHILD, "new_shares": 1, "old_shares": 2}
                self._act(day, "AAA", "spin_off", **terms, alternative=self.alternative)
            for ticker in price:
                if (day, ticker) in due:
                    price[ticker] = self._go_ex(day, ticker, price[ticker])
                if ticker != halted or day not in pause:
                    price[ticker] *= dice.gauss(1, 0.012)
                    self._trade(day, ticker, price[ticker], volume[ticker])
                self.closes[ticker, day] = price[ticker]

    def _go_ex(self, day, ticker, price):
        """Returns the theoretical price."""
        kind = self.dice.choice(KINDS)
        if kind in KINDS[:3]:
            self._act(day, ticker, kind, amount=(amount := round(price * self.dice.uniform(0.02, 0.12), 2)))
            return price - amount
        if kind == "split":
            new, old = self.dice.choice([(2, 1), (3, 2)] if price > 70 else [(1, 2), (2, 3)])
            self._act(day, ticker, kind, new_shares=new, old_shares=old)
            return price * old / new
        old, paid = self.dice.randint(2, 5), round(price * 0.6, 2) if kind == "rights_issue" else 0
        rights = {"price": paid, "alternative": self.dice.choice("12")} if paid else {}
        self._act(day, ticker, kind, new_shares=1, old_shares=old, **rights)
        return (old * price + paid) / (old + 1)

    def _act(self, day, ticker, kind, **terms):
        self.actions.append(
            {"id": f"A{len(self.actions)}", "ex_date": day, "security": ticker, "type": kind, **terms}
        )

    def _trade(self, day, ticker, price, volume):
        last, vwap = round(price, 2), round(price * self.dice.gauss(1, 0.002), 2)
        row = {"last": last, "vwap": vwap, "turnover": round(vwap * volume), "trades": volume // 1000}
        self.prices.append({"date": day, "security": ticker, **row})

    def may_ban_exercise(self, ticker, listed_on, day):
        """A demerger bans it for two days. An action waits after a basket, or if it has no VWAP."""
        through = LAST if self.alternative == "5a" else self.calendar.shift(self.demerger_on, 1)
        own = {
            each["ex_date"] for each in self.actions if each["security"] == ticker and each["type"] in KINDS
        }
        waits = any(listed_on < each <= day for each in own.difference(self.days_after_a_vwap(ticker)))
        return waits or (ticker == "AAA" and listed_on < self.demerger_on <= day <= through)

    def days_after_a_vwap(self, ticker):
        """Not those after a closure: a ledger that has missed it looks for the VWAP there."""
        priced = {row["date"] for row in self.prices if row["security"] == ticker}
        priced -= {self.calendar.shift(each, -1) for each in self.closures}
        return [day for eve, day in pairwise(self.days) if eve in priced]

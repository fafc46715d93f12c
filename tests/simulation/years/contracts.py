"""The series of an invented market, and what pairs of accounts trade with each other in them."""

from datetime import date

from domain.values import month_start
from tests.simulation.years.market import UNDERLYINGS

PAIRS = (("a", "b"), ("c", "d"))
CALLS, PUTS = "ABCDEFGHIJKL", "MNOPQRSTUVWX"
INDEX = "TOP"


class Contracts:
    """`deals` has the two rows of each trade or exercise."""

    def __init__(self, market):
        self._market, self._dice = market, market.dice
        self.series, self.deals, self.marks = [], [], []
        for kind in ("call", "put", "cash call", "AD call", "binary", "forward", "cash forward", "future"):
            self._list(kind, self._dice.choice(UNDERLYINGS))
        self._list("index call", INDEX)
        self._list("index future", INDEX)

    def _list(self, kind, root):
        market, dice = self._market, self._dice
        listed_on = dice.choice(market.days[1:200])
        month = min(month_start(listed_on, 2 if "future" in kind else dice.randint(3, 8)), date(2020, 1, 1))
        year, call, put = month.year % 10, CALLS[month.month - 1], PUTS[month.month - 1]
        strike = round(self._price(root, listed_on) * dice.uniform(0.85, 1.05))
        name = (
            root
            + {
                "call": f"{year}{call}{strike}",
                "put": f"{year}{put}{strike + 15}",
                "cash call": f"{year}{call}{strike}.5",
                "AD call": f"AD{year}{call}{strike}",
                "binary": f"{year}{call}BO{strike}",
                "forward": f"{year}{put}",
                "cash forward": f"{year}{call}",
                "future": f"FUT{year}{put}",
                "index call": f"{year}{call}{strike}",
                "index future": f"{year}{call}",
            }[kind]
        )
        in_cash = {"settlement": "cash", "style": "american"} if kind == "cash call" else {}
        self.series.append({"designation": name, "listed_on": listed_on, **in_cash})
        days = [day for day in market.days if listed_on <= day < market.calendar.expiry(month)]
        self._deal(name, kind, root, days[:-1])
        if "future" in kind:
            self.marks += ({"series": name, "date": day, "fixing": self._price(root, day)} for day in days)

    def _price(self, root, day):
        return round(1000 + 50 * self._dice.random() if root == INDEX else self._market.closes[root, day], 2)

    def _deal(self, name, kind, root, days):
        dice, is_option = self._dice, not ("forward" in kind or "future" in kind)
        self._both(PAIRS[0], name, days[0], 40, None if is_option else self._price(root, days[0]))
        for day in dice.choices(days[:: len(days) // 3], k=5):
            price = None if is_option else round(self._price(root, day) * dice.uniform(0.95, 1.05), 2)
            self._both(dice.choice(PAIRS), name, day, dice.choice([-3, -2, -1, 1, 2, 5]), price)
        if kind in ("call", "put", "cash call", "AD call"):
            day = dice.choice(days)
            if not self._market.may_ban_exercise(root, days[0], day):
                self._both(PAIRS[0], name, day, dice.randint(1, 5), None, "exercise")

    def _both(self, pair, name, day, number, price, kind="trade"):
        row, named = (
            {"series": name, "trade_date": day, "price": price, "kind": kind},
            self._dice.random() < 0.5,
        )
        ids = [f"T{len(self.deals)}{account}" if named else None for account in pair]
        sides = zip(pair, (number, -number), ids, strict=True)
        self.deals.append([{**row, "account": account, "contracts": n, "id": id} for account, n, id in sides])

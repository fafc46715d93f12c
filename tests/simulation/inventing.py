"""Random facts. They are plausible one by one; whether they fit together is for the model to say."""

from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

from stdnum import isin

from tests.simulation.facts import Action, Facts, Index, Listing, Quote, shift, trading_days

GICS = ["10101020", "10102020", "20303010", "30202030"]
RATIOS = [(1, 1), (1, 2), (1, 3), (2, 7), (3, 2), (2, 1)]
SPLITS = [(2, 1), (3, 1), (3, 2), (1, 3), (2, 5)]
WEIGHTS = {
    "dividend": 6,
    "special_dividend": 2,
    "capital_repayment": 2,
    "split": 4,
    "bonus_issue": 2,
    "rights_issue": 4,
    "placement": 1,
    "repair_issue": 1,
    "buyback": 2,
    "spin_off": 5,
    "other_rights": 2,
    "merger": 3,
    "delisting": 2,
    "suspension": 2,
    "rename": 1,
}


class Inventor:
    def __init__(self, random, length):
        self.random, self._serial = random, 0
        # Every history crosses the end of November or of the year, and a long one crosses both.
        month_end = random.choice([date(2019, 11, 29), date(2019, 12, 30), date(2019, 12, 30)])
        before = trading_days(date(2019, 9, 2), month_end)[-random.randint(2, length - 2) :]
        self.days = trading_days(before[0], date(2020, 4, 1))[:length]

    def chance(self, odds):
        return self.random.random() < odds

    def money(self, low, high):
        return Fraction(self.random.randint(int(low * 100), int(high * 100)), 100)

    def serial(self):
        self._serial += 1
        return f"{self._serial:03}"

    def new_isin(self):
        return isin.from_natid("NO", f"10000{self.serial()}")

    def listing(self, listed_on):
        pick, shares = self.random.choice, self.random.randint(2000, 9000)
        return Listing(
            f"S{self.serial()}",
            self.new_isin(),
            listed_on,
            "equity_certificate" if self.chance(0.08) else "share",
            None if self.chance(0.08) else pick(GICS),
            Fraction(shares),
            Fraction(pick([0, 0, 137])),
            Fraction(shares // 3) if self.chance(0.25) else None,
        )

    def opening(self, first):
        """Securities, rates and an index of each kind. The prices start on `first`."""
        listed = [*[date(2010, 1, 4)] * 5, self.random.choice(self.days)]
        facts = Facts(
            listings={n: self.listing(day) for n, day in enumerate(listed)},
            rates={("USD", day): self.money(8, 9) for day in self.days if self.chance(0.85)},
        )
        facts |= self.prices(facts, [first], traded=1)
        for rulebook in ("manual", "manual-divisor", "all-share", "sector"):
            facts |= self.index(facts, rulebook, first if self.chance(0.8) else shift(first, 1))
        return facts

    def index(self, facts, rulebook, base_date):
        code, gics = f"X{self.serial()}", self.random.choice(["10", "101010", "20"])
        index = Index(rulebook, base_date, self.money(100, 1000), gics if rulebook == "sector" else None)
        opening = self.composition(facts, code, base_date) if rulebook.startswith("manual") else Facts()
        return replace(opening, indices={code: index})

    def composition(self, facts, code, day, slips=0):
        members = [n for n in facts.listings if facts.is_listed(n, day) or self.chance(slips)]
        members = [n for n in members if self.chance(0.75)] or [0]
        capped = self.chance(0.4)
        shares = {n: (self.money(100, 900), self.money(0.2, 1) if capped else None) for n in members}
        return Facts(compositions={(code, day): shares})

    def quote(self, traded=0.75):
        spread = [self.money(80, 120) if self.chance(odds) else None for odds in (0.3, 0.3)]
        if not self.chance(traded):
            return Quote(None, *spread)
        return Quote(self.money(80, 120), *spread, self.money(80, 120) if self.chance(0.7) else None)

    def prices(self, facts, days, traded=0.75):
        """Some rows are missing, and a few are for a security that is off the exchange."""
        rows = ((n, day) for day in days for n in facts.listings)
        present = (row for row in rows if self.chance(max(traded, 0.92) if facts.is_listed(*row) else 0.1))
        return Facts(quotes={row: self.quote(traded) for row in present})

    def change(self, facts, day):
        """Dated on any day of the week."""
        security = self.random.choice(list(facts.listings))
        columns = [
            {"gics": self.random.choice(GICS)},
            {"shares": Fraction(self.random.randint(6000, 12000))},
            {"treasury_shares": Fraction(self.random.randint(0, 300))},
            {"vps_shares": Fraction(self.random.randint(300, 1500))},
        ]
        day -= timedelta(self.random.choice([0, 0, 0, 1]))
        return Facts(changes={(security, day): self.random.choice(columns)})

    def actions(self, facts, days, count):
        """They tend to fall on a day, and on a security, that has an action already."""
        news = Facts()
        for _ in range(count):
            known, day = facts | news, self.random.choice(days)
            security = self.random.choice([n for n in known.listings if known.is_listed(n, day)] or [0])
            busy = [action for action in known.actions.values() if action.ex_date in days]
            if busy and self.chance(0.45):
                beside = self.random.choice(busy)
                involved = [
                    beside.security,
                    security,
                    beside.security if beside.other is None else beside.other,
                ]
                day, security = beside.ex_date, self.random.choice(involved)
            (kind,) = self.random.choices(list(WEIGHTS), list(WEIGHTS.values()))
            news |= self.action(known, f"A{self.serial()}", Action(security, day, kind))
        return news

    def action(self, facts, id, bare):
        """Terms for an action, with the child's listing or the resumption that goes with it."""
        terms, listings, more = self._terms(facts, bare), {}, {}
        if terms.get("method") == "direct":
            terms["other"] = len(facts.listings)
            listings[terms["other"]] = self.listing(bare.ex_date)
            if self.chance(0.2):  # As when a company's A and B shares both get the child.
                second = self.random.choice(list(facts.listings))
                more[f"A{self.serial()}"] = bare._replace(security=second, **terms)
        if bare.type == "suspension" and self.chance(0.8):
            resumed = self.random.choice(trading_days(shift(bare.ex_date, 1), bare.ex_date + timedelta(9)))
            more[f"A{self.serial()}"] = Action(bare.security, resumed, "resumption")
        return Facts(listings=listings, actions={id: bare._replace(**terms), **more})

    def _terms(self, facts, bare):
        pick = self.random.choice
        ratio = dict(
            zip(("new_shares", "old_shares"), pick(SPLITS if bare.type == "split" else RATIOS), strict=True)
        )
        cash = pick([{"amount": self.money(1, 9)}] * 2 + [{"amount": self.money(0.1, 1), "currency": "USD"}])
        match bare.type:
            case "dividend" | "special_dividend" | "capital_repayment":
                return {"amount": self.money(90, 200)} if self.chance(0.05) else cash
            case "split" | "bonus_issue":
                return ratio
            case "rights_issue":
                return ratio | {"price": self.money(10, 120)}
            case "placement" | "repair_issue" | "buyback":
                return {"shares": self.random.randint(1, 900)}
            case "spin_off" | "other_rights":
                method = pick(["direct", "direct", "valuation", "fixed_price", "exclude"])
                return {"method": method} | {"direct": ratio, "valuation": cash}.get(method, {})
            case "merger":
                shares = ratio | {"other": pick([n for n in facts.listings if n != bare.security])}
                announced = pick([None, *(day for day in self.days if day < bare.ex_date)])
                mixed = shares | pick([cash, {"amount": self.money(5, 50)}]) | {"announced_on": announced}
                return pick([cash, shares, shares | {"shares": self.random.randint(1, 900)}, mixed, mixed])
            case "delisting":
                return {"price": pick([None, Fraction(0), self.money(1, 130)])}
            case "rename":
                return pick([{"new_ticker": f"R{self.serial()}"}, {"new_isin": self.new_isin()}])
        return {}

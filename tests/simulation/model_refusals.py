"""The naive model, on what a ledger must refuse at once, whether or not the day is closed."""

from tests.simulation.facts import EXITS, is_open


def objections(recorded, news, correct):
    facts = recorded | news
    if not correct:
        for row, quote in news.quotes.items():
            if recorded.quotes.get(row, quote) != quote:
                yield "a price contradicts a recorded one"
    for id, action in facts.actions.items():
        own = [each for each in facts.actions.values() if each.security == action.security]
        day, left_on = action.ex_date, facts.left_on(action.security)
        if not is_open(day):
            yield f"{id} is on a closed day"
        if not facts.listings[action.security].listed_on <= day <= left_on:
            yield f"{id} is for a security that is off the exchange"
        if sum(each.type in EXITS for each in own) > 1:
            yield f"the security of {id} leaves twice"
        if action.type == "resumption" and not any(a.type == "suspension" and a.ex_date < day for a in own):
            yield f"{id} follows no suspension"
    for security, day in facts.changes:
        if day <= facts.listings[security].listed_on:
            yield f"security {security} changes before it is listed"
    for (code, day), members in news.compositions.items():
        if not all(facts.is_listed(security, day) for security in members):
            yield f"{code} holds a security that is off the exchange on {day}"

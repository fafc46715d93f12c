"""Relays and broker are killed at random during closes and corrections. RELAY_ROUNDS asks for more."""

import os
import random
import subprocess
import time
from contextlib import ExitStack
from datetime import date
from itertools import groupby

from domain.values import Calendar
from tests.relaying import SECRET, Broker, copy_from, figures_of, ids_of, receiver
from tests.serving import correct_price, eventually, process
from tests.tiny import action, composition, index, load, prices, securities

ROUNDS = int(os.environ.get("RELAY_ROUNDS", "3"))


def test_the_copies_equal_the_ledger(ledger, db, tmp_path):
    chance, calendar = random.Random(17), Calendar()
    days = [str(calendar.shift(date(2019, 5, 10), n)) for n in range(1, 10 * ROUNDS + 2)]
    closes = {ticker: [chance.randint(90, 110) for _ in days] for ticker in ("AAA", "BBB")}
    codes = [f"T{n}" for n in range(4)]
    indices = (each for code in codes for each in (index(code), composition(code, AAA=10, BBB=20)))
    load(ledger, securities("AAA", "BBB"), prices(days, **closes), *indices)
    env = {**os.environ, "INDEXLEDGER_WEBHOOK_SECRET": SECRET, "INDEXLEDGER_DB": db}

    def stored():
        streams = broker.ask(lambda streams: streams.streams_info())
        return sum(stream.state.messages for stream in streams)

    with (
        Broker(tmp_path / "nats") as broker,
        receiver(lambda _: chance.choices([204, None], [60, 1])[0]) as hook,
    ):
        targets = [[broker.address], [hook.address, "--state", tmp_path / "state"]]
        for turn in range(ROUNDS):
            ledger.close(days[10 * turn + 4])
            in_stream, received = stored(), len(hook.events)
            with ExitStack() as relays:
                for target in targets:
                    relays.enter_context(
                        process("-m", "indexledger", "relay", *target, env=env, stderr=subprocess.DEVNULL)
                    )
                eventually(lambda: stored() > in_stream and len(hook.events) > received)  # noqa: B023
                ledger.close(days[10 * turn + 9])
                time.sleep(chance.uniform(0, 0.04))
                broker.kill()
                correct_price(ledger, chance.choice(days[: 10 * turn + 4]), "AAA", 200 + turn)
                broker.start()
                in_stream = stored()
                load(ledger, action(f"D{turn}", days[turn + 1], "BBB", "dividend", amount=1), reason="late")
                eventually(lambda: stored() > in_stream)  # noqa: B023
                correct_price(ledger, days[0], "BBB", 300 + turn)
                time.sleep(chance.uniform(0, 0.04))
        for target in targets:
            with process(
                "-m", "indexledger", "relay", *target, "--timeout", 0, "--attempts", 9, env=env
            ) as last:
                assert last.wait() == 0
        events, ids = broker.events(), ids_of(ledger)

    assert [event["id"] for event in events] == ids
    assert [id for id, _ in groupby(event["id"] for event in hook.events)] == ids
    assert copy_from(events) == copy_from(hook.events) == figures_of(ledger)

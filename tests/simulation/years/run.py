"""Runs many long histories: `python -m tests.simulation.years.run --seeds 200`. Exits with 1 if any fails."""

import argparse
import sys
import time
import traceback
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from indexledger import Ledger
from tests.simulation.comparing import Difference
from tests.simulation.years.history import History


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="how many histories")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    total, failed = Counter(), 0
    for seed in range(options.first, options.first + options.seeds):
        with (
            TemporaryDirectory() as folder,
            Ledger(Path(folder, "on-time.db"), actor="simulation") as on_time,
            Ledger(Path(folder, "late.db"), actor="simulation") as late,
        ):
            try:
                total += History(seed).run(on_time, late)
            except Exception as error:
                failed += 1
                print(
                    f"seed {seed}: {error if isinstance(error, Difference) else traceback.format_exc(-3)}",
                    flush=True,
                )
        if (done := seed - options.first + 1) % 10 == 0:
            print(f"{done:,} done", file=sys.stderr)
    for what, count in sorted(total.items()):
        print(f"{count:>12,} {what}")
    print(f"{options.seeds - failed:,} of {options.seeds:,} hold, in {time.process_time():.0f} s of CPU.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

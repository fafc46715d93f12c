"""Runs many histories: `python -m tests.simulation.run --seeds 1000`. Exits with 1 if any differs."""

import argparse
import sys
import time
import traceback
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from indexledger import Ledger
from tests.simulation.comparing import Difference
from tests.simulation.history import History


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="how many histories")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--days", type=int, default=12, choices=range(6, 61), metavar="6..60", help="in each")
    parser.add_argument("--story", action="store_true", help="print the commands of a history that differs")
    options = parser.parse_args()
    total, failed, started = Counter(), [], time.monotonic()
    for seed in range(options.first, options.first + options.seeds):
        with TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db"), actor="simulation") as ledger:
            history = History(ledger, seed, options.days)
            try:
                total += history.run()
            except Exception as error:
                failed.append(seed)
                if options.story:
                    print(*history.story, sep="\n")
                cause = error if isinstance(error, Difference) else traceback.format_exc(-2)
                print(f"seed {seed}: {cause}", flush=True)
        if (done := seed - options.first + 1) % 50 == 0:
            print(f"{done:,} done", file=sys.stderr)
    for what, count in sorted(total.items()):
        print(f"{count:>12,} {what}")
    seconds = time.monotonic() - started
    print(f"{options.seeds - len(failed):,} of {options.seeds:,} histories agree, in {seconds:.0f} s.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

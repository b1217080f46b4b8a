"""Pit every method against the exact oracle on small networks and HiGHS on medium ones.

Each failure is printed as a minimal call that can be pasted into test_regressions.py.
"""

import argparse
import faulthandler
import random
import sys
from collections import Counter
from functools import partial

from reference.checker import METHODS, check_chain
from reference.drawing import STYLES, TAME_STYLES, draw_chain
from reference.highs import solve_with_highs
from reference.oracle import solve_exactly
from reference.shrinking import shrink

MEDIUM_EVERY = 50  # one seed in so many draws a medium network
MEDIUM_NODES = 120
WATCHDOG_SECONDS = 600  # ends a solve that ignores its time limit


def draw_case(seed):
    """Return the name of a style, a chain of problems in it, and their judge."""
    rng = random.Random(seed)
    length = rng.choice((1, 1, 1, 4))
    if seed % MEDIUM_EVERY == 0:
        name = rng.choice(TAME_STYLES)
        return name, draw_chain(rng, STYLES[name], length, MEDIUM_NODES), solve_with_highs
    name = rng.choice(list(STYLES))
    return name, draw_chain(rng, STYLES[name], length, rng.choice((4, 7, 12))), solve_exactly


def fault(chain, methods, judge):
    try:
        check_chain(chain, methods, judge)
    except Exception as error:  # noqa: BLE001 - a valid problem must never raise
        return f"{type(error).__name__}: {error}"
    return None


def report(seed, style, chain, methods, judge):
    failing = [method for method in methods if fault(chain, [method], judge)]
    first_fault = partial(fault, methods=failing[:1], judge=judge)
    chain = shrink(chain, first_fault)
    print(f"# seed {seed}, {style}, by {', '.join(failing)}: {first_fault(chain)}")
    print(f"check_chain({chain})\n", flush=True)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="seeds to try (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: %(default)s)")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--reports", type=int, default=5, help="failures to print (default: %(default)s)")
    parser.add_argument("--verbose", action="store_true", help="print each seed, to place a crash")
    options = parser.parse_args(arguments)
    problems, failures = 0, Counter()
    for seed in range(options.seed, options.seed + options.count):
        faulthandler.dump_traceback_later(WATCHDOG_SECONDS, exit=True, file=sys.__stderr__)
        if options.verbose:
            print(f"seed {seed}", flush=True)
        style, chain, judge = draw_case(seed)
        problems += len(chain)
        if fault(chain, options.methods, judge):
            failures[style] += 1
            if failures.total() <= options.reports:
                report(seed, style, chain, options.methods, judge)
    faulthandler.cancel_dump_traceback_later()
    print(f"{problems} problems by {', '.join(options.methods)}: {failures.total()} failures")
    for style, count in failures.most_common():
        print(f"  {style}: {count}")
    return 1 if failures else 0


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main())

"""Pit every method against the exact oracle on small networks, HiGHS on medium ones and planted answers on large ones.

Each failure is printed as a call that can be pasted into test_regressions.py.
"""

import argparse
import faulthandler
import random
import re
import sys
from collections import Counter
from functools import partial

from reference.checker import METHODS, check_chain
from reference.drawing import STYLES, TAME_STYLES, draw_chain
from reference.gains import checker as gains_checker
from reference.gains import drawing as gains_drawing
from reference.gains import oracle as gains_oracle
from reference.highs import solve_with_highs
from reference.large_checker import OPTIONS, check_planted
from reference.oracle import solve_exactly
from reference.planting import GIANTS, draw_recipe
from reference.shrinking import shrink

MEDIUM_EVERY = 50  # one seed in so many draws a medium network
MEDIUM_NODES = 120
LARGE_EVERY = 10  # and one in so many a large one as well
LARGE_NODES = 20_000
GAINS_EVERY = 3  # and one in so many a network with gains or ranges
HIGHS_EVERY = 1000  # with gains, one seed in so many draws a large network for HiGHS
HIGHS_NODES = 1500
SHRUNK_ARCS = 60  # more would take minutes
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


def draw_gains_case(seed):
    """The same with gains or ranges."""
    rng = random.Random(seed)
    length = rng.choice((1, 1, 4))
    is_medium = seed % MEDIUM_EVERY == 0
    kind = gains_drawing.draw_kind(rng, is_tame=is_medium)
    if is_medium:
        nodes = MEDIUM_NODES if seed % HIGHS_EVERY else HIGHS_NODES
        return kind, gains_drawing.draw_chain(rng, kind, length, nodes), solve_with_highs
    return kind, gains_drawing.draw_chain(rng, kind, length, rng.choice((4, 7, 12))), gains_oracle.solve_exactly


def fault(check, *arguments, **options):
    try:
        check(*arguments, **options)
    except Exception as error:  # noqa: BLE001 - a valid problem must never raise
        return f"{type(error).__name__}: {error}"
    return None


def wording(message):
    """Without its numbers, so that shrinking keeps to one fault."""
    return re.sub(r"-?\d[-+.\de]*", "", message or "")


def report(flags, style, check, chain, methods, judge):
    failing = [method for method in methods if fault(check, chain, [method], judge)]
    first_fault = partial(fault, check, methods=failing[:1], judge=judge)
    message = first_fault(chain)
    print(f"# {style}: {message}")
    print(f"# python tests/differential.py {flags} --count 1 --methods {' '.join(failing)}", flush=True)
    if len(chain[0].arcs) <= SHRUNK_ARCS or check is check_chain:
        chain = shrink(chain, lambda other: wording(first_fault(other)) == wording(message))
        print(f"{check.__name__}({chain})  # {first_fault(chain)}")
    print(flush=True)


class Run:
    """Counts problems and failures, and prints the first few of those."""

    def __init__(self, options):
        self.options = options
        self.problems = 0
        self.failures = Counter()
        self.verdicts = Counter()  # with gains

    def among(self, methods):
        return [method for method in methods if method in self.options.methods]

    def announce(self, what):
        faulthandler.dump_traceback_later(WATCHDOG_SECONDS, exit=True, file=sys.__stderr__)
        if self.options.verbose:
            print(what, flush=True)

    def is_worth_printing(self, style):
        self.failures[style] += 1
        return self.failures.total() <= self.options.reports

    def try_small(self, seed):
        self.announce(f"seed {seed}")
        style, chain, judge = draw_case(seed)
        self.problems += len(chain)
        methods = self.among(METHODS)
        if fault(check_chain, chain, methods, judge) and self.is_worth_printing(style):
            report(f"--seed {seed}", style, check_chain, chain, methods, judge)

    def try_gains(self, seed):
        self.announce(f"seed {seed} with gains")
        kind, chain, judge = draw_gains_case(seed)
        self.problems += len(chain)
        check, methods = gains_checker.check_gains, self.among(gains_checker.METHODS)
        message = fault(lambda: self.verdicts.update(check(chain, methods, judge)))
        if message and self.is_worth_printing(f"gains, {kind.gains}"):
            report(f"--gains --seed {seed}", kind, check, chain, methods, judge)

    def try_large(self, recipe, others=(), changes=0):
        self.announce(recipe)
        self.problems += 1 + changes
        message = fault(check_planted, recipe, others, changes)
        if message and self.is_worth_printing(f"large, {recipe.numbers}"):
            print(f"# {message}\ncheck_planted({recipe}, {others}, {changes})\n", flush=True)

    def try_seed(self, seed):
        if self.options.gains or seed % GAINS_EVERY == 0:
            self.try_gains(seed)
        if self.options.gains:
            return
        self.try_small(seed)
        if seed % LARGE_EVERY == 0:
            rng = random.Random(seed)
            others = [chosen for chosen in rng.sample(OPTIONS, 2) if chosen["method"] in self.options.methods]
            self.try_large(draw_recipe(seed, self.options.nodes), others, rng.choice((0, 0, 2)))


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="seeds to try (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: %(default)s)")
    parser.add_argument("--nodes", type=int, default=LARGE_NODES, help="of a large network (default: %(default)s)")
    parser.add_argument("--giants", action="store_true", help="add the networks that pass the largest thresholds")
    parser.add_argument("--gains", action="store_true", help="only networks with gains or supply ranges")
    methods = list(dict.fromkeys((*METHODS, *gains_checker.METHODS)))
    parser.add_argument("--methods", nargs="+", choices=methods, default=methods)
    parser.add_argument("--reports", type=int, default=5, help="failures to print (default: %(default)s)")
    parser.add_argument("--verbose", action="store_true", help="print each seed, to place a crash")
    options = parser.parse_args(arguments)
    run = Run(options)
    for seed in range(options.seed, options.seed + options.count):
        run.try_seed(seed)
    for recipe in GIANTS if options.giants else ():
        run.try_large(recipe._replace(seed=options.seed))
    faulthandler.cancel_dump_traceback_later()
    for verdict, count in run.verdicts.most_common():
        print(f"{count} solves with gains or ranges were {verdict}")
    methods = run.among(gains_checker.METHODS) if options.gains else options.methods
    print(f"{run.problems} problems by {', '.join(methods)}: {run.failures.total()} failures")
    for style, count in run.failures.most_common():
        print(f"  {style}: {count}")
    return 1 if run.failures else 0


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main())

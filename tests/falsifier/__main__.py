"""python -m falsifier, from the folder tests. The exit status is 1 if a claim was broken."""

import argparse
import math
import sys

from threadpoolctl import threadpool_limits

from .families import FAMILIES
from .search import Attack, Tally, discover, search

_COLUMNS = ("cases", "claimed", "trials", "precise", "unsettled", "hidden")


def _parser(claims):
    parser = argparse.ArgumentParser(
        prog="python -m falsifier", description="Try to break what gsdpert claims."
    )
    add = parser.add_argument
    add("--claims", nargs="+", choices=claims, default=claims, help="all by default")
    add("--families", nargs="+", choices=list(FAMILIES), help="all by default")
    add("--trials", type=int, default=math.inf, help="stop after so many in all")
    add("--seconds", type=float, help="stop after this CPU time; 60 without --trials")
    add("--seed", type=int, default=0)
    add("--climb", type=int, default=48, help="trials in a climb that gains nothing")
    add("--shrink", type=float, default=1.0, help="multiply every bound by this, as a check")
    add("--promises", action="store_true", help="show the tightest ratio of every promise")
    add("--replay", metavar="CLAIM:SEED:INDEX", help="run one case and print it as Python")
    return parser


def _print_table(tallies, promises):
    def line(name, cells, rest):
        print(f"{name:16}" + "".join(f"{cell:>10}" for cell in cells) + f"  {rest}".rstrip())

    def cells(group):
        sums = [sum(getattr(tally, column) for tally in group) for column in _COLUMNS]
        broken = sum(len(tally.violations) for tally in group)
        return [*sums, broken, f"{sum(tally.seconds for tally in group):.1f}"]

    line("claim", [*_COLUMNS, "broken", "seconds"], "tightest truth / bound")
    for name, tally in tallies.items():
        ranked = sorted(tally.tightest.items(), key=lambda item: -item[1])
        shown = [f"{ratio:.6g} ({promise})" for promise, ratio in ranked[: None if promises else 1]]
        line(name, cells([tally]), ", ".join(shown))
    line("all", cells(tallies.values()), "")


def main(arguments=None):
    claims = discover()
    parser = _parser(list(claims))
    given = parser.parse_args(arguments)
    options = {"climb": given.climb, "shrink": given.shrink}
    if given.replay:
        name, *numbers = given.replay.split(":")
        if name not in claims or len(numbers) != 2 or not all(map(str.isdecimal, numbers)):
            parser.error(f"--replay takes a label such as {next(iter(claims))}:0:17")
        tallies = {name: Tally()}
        Attack(name, claims[name], *map(int, numbers), tallies[name], **options).run()
        for violation in tallies[name].violations:
            print(f"# {violation}\n{violation.script}\n")
    else:
        unlimited = math.inf if given.trials < math.inf else 60
        tallies = search(
            {name: claims[name] for name in given.claims},
            seed=given.seed,
            trials=given.trials,
            seconds=unlimited if given.seconds is None else given.seconds,
            families=given.families,
            found=lambda violation: print(violation, flush=True),
            **options,
        )
    _print_table(tallies, given.promises)
    return int(any(tally.violations for tally in tallies.values()))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())

"""The margin of a count: asked at a smaller size, it must still cover this one."""

from ..promises import count

KINDS = ("normwise", "entrywise")
SHARE = 0.5


def prepare(case):
    case.choose_region()
    case.growth = case.draw.power(0, 6)


def promises(case):
    selected, _, margin = case.analysis.count(case.uncertainty.at(case.size / case.growth))
    if margin > case.growth:
        yield count("count", case, selected, case.n - selected)

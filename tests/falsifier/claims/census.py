"""Every pencil within the size has at least the eigenvalues that a census puts on each side."""

from ..promises import count, fact


def prepare(case):
    case.choose_region()


def promises(case):
    inside, outside, undecided, infinite = case.analysis.census(case.perturbation)
    selected, certain, _ = case.analysis.count(case.perturbation)
    yield fact("census sums to n", inside + outside + undecided + infinite == case.n)
    if certain:
        held = inside + (infinite if case.options["order"] == "ouc" else 0)
        yield fact("census agrees with the count", undecided == 0 and held == selected)
    if inside or outside:
        yield count("census", case, inside, outside)

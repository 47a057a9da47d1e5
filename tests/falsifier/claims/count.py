"""A certain count is that of every pencil within the size."""

from ..promises import count


def prepare(case):
    case.choose_region()


def promises(case):
    selected, certain, _ = case.analysis.count(case.perturbation)
    if certain:
        yield count("count", case, selected, case.n - selected)

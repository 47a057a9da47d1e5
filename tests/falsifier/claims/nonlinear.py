"""Algorithm 1, in every field. For the caller's perturbation it is about U (T, R) V^H."""

from ..promises import of_bounds


def prepare(case):
    case.about_factors = case.kind != "rounding"
    case.majorant = case.draw.pick("auto", "entrywise", "norm")


def promises(case):
    return of_bounds(case, case.analysis.nonlinear(case.perturbation, majorant=case.majorant))

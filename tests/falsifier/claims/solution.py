"""A certain solution is within its bound of that of every pencil within the size."""

import numpy as np

from ..arithmetic import moduli, solve
from ..promises import Promise, count


def prepare(case):
    case.choose_region()
    case.states = case.draw.pick(None, "auto", "auto")


def promises(case):
    found = case.analysis.solution(case.perturbation, states=case.states)
    if not found.certain:
        return
    p = len(found.states)
    yield count("count of a solution", case, p, case.n - p)
    if not found.X.size:
        return
    others = np.setdiff1d(np.arange(case.n), found.states)
    columns = case.analysis.scaling.columns
    units = columns[others, None] / columns[found.states]

    def error(truth):
        V = truth.form(clusters=halves, schur=schur).V[:, :p]
        X = solve(V[found.states].T, V[others].T).T
        return moduli(truth.minus(X, truth.lift(found.X / units), 1 + np.abs(X).max()))

    # Only the cut is followed, since the eigenvalues on one side of it may meet.
    halves, schur = (np.arange(case.n) >= p).astype(int), case.schur
    yield Promise("X", found.bound / units, error)

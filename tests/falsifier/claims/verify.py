"""Every finite figure of `verify` holds for the exact form with its blocks, as does its count."""

from dataclasses import replace

import numpy as np

from ..arithmetic import adjoint, moduli
from ..promises import RIGHT_ANGLE, Promise, as_pairs, count, discs, fact, of_bounds

KINDS = ("rounding",)


def prepare(case):
    if case.draw.chance(0.3):
        case.bring_factors()
        case.bare = False


def _turn(label, bound, name, factor, form):
    """The bound is sharp to many digits, so its product is taken in high precision."""

    def measure(truth):
        change = form(truth).difference(name, factor)
        product = truth.minus(adjoint(truth.lift(factor)).dot(change), 0, 1)
        return moduli(product).T[~np.tri(truth.n, dtype=bool)]

    return Promise(label, bound, measure)


def _angles(label, bound, name, factor, form):
    def measure(truth):
        exact = getattr(form(truth), name)
        overlap = truth.minus(adjoint(exact).dot(truth.lift(factor)), 0, 1).astype(complex)
        return [np.linalg.norm(overlap[p:, :p], 2) for p in range(1, truth.n)]

    return Promise(label, bound, measure, RIGHT_ANGLE)


def _entries(label, bound, name, factor, form):
    return Promise(label, bound, lambda t: moduli(form(t).difference(name, factor)))


def promises(case):
    verified, schur = case.analysis.verify(), case.schur
    error, bounds, blocks = verified.error, verified.bounds, verified.blocks
    if not verified.proved:
        trivial = np.isinf(error.V).all() and np.isinf(bounds.eigenvalues).all()
        yield fact("trivial", trivial and not verified.inside and not verified.outside)
        return

    def form(truth):
        return truth.form(schur, blocks)

    yield from of_bounds(case, replace(error, x=None, y=None), schur, blocks)
    yield _turn("x", error.x, "U", schur.U, form)
    yield _turn("y", error.y, "V", schur.V, form)
    shown, quotients = as_pairs(schur.eigenvalues), (schur.alpha, schur.beta)
    yield discs("quotients", quotients, error.eigenvalues, error.chordal, shown)

    refined = as_pairs(verified.eigenvalues)
    yield discs("refined eigenvalues", refined, bounds.eigenvalues, bounds.chordal)
    for promise, field, name in (
        *((_entries, name, name) for name in "TRUV"),
        *((_turn, "x", "U"), (_turn, "y", "V")),
        *((_angles, "left_angle", "U"), (_angles, "angle", "V")),
    ):
        factor = getattr(verified, name)
        yield promise(f"refined {field}", getattr(bounds, field), name, factor, form)
    # Where no eigenvalue is within the range of double, `count` has no scale to measure by.
    in_range = (np.isfinite(schur.eigenvalues) & (schur.eigenvalues != 0)).any()
    if verified.inside is not None and (in_range or case.family != "extreme"):
        yield count("count", case, verified.inside, verified.outside)

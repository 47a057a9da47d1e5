"""A promise is a bound, with the means to measure what it bounds. Here are the usual ones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from .arithmetic import length, quotient

RIGHT_ANGLE = np.pi / 2
FACTOR_FIELDS = ("U", "V", "T", "R", "diag_T", "diag_R", "x", "y", "angle", "left_angle")
_TRIVIAL = {"angle": RIGHT_ANGLE, "left_angle": RIGHT_ANGLE}


@dataclass(eq=False)
class Promise:
    """measure(truth) <= bound, entry by entry, wherever the bound is below `trivial`.

    The measure gives doubles. It should be continuous in the pencil: the search climbs it, and the
    screen judges its own error by how far the measure moves. If `name` starts with a field of
    Bounds, the climb starts from the worst case of that field.
    """

    name: str
    bound: object
    measure: Callable
    trivial: float = np.inf

    def __post_init__(self):
        self.bound = np.asarray(self.bound, float)
        self.made = ~(self.bound >= self.trivial)
        self._limits = np.where(self.bound >= 0, self.bound, np.nan)[self.made]

    def ratios(self, truth):
        """Above 1 the promise is broken. So it is by a bound that is NaN or negative."""
        true = np.asarray(self.measure(truth))
        return _ratios(true[self.made] if true.ndim else true, self._limits)


def _ratios(true, limits):
    """With 0 / 0 = 0, and inf for NaN."""
    return np.fmin(true / (limits + (true == 0)), np.inf)


def fact(name, holds):
    """A statement that needs no perturbed pencil to be judged."""
    return Promise(name, 1, lambda truth: 0.0 if holds else np.inf)


def as_pairs(values):
    """Eigenvalues as (alpha, beta)."""
    infinite = np.isinf(values)
    return np.where(infinite, 1, values), np.where(infinite, 0.0, 1.0)


def distances(truth, alpha, beta):
    """At [i, j], from the given eigenvalue i to the true one j."""
    alpha, beta = truth.lift(alpha), truth.lift(beta)
    return quotient(truth.cross(alpha, beta), beta[:, None] * truth.eigenvalues[1])


def relative_distances(truth, alpha, beta):
    """As a share of the given eigenvalue. A zero or an infinity is exact or has no digit."""
    alpha, beta = truth.lift(alpha), truth.lift(beta)
    cross = truth.cross(alpha, beta)
    shares = quotient(cross, alpha[:, None] * truth.eigenvalues[1])
    return np.where((beta == 0)[:, None] & (cross != 0), np.inf, shares)


def within_moduli(least, most):
    """The conditions of `matched` for ranges of the modulus."""

    def modulus(truth):
        return np.tile(quotient(*truth.eigenvalues), (len(most), 1))

    def shortfall(truth):
        alpha, beta = truth.eigenvalues
        return quotient(truth.lift(np.where(finite, least, 1))[:, None] * beta, alpha)

    finite = np.isfinite(least)
    limits = np.select([np.equal(least, 0), finite], [np.inf, 1], 0)
    return [(most, modulus), (limits, shortfall)]


def chordal_distances(truth, alpha, beta):
    given = truth.lift([alpha, beta])
    first, second = (
        np.array([length(pair) for pair in np.transpose(pairs)])
        if given.dtype == object
        else np.hypot(*np.abs(pairs))
        for pairs in (given, truth.eigenvalues)
    )
    return quotient(truth.cross(*given), first[:, None] * second)


def matched(name, *conditions):
    """One true eigenvalue for each given one, none twice, that meets all the conditions.

    A condition is (bounds, table), where table(truth)[i, j] <= bounds[i] if j can serve i, and an
    infinite bound promises nothing.
    """
    limits = np.array([bounds for bounds, _ in conditions], float)
    limits[limits < 0] = np.nan
    made = limits != np.inf

    def measure(truth):
        worst = np.zeros((len(made[0]), truth.n))
        for (_, table), bounds, rows in zip(conditions, limits, made, strict=True):
            if rows.any():
                ratios = _ratios(table(truth), bounds[:, None])
                np.maximum(worst, ratios, out=worst, where=rows[:, None])
        return _bottleneck(worst)

    return Promise(name, np.where(np.any(made, axis=0), 1, np.inf), measure)


def _bottleneck(table):
    """The entries of a matching of rows to columns whose largest entry is least."""
    rows, nearest = np.arange(len(table)), table.argmin(axis=1)
    active = table.any(axis=1)
    if len(set(nearest[active].tolist())) == active.sum():
        return table[rows, nearest]
    levels = np.unique(table)
    low, high = np.searchsorted(levels, table[rows, nearest].max()), len(levels) - 1
    while low < high:
        middle = (low + high) // 2
        above = table > levels[middle]
        if above[linear_sum_assignment(above)].any():
            low = middle + 1
        else:
            high = middle
    cost = np.where(table > levels[low], 1e12, np.minimum(table, 1e6))
    return table[linear_sum_assignment(cost)]


def discs(name, centres, radii, chordal=None, pairs=None):
    """Discs about `centres`, given as (alpha, beta); chordal ones about `pairs` if those differ."""
    conditions = [(radii, lambda truth: distances(truth, *centres))]
    if chordal is not None:
        limits = np.where(np.asarray(chordal) >= 1, np.inf, chordal)
        conditions.append((limits, lambda truth: chordal_distances(truth, *(pairs or centres))))
    return matched(name, *conditions)


def of_bounds(case, bounds, schur=None, clusters=None):
    """Every field that a Bounds has. They are about the analysis's factors, or about `schur`."""
    own = schur or case.schur
    pairs = own.alpha, own.beta
    if bounds.eigenvalues is not None:
        # A bound that covers rounding must cover that of the quotient, which is what users see.
        centres = pairs if case.about_factors else as_pairs(own.eigenvalues)
        yield discs("eigenvalues", centres, bounds.eigenvalues, bounds.chordal, pairs)
    for field in FACTOR_FIELDS:
        if (bound := getattr(bounds, field)) is not None:
            if field in ("T", "R"):  # Zeros below the blocks are no achievement.
                labels = case.clusters if clusters is None else clusters
                bound = np.where((labels[:, None] > labels) & (bound == 0), np.inf, bound)
            yield Promise(
                field,
                bound,
                lambda truth, field=field: truth.form(schur, clusters).change(field),
                _TRIVIAL.get(field, np.inf),
            )


def depths(truth, region, boundary, eigenvalues=None):
    """For each eigenvalue a number in [-1, 1] that is positive just if it lies in the region.

    Infinity lies outside every circle and on the boundary of every half plane.
    """
    alpha, beta = eigenvalues or truth.eigenvalues
    edge = truth.lift([boundary])[0]
    if region in ("iuc", "ouc"):
        first, second = np.abs(beta * edge), np.abs(alpha)
        scale = terms = first + second
    else:
        first = np.array([z.real for z in beta.conj() * beta * edge])
        second = np.array([z.real for z in beta.conj() * alpha])
        a, b = np.abs(alpha), np.abs(beta)
        unit = abs(edge) + truth.lift([truth.case.typical_modulus])[0].real
        scale, terms = (a + b * unit) ** 2 / unit, (a + b * abs(edge)) * b
    excess = truth.minus(first, second, terms) * (1 if region in ("iuc", "lhp") else -1)
    return np.where(excess > 0, 1, -1) * quotient(excess, scale)


def count(name, case, inside, outside):
    """At least so many eigenvalues lie in the case's region, and so many do not.

    An infinite eigenvalue lies in no half plane. The measure is the share of its way to the
    boundary that the last eigenvalue on either side has gone.
    """
    region, boundary = case.options["order"], case.options["boundary"]

    def sides(truth, eigenvalues=None):
        values = np.sort(depths(truth, region, boundary, eigenvalues))
        return np.array([values[-inside] if inside else 1, -values[outside - 1] if outside else 1])

    def measure(truth):
        now = sides(truth)
        start = abs(sides(truth, (truth.lift(case.schur.alpha), truth.lift(case.schur.beta))))
        gone = 1 - now / np.maximum(start, np.maximum(abs(now), 1e-300))
        return np.where([now[0] <= 0, now[1] < 0], np.maximum(gone, 1.001), gone)

    return Promise(name, [1, 1], measure)

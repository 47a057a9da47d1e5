"""What is true of one perturbed pencil: roughly, from LAPACK, or to hundreds of digits.

Both kinds have the same members, so a claim is measured by the same code in either. Everything is
computed on first use, and is in the coordinates of the pencil analysed: the balanced one, if any.
"""

import itertools
from functools import cache, cached_property

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import linear_sum_assignment

from . import roots
from .arithmetic import (
    Unsettled,
    adjoint,
    length,
    lift,
    log_moduli,
    moduli,
    number,
    orthonormalized,
    phases,
    polar,
    power_of_two,
    real,
    solve,
)


class Truth:
    """The pencil of `case` plus `delta`, which has the shape (2, n, n).

    `pencil` is that sum, and `eigenvalues` is (alpha, beta) in no order. `lift` turns doubles into
    the numbers in use, `decimal` reads one from two strings, and `minus` subtracts them.
    """

    def __init__(self, case, delta):
        self.case, self.n, self.delta, self._forms = case, case.n, delta, {}
        if case.about_factors:
            self.delta = adjoint(case.schur.U) @ delta @ case.schur.V

    def form(self, schur=None, clusters=None):
        """The Schur form continued from the analysis's, or from another of the same pencil."""
        key, case = (id(schur), id(clusters)), self.case
        if key not in self._forms:
            given = case.given
            if schur or clusters is not None:
                labels = case.clusters if clusters is None else clusters
                given = Given(schur or case.schur, labels, case.about_factors)
            self._forms[key] = Form(self, given)
        return self._forms[key]

    @cached_property
    def _own_places(self):
        return self.places(*(self.case.given.lifted(self, name).diagonal() for name in "TR"))

    def eigenvector(self, k, left=False):
        """Of the simple eigenvalue at position k, by inverse iteration; not normalized."""
        (A, B), (alpha, beta) = (
            self.pencil,
            (part[self._own_places[k]] for part in self.eigenvalues),
        )
        S, generic = A * beta - B * alpha, self.lift(_generic(self.n))
        S = S / np.abs(S).max() + generic * (self.tolerance**1.75 or 2.0**-60)
        return solve(adjoint(S) if left else S, generic[0])

    def cross(self, alpha, beta, own=None):
        """At [i, j], alpha[i] b[j] - beta[i] a[j] for the true eigenvalues (a, b)."""
        a, b = own or self.eigenvalues
        return self.minus(alpha[:, None] * b, beta[:, None] * a)

    def places(self, alpha, beta, own=None):
        """For each given eigenvalue its true one, by the least product of the distances.

        No scaling and no Moebius map changes this matching.
        """
        return linear_sum_assignment(log_moduli(self.cross(alpha, beta, own)))[1]


class Rough(Truth):
    """LAPACK's answer, after a further change `noise` that shows how far it can be trusted."""

    tolerance = 0.0

    def __init__(self, case, delta, noise=None):
        super().__init__(case, delta)
        self._blur = 0.0 if noise is None else 2.0**-47
        self.pencil = case.base + self.delta + (0.0 if noise is None else noise)

    @staticmethod
    def lift(values):
        return np.asarray(values, complex)

    @staticmethod
    def decimal(first, second):
        return complex(float(first), float(second))

    def minus(self, first, second, scale=None):
        """With noise it is blurred, as some differences round to zero whatever the pencil."""
        if not self._blur:
            return first - second
        return first - second + self._blur * (np.abs(first) if scale is None else scale)

    @cached_property
    def _qz(self):
        T, R, _, alpha, beta, U, V, _, info = lapack.zgges(lambda *_: 0, *self.pencil)
        if info:
            raise Unsettled
        return (T, R, U, V), (alpha, beta)

    @property
    def eigenvalues(self):
        return self._qz[1]

    def bases(self, places, blocks):
        factors, current = self._qz[0], list(range(self.n))
        for k, wanted in enumerate(places):
            if (found := current.index(wanted)) != k:
                *factors, info = lapack.ztgexc(*factors, found + 1, k + 1)
                if info:
                    raise Unsettled
                current.insert(k, current.pop(found))
        return factors[2].copy(), factors[3].copy()


class Precise(Truth):
    """To be used within `arithmetic.precision(bits)`.

    With `steps`, eigenvalues are followed in that many steps along the way from the given pencil.
    """

    lift = staticmethod(lift)

    def __init__(self, case, delta, bits, steps=0):
        super().__init__(case, delta)
        self.bits, self.steps = bits, steps
        self.tolerance = power_of_two(-bits // 2)

    @staticmethod
    def decimal(first, second):
        return number(real(first), real(second))

    def minus(self, first, second, scale=None):
        """What cancels in half of the digits, those of `scale` if given, is zero."""
        difference = first - second
        noise = self.tolerance * (np.abs(first) if scale is None else scale)
        return np.where(np.abs(difference) > noise, difference, 0 * self.tolerance)

    @cached_property
    def pencil(self):
        stored, shifts = self.case.exact_base
        scale = np.frompyfunc(power_of_two, 1, 1)(shifts) if shifts.any() else 1
        return lift(stored) * scale + lift(self.delta)

    def _eigenvalues_at(self, t):
        stored, shifts = self.case.exact_base
        polynomial = roots.characteristic([stored, t * self.delta], [shifts, 0 * shifts])
        return roots.eigenvalues(polynomial, self.bits)

    @cached_property
    def eigenvalues(self):
        return self._eigenvalues_at(1)

    def places(self, alpha, beta, own=None):
        for step in range(self.steps):
            a, b = self._eigenvalues_at((step / self.steps) ** 2)
            found = super().places(alpha, beta, (a, b))
            alpha, beta = a[found], b[found]
        return super().places(alpha, beta)

    def bases(self, places, blocks):
        """With M = (A - sB)^-1 B, the factor M - mu removes the eigenvalue mu from any vector."""
        (A, B), (alpha, beta) = self.pencil, self.eigenvalues
        a, b = (np.abs(M).max() or 1 for M in (A, B))
        shift = (0.6180339887 + 0.7390851332j) * (a / b)
        shifted = A - B * shift
        M, W = solve(shifted, B), lift(_generic(self.n))
        for block in blocks[:0:-1]:
            for k in places[block]:
                leading = W[:, : block.start]
                leading[:] = M.dot(leading) - leading * (beta[k] / (alpha[k] - shift * beta[k]))
        V = orthonormalized(W)
        return orthonormalized(shifted.dot(V)), V


@cache
def _generic(n):
    return np.random.default_rng(n).standard_normal((n, n))


class Given:
    """What every trial needs of the computed form.

    For a claim about the factors, the pencil is (T, R), whose own U and V are the identity.
    """

    def __init__(self, schur, clusters, about_factors):
        self.schur, n = schur, len(clusters)
        edges = [0, *(np.flatnonzero(np.diff(clusters)) + 1).tolist(), n]
        self.blocks = list(itertools.starmap(slice, itertools.pairwise(edges)))
        self.below = clusters[:, None] > clusters
        U, V = [np.eye(n, dtype=complex)] * 2 if about_factors else (schur.U, schur.V)
        self.factors = {"U": U, "V": V, "T": schur.T, "R": schur.R}
        # U and V need not be quite unitary; these make their leading columns orthonormal.
        self.straighteners = {
            name: np.linalg.inv(np.linalg.qr(self.factors[name], mode="r")) for name in "UV"
        }
        self._lifted = {}

    def lifted(self, truth, name):
        if isinstance(truth, Rough):
            return self.factors[name]
        if name not in self._lifted:
            self._lifted[name] = lift(self.factors[name])
        return self._lifted[name]


class Form:
    """U, V, T, R: block triangular, in the given order, with the nearest bases."""

    def __init__(self, truth, given):
        self._truth, self._given = truth, given
        places = truth.places(*(given.lifted(truth, name).diagonal() for name in "TR"))
        self.U, self.V = truth.bases(places, given.blocks)
        for name, Q in (("U", self.U), ("V", self.V)):
            near = given.lifted(truth, name)
            Q *= phases((Q.conj() * near).sum(axis=0))
            for block in given.blocks:
                if block.stop - block.start > 1:
                    overlap = adjoint(Q[:, block]).dot(near[:, block])
                    Q[:, block] = Q[:, block].dot(polar(overlap, truth.tolerance**2))
        left = adjoint(self.U)
        self.T, self.R = (left.dot(M).dot(self.V) for M in truth.pencil)
        self._scales = dict.fromkeys("UVTR", 1)
        for name, S in (("T", self.T), ("R", self.R)):
            sizes = np.abs(S)
            self._scales[name] = scale = sizes.max()
            if (
                truth.tolerance
                and sizes[given.below].max(initial=0) > truth.tolerance**1.25 * scale
            ):
                raise Unsettled
            S[given.below] *= 0
        self._differences, self._changes = {}, {}
        if truth.tolerance:
            self._require_eigenvalues(places)

    def _require_eigenvalues(self, places):
        """Removing one copy of a semisimple eigenvalue removes all, and noise fills their place."""
        alpha, beta = (part[places] for part in self._truth.eigenvalues)
        if (self._truth.cross(alpha, beta, (alpha, beta))[self._given.below] == 0).any():
            raise Unsettled  # the copies lie in different blocks
        for block in self._given.blocks:
            k = block.start
            terms = self._scales["T"] * abs(beta[k]) + self._scales["R"] * abs(alpha[k])
            error = abs(self.T[k, k] * beta[k] - self.R[k, k] * alpha[k])
            if block.stop == k + 1 and error > self._truth.tolerance**0.5 * terms:
                raise Unsettled

    def difference(self, name, given=None):
        """The true factor minus the computed one, or minus `given`."""
        truth = self._truth
        if given is not None:
            return truth.minus(getattr(self, name), truth.lift(given), self._scales[name])
        if name not in self._differences:
            self._differences[name] = self.difference(name, self._given.lifted(truth, name))
        return self._differences[name]

    def change(self, field):
        """What that field of Bounds bounds; `promises.discs` does the eigenvalues."""
        if field not in self._changes:
            self._changes[field] = self._change(field)
        return self._changes[field]

    def _change(self, field):
        if field in ("T", "R"):
            return moduli(self.difference(field))
        if field in ("diag_T", "diag_R"):
            return self.change(field[-1]).diagonal()
        truth, given = self._truth, self._given
        name = "U" if field in ("U", "x", "left_angle") else "V"
        if field.endswith("angle"):
            overlap = adjoint(getattr(self, name)).dot(given.lifted(truth, name))
            overlap = truth.minus(overlap, 0, 1).astype(complex) @ given.straighteners[name]
            sines = np.linalg.svd(overlap * _corners(truth.n), compute_uv=False)[:, 0]
            return np.arcsin(np.minimum(sines, 1))
        difference = self.difference(name).astype(complex)
        if field in ("x", "y"):
            return abs(adjoint(given.factors[name]) @ difference).T[_above(truth.n)]
        return abs(
            getattr(given.schur, name) @ difference if truth.case.about_factors else difference
        )


@cache
def _above(n):
    return ~np.tri(n, dtype=bool)


@cache
def _corners(n):
    """At p - 1, the mask of the rows from p on and the columns before p."""
    index, p = np.arange(n), np.arange(1, n)[:, None, None]
    return (index[:, None] >= p) & (index < p)


def angle_between(truth, true, given):
    given, true = truth.lift(given), true / np.abs(true).max()
    rest = truth.minus(true, given * (given.conj().dot(true) / given.conj().dot(given)), 1)
    return np.arcsin(min(float(length(rest) / length(true)), 1))

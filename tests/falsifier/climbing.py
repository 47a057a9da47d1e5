"""An evolution strategy that climbs one ratio over the members of a set of perturbations."""

import numpy as np

import gsdpert as gp

from .promises import FACTOR_FIELDS
from .uncertainty import norm


class Climber:
    """`propose` gives a direction, and `learn` takes the height that it reached.

    A step mixes the best direction so far with a fresh one: a first-order worst case, the nearest
    way to put an eigenvalue at some point, an entry, a line, or noise. The mixtures find effects
    of second order, which no worst case of first order shows.
    """

    def __init__(self, case, promise, rng):
        self.case, self.rng = case, rng
        self.entry = rng.integers(promise.made.sum()) if rng.random() < 0.5 else slice(None)
        self.field, self.places = promise.name.split()[0], np.argwhere(promise.made)[self.entry]
        self.best, self.height, self.step, self.tried = None, -np.inf, 0.7, 0

    def propose(self):
        rng, self.tried = self.rng, self.tried + 1
        if self.tried == 1:
            self.latest = self._normalized(self._aimed())
        elif self.tried <= 4 or self.best is None:
            self.latest = self._fresh()
        elif rng.random() < 0.15:
            self.latest = self.best * np.array([self._phase(), self._phase()])[:, None, None]
        else:
            self.latest = self._normalized(self.best + self.step * self._fresh())
        return self.latest

    def learn(self, ratios):
        height = np.max(ratios[self.entry])
        better = height > self.height
        if better:
            self.best, self.height = self.latest, height
        if self.tried > 4:
            self.step = min(self.step * (1.6 if better else 0.88), 2)

    def _phase(self):
        if self.case.uncertainty.real or self.rng.random() < 0.4:
            return self.rng.choice([-1, 1])
        return np.exp(2j * np.pi * self.rng.random())

    def _normalized(self, direction):
        direction = np.where(np.isfinite(direction), direction, 0)
        if self.case.kind == "entrywise":  # The extremes are where every tolerance is used up.
            return np.exp(1j * np.angle(direction)) * (direction != 0)
        return direction / (norm(direction) or 1)

    def _fresh(self):
        makers = self._aimed, self._mover, self._crossing, self._entry, self._line, self._noise
        direction = self._normalized(makers[self.rng.integers(len(makers))]()) * self._phase()
        return direction * (2 * self.rng.random() if self.case.kind == "entrywise" else 1)

    def _noise(self):
        parts = self.rng.standard_normal((2, *self.case.base.shape))
        return parts[0] + 1j * parts[1]

    def _entry(self):
        """One entry of A or B, or of T or R."""
        rng, schur, direction = self.rng, self.case.schur, np.zeros_like(self.case.base)
        direction[rng.integers(2), rng.integers(self.case.n), rng.integers(self.case.n)] = 1
        in_place = self.case.kind == "entrywise" or rng.random() < 0.3
        return direction if in_place else schur.U @ direction @ schur.V.conj().T

    def _line(self):
        """One column or one row of T and R; often the first column or the last row."""
        rng, n, schur = self.rng, self.case.n, self.case.schur
        column = np.outer(np.ones(n), np.arange(n) == rng.choice([0, rng.integers(n)]))
        mask = column if rng.random() < 0.6 else column.T[::-1]
        return schur.U @ (self._noise() * mask) @ schur.V.conj().T

    def _aimed(self):
        if self.field not in (*FACTOR_FIELDS, "eigenvalues") or not self.places.size:
            return self._crossing()
        places = np.atleast_2d(self.places)
        index = places[self.rng.integers(len(places))].tolist()
        return self._worst_case(self.field, index[0] if len(index) == 1 else tuple(index))

    def _mover(self):
        return self._worst_case("chordal", int(self.rng.integers(self.case.n)))

    def _worst_case(self, field, index):
        case = self.case
        try:
            known = case.analysis.worst_case(field, index, case.perturbation)
        except (ValueError, IndexError, TypeError, gp.DecompositionError):
            return self._crossing()
        pair = np.array([known.dA, known.dB], complex)
        if case.kind == "entrywise":
            return pair
        pair = case.scaled(pair)
        return pair if case.perturbation.eps is not None else [self._normalized(M) for M in pair]

    def _crossing(self):
        """The least change that makes z an eigenvalue, for z near one or on the boundary."""
        case, rng = self.case, self.rng
        values = case.schur.eigenvalues
        z, other = values[rng.integers(case.n, size=2)]
        region, boundary = case.options.get("order"), case.options.get("boundary")
        if not np.isfinite(z):
            z = case.typical_modulus * 1e6 * self._phase()
        if region and rng.random() < 0.7:
            circle = region in ("iuc", "ouc")
            z = boundary * np.exp(1j * np.angle(z)) if circle else boundary + 1j * z.imag
        elif np.isfinite(other) and other != z:
            z = (z + other) / 2
        else:
            z += (abs(z) or case.typical_modulus) * 10 ** rng.uniform(-6, 0) * self._phase()
        shifted = case.schur.T - z * case.schur.R
        if not np.isfinite(shifted).all():
            return self._noise()
        left, _, right = np.linalg.svd(shifted)
        change = np.outer(case.schur.U @ left[:, -1], right[-1] @ case.schur.V.conj().T)
        return np.array([-change, np.conj(z) * change])

"""Sets of perturbations: as gsdpert is told of them, and their members.

A member is (dA, dB) as one array, in the coordinates of the pencil analysed.
"""

import inspect

import numpy as np
import scipy.linalg

import gsdpert as gp

KINDS = ("normwise", "entrywise", "known", "rounding")
_HAS_HERMITIAN = "hermitian" in inspect.signature(gp.Normwise).parameters
# Keeps a member inside its set, in spite of the rounding in making it.
_INSIDE = 1 - 2.0**-46
_NEAR_SUBNORMAL = 1e-305


def norm(M):
    return scipy.linalg.norm(M.ravel(), check_finite=False)


def _hermitian_part(pair):
    return pair / 2 + pair.conj().swapaxes(1, 2) / 2


def _flushed(member):
    return np.where(abs(member) < _NEAR_SUBNORMAL, 0, member)


class Uncertainty:
    """A set of a random shape, at any size. `at` gives the gsdpert perturbation."""

    def __init__(self, case, kind):
        draw, self.case, self.kind = case.draw, case, kind
        self.weights = np.array(draw.pick((1, 1), (1, 1), (1, 0), (0, 1), (1, draw.power(-4, 4))))
        self.weights = self.weights / self.weights.max()
        self.real = not draw.is_complex and draw.chance(0.3)
        pencil = np.array([case.A, case.B])
        symmetric = np.array_equal(pencil, pencil.conj().swapaxes(1, 2))
        self.hermitian = draw.chance(0.7) and symmetric and _HAS_HERMITIAN and kind in KINDS[:2]
        self.style = draw.pick("relative", "relative", "joint", "separate")
        largest = abs(pencil).max(axis=(1, 2), keepdims=True)
        sparse = [draw.mask(draw.pick(1.5 / case.n**2, 0.3)) for _ in range(2)]
        self.pattern = draw.pick(
            largest * np.ones(pencil.shape),
            largest * sparse,
            largest * draw.power(-8, 0, pencil.shape),
            abs(pencil) * sparse,
        )
        if self.hermitian:
            self.pattern = np.maximum(self.pattern, self.pattern.swapaxes(1, 2))
        self.direction = draw.pick(self.pattern, abs(pencil)) * draw.normal(*pencil.shape)

    def at(self, size):
        sizes, flags = size * self.weights, {"hermitian": True} if self.hermitian else {}
        if self.kind == "rounding":
            return gp.Rounding()
        if self.kind == "known":
            return gp.Known(*(sizes[:, None, None] * self.direction))
        if self.kind == "entrywise":
            if self.style == "relative":
                return gp.Entrywise(*sizes, relative=True, **flags)
            return gp.Entrywise(*(sizes[:, None, None] * self.pattern), **flags)
        if self.style == "relative":
            return gp.Normwise(a=sizes[0], b=sizes[1], relative=True, **flags)
        if self.style == "joint":
            return gp.Normwise(max(sizes * self.case.norms), **flags)
        a, b = sizes * self.case.norms
        return gp.Normwise(a=a, b=b, **flags)

    def member(self, perturbation, direction):
        """The member in that direction, on the edge of the set. For tolerances the direction is
        in units of them, and is cut off at 1."""
        case = self.case
        if self.kind == "rounding":
            return np.zeros_like(case.base)
        if self.kind == "known":
            return case.scaled(np.array([perturbation.dA, perturbation.dB]))
        direction = direction.real + 0j if self.real else direction
        if self.kind == "entrywise":
            direction = _hermitian_part(direction) if self.hermitian else direction
            units = direction / np.maximum(abs(direction), 1) * _INSIDE
            return _flushed(case.scaled(_flushed(self.tolerances(perturbation) * units)))
        if self.hermitian:
            direction = case.scaled(_hermitian_part(case.scaled(direction, -1)))
        if perturbation.eps is not None:
            return _flushed(direction / (norm(direction) or 1) * (perturbation.eps * _INSIDE))
        sizes = np.array([perturbation.a, perturbation.b])
        sizes = sizes * (case.norms if perturbation.relative else 1) * _INSIDE
        parts = [M / (norm(M) or 1) * size for M, size in zip(direction, sizes, strict=True)]
        return _flushed(np.array(parts))

    def tolerances(self, perturbation):
        tolerances = np.array([perturbation.E, perturbation.F])
        if perturbation.relative:
            return tolerances[:, None, None] * abs(np.array([self.case.A, self.case.B]))
        return tolerances

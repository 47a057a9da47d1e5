"""Pencils built to be awkward. Each family draws (A, B) of order n from a `Draw`."""

import numpy as np
import scipy.linalg

FAMILIES = {}


def family(function):
    FAMILIES[function.__name__] = function
    return function


class Draw:
    """Random parts of one order, all real or all complex."""

    def __init__(self, rng, n, is_complex):
        self.rng, self.n, self.is_complex = rng, n, is_complex

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def power(self, low, high, shape=None):
        return 10.0 ** self.rng.uniform(low, high, shape)

    def normal(self, *shape):
        parts = self.rng.standard_normal((2, *(shape or (self.n, self.n))))
        return parts[0] + 1j * parts[1] if self.is_complex else parts[0]

    def integers(self, limit, *shape):
        parts = self.rng.integers(-limit, limit + 1, (2, *(shape or (self.n, self.n)))) * 1.0
        return parts[0] + 1j * parts[1] if self.is_complex else parts[0]

    def mask(self, density):
        return self.rng.random((self.n, self.n)) < density

    def unitary(self):
        return np.linalg.qr(self.normal())[0]

    def permutation(self):
        return np.eye(self.n)[self.rng.permutation(self.n)]

    def unimodular(self):
        lower, upper = (np.eye(self.n) + np.tril(self.integers(1), -1) for _ in range(2))
        return self.permutation() @ lower @ upper.T

    def disguised(self, A, B, exactly=False):
        """The same eigenvalues in other bases. Exactly so, on request, for small integers."""
        bases = [lambda: np.eye(self.n), self.permutation]
        basis = self.pick(*bases, self.unimodular if exactly else self.unitary)
        left, right = basis(), basis()
        return left @ A @ right, left @ B @ right

    def scaled(self, A, B, bits):
        rows, columns = 2.0 ** self.rng.integers(-bits, bits + 1, (2, self.n))
        return rows[:, None] * A * columns, rows[:, None] * B * columns

    def chains(self):
        """A nilpotent matrix of Jordan blocks, and the block of each position."""
        linked = self.rng.random(self.n - 1) < self.pick(0.3, 0.6, 0.9)
        return np.diag(linked * 1.0, 1), np.r_[0, np.cumsum(~linked)]


@family
def dense(draw):
    return draw.normal(), draw.normal() if draw.chance(0.7) else np.eye(draw.n)


@family
def graded(draw):
    A, B = dense(draw)
    if draw.chance(0.5):
        return draw.scaled(A, B, draw.pick(4, 12, 30))
    grades = draw.power(-12 / draw.n, 0) ** np.arange(draw.n)
    return grades[:, None] * A * draw.pick(1, grades), B * draw.pick(1, grades[::-1])


@family
def coupled(draw):
    """Triangular, with a few huge couplings, and a few diagonal entries that are huge or tiny."""
    pencil = [np.diag(draw.pick(draw.normal(draw.n), np.arange(draw.n) * 1.0)), np.eye(draw.n)]
    pencil = np.array(pencil, complex if draw.is_complex else float)
    for _ in range(draw.rng.integers(1, draw.n + 1)):
        i, j = np.sort(draw.rng.choice(draw.n, 2, replace=False))
        pencil[draw.pick(0, 1), i, j] = draw.normal(1)[0] * draw.power(0, 6)
    for _ in range(draw.pick(0, 1, 2, 3)):
        k = draw.rng.integers(draw.n)
        pencil[draw.pick(0, 1), k, k] *= draw.power(-7, 5)
    return draw.disguised(*pencil) if draw.chance(0.4) else pencil


@family
def second_order(draw):
    """Couplings that vanish at one sensitive eigenvalue, so that first order does not see them."""
    draw.n = n = max(draw.n, 4)
    values, size = draw.normal(n), draw.power(2, 4.5)
    values[0] *= draw.pick(0, 1)
    values[-1] *= size
    weights, couplings = np.r_[draw.power(-3, 0) / size, np.ones(n - 1)], np.zeros((n, n))
    for _ in range(draw.pick(1, 1, 2)):
        couplings[tuple(np.sort(draw.rng.choice(range(1, n - 1), 2, replace=False)))] = size
    pencil = np.diag(weights * values) + values[0] * couplings, np.diag(weights) + couplings
    if draw.chance(0.2):  # The same for the left vectors.
        pencil = [M[::-1, ::-1].T for M in pencil]
    pencil = pencil[:: draw.pick(1, -1)]
    return draw.disguised(*pencil) if draw.chance(0.2) else pencil


@family
def far_from_normal(draw):
    size = draw.power(0, 4)
    above = draw.pick(np.eye(draw.n, k=1), np.triu(draw.normal(), 1))
    A = np.diag(draw.normal(draw.n)) + size * above
    return draw.disguised(A, np.eye(draw.n) - draw.pick(0, size) * above)


@family
def jordan(draw):
    N, blocks = draw.chains()
    A = np.diag(draw.integers(2, draw.n)[blocks] / draw.pick(1, 2, 4)) + N
    return draw.disguised(A, np.eye(draw.n), exactly=True)


@family
def nearly_defective(draw):
    N, blocks = draw.chains()
    split = draw.pick(np.diag(draw.normal(draw.n)), draw.normal()) * draw.power(-16, -2)
    A = np.diag(draw.normal(draw.n)[blocks]) + N * draw.power(-4, 1) + split
    return draw.disguised(A, np.eye(draw.n))


@family
def descriptor(draw):
    """Infinite eigenvalues, exactly, in blocks of several indices."""
    finite = draw.rng.integers(0, draw.n)
    A, B = np.eye(draw.n) + 0 * draw.normal(), draw.chains()[0]
    A[:finite, :finite], B[:finite] = draw.integers(4, finite, finite) / 2, np.eye(finite, draw.n)
    return draw.disguised(A, B, exactly=True)


@family
def constrained(draw):
    """Zero rows in B, or a saddle point, whose infinite eigenvalues have the index 2."""
    A, B = dense(draw)
    m = draw.rng.integers(1, draw.n // 2 + 1)
    B[-m:] = 0
    if draw.chance(0.5):
        B[:, -m:] = A[-m:, -m:] = 0
    return (A, B) if draw.chance(0.8) else (B, A)


def singular(draw):
    """Exactly singular: in its triangular form a block of p rows has more than n - p zeros."""
    pencil, p = draw.integers(3, 2, draw.n, draw.n), draw.rng.integers(draw.n)
    pencil[:, p:, : p + 1] = 0
    return draw.disguised(*pencil, exactly=True)


@family
def nearly_singular(draw):
    size = draw.power(-15, -3)
    return [M + size * draw.normal() for M in singular(draw)]


@family
def sparse(draw):
    """Tiny entries beside zeros."""
    A, B = (draw.normal() * draw.mask(draw.pick(0.2, 0.5)) for _ in range(2))
    A, B = A + draw.permutation() * draw.normal(), draw.pick(0, 1) * B + np.eye(draw.n)
    least = draw.pick(-12, -20, -40)
    return [np.where(draw.mask(0.2), draw.power(least, -6, M.shape), M) for M in (A, B)]


def _chain(draw):
    springs, masses = draw.power(-1, 1, (2, draw.n))
    links = np.eye(draw.n) - np.eye(draw.n, k=-1)
    consistent = abs(links.T) @ np.diag(masses) @ abs(links) + np.diag(masses)
    K = links.T @ np.diag(springs) @ links
    return (K + K.T) / 2, draw.pick(np.diag(masses), (consistent + consistent.T) / 2)


@family
def penalty(draw):
    """A support imposed by a huge stiffness or mass."""
    pencil = _chain(draw) if draw.chance(0.6) else dense(draw)
    for k in draw.rng.integers(draw.n, size=draw.pick(1, 1, 2)):
        pencil[draw.pick(0, 0, 0, 1)][k, k] = draw.power(8, 30)
    return pencil


@family
def extreme(draw):
    """Entries, or eigenvalues, at the ends of the range of a double."""
    A, B = draw.pick(dense, dense, coupled, jordan, constrained, definite)(draw)
    A, B = (M / max(abs(M).max(), 1) for M in (A, B))
    if draw.chance(0.25):
        spread = np.diag(draw.power(-200, 200, draw.n))
        return draw.pick((np.diag(draw.normal(draw.n)), spread), (spread @ A, B), (A, B @ spread))
    if draw.chance(0.2):
        return draw.scaled(A, B, 480)
    ends = [(-322, -295), (-170, -145), (0, 0), (145, 170), (295, 307.5)]
    return A * draw.power(*draw.pick(*ends)), B * draw.power(*draw.pick(*ends))


def _close_modes(draw, values):
    for k in np.flatnonzero(draw.rng.random(draw.n - 1) < 0.4):
        values[k + 1] = values[k] * (1 + draw.pick(0, 1, 1) * draw.power(-15, -1))
    return values


@family
def normal(draw):
    """Normal or nearly so, with close eigenvalues, some of them on the usual boundaries."""
    D = np.diag(_close_modes(draw, draw.normal(draw.n)))
    if draw.chance(0.3):
        D = draw.pick(draw.unitary(), scipy.linalg.block_diag(D[2:, 2:], [[0, 1], [-1, 0]]))
    Q, departure = draw.unitary(), draw.pick(0, 1) * draw.power(-14, -2)
    return Q @ (D + departure * np.triu(draw.normal(), 1)) @ Q.conj().T, np.eye(draw.n)


@family
def nearly_conjugate(draw):
    """Two neighbours that look like a conjugate pair, on either side of the usual boundaries."""
    draw.is_complex = True
    offsets = draw.power(-12.7, -12.3, 2) * [1, -1]
    pair = offsets + 1j * (1 + offsets * draw.pick(0, 1)) * [1, -1]
    return np.diag(np.r_[pair, draw.normal(draw.n - 2)]), np.eye(draw.n)


@family
def definite(draw):
    """Hermitian with B positive definite or nearly so, and close modes."""
    if draw.chance(0.25):
        return _chain(draw)
    modes = _close_modes(draw, draw.pick(draw.power(-3, 3, draw.n), draw.normal(draw.n).real))
    X = draw.pick(draw.unitary(), draw.normal(), draw.normal() * draw.power(-3, 3, draw.n))
    masses = np.r_[draw.pick(1, 1, 1, 1e-8, 0), np.ones(draw.n - 1)]
    pencil = [X.conj().T @ np.diag(d) @ X for d in (modes, masses)]
    return [(M + M.conj().T) / 2 for M in pencil]


@family
def indefinite(draw):
    """Hermitian but not definite, so that close real eigenvalues can leave the axis."""
    signs, X = draw.rng.choice([-1.0, 1.0], draw.n), draw.pick(np.eye(draw.n), draw.normal())
    modes = _close_modes(draw, draw.normal(draw.n).real)
    pencil = [X.conj().T @ np.diag(d) @ X for d in (modes * signs, signs)]
    return [(M + M.conj().T) / 2 for M in pencil]

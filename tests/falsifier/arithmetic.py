"""Linear algebra on arrays of doubles, or of high-precision numbers (dtype object) alike.

The high-precision numbers are mpmath's. Where gmpy2 is installed they are its own, which are about
ten times as fast.
"""

import math

import mpmath
import numpy as np

try:
    import gmpy2
except ImportError:
    gmpy2 = None

LEAST = 5e-324


class Unsettled(Exception):
    """This precision cannot give the truth."""


if gmpy2:
    integer, real, number, sqrt = gmpy2.mpz, gmpy2.mpfr, gmpy2.mpc, gmpy2.sqrt

    def precision(bits):
        return gmpy2.context(precision=bits)

    def exponent(x):
        return gmpy2.get_exp(x)
else:
    integer, real, number, sqrt = int, mpmath.mpf, mpmath.mpc, mpmath.sqrt
    precision, exponent = mpmath.workprec, mpmath.mag


def power_of_two(k):
    return real(2) ** int(k)


def lift(values):
    """Doubles as high-precision numbers, exactly."""
    if (values := np.asarray(values)).dtype == object:
        return values
    values = values.astype(complex)
    return np.array([number(z) for z in values.ravel().tolist()], object).reshape(values.shape)


def moduli(values):
    """As doubles. What is not zero stays so, however small."""
    values = np.asarray(values)
    if values.dtype != object:
        return np.abs(values)
    flat = [max(float(abs(z)), LEAST) if z != 0 else 0.0 for z in values.flat]
    return np.array(flat).reshape(values.shape)


def log_moduli(values):
    """To base 2, and beyond the range of a double; a zero gives -1e6."""
    if values.dtype != object:
        return np.maximum(np.log2(np.abs(values)), -1e6)
    sizes = [abs(z) for z in values.flat]
    logs = [
        -1e6 if not x else math.log2(x) if 1e-300 < x < 1e300 else float(exponent(x)) for x in sizes
    ]
    return np.array(logs).reshape(values.shape)


def quotient(top, bottom):
    """|top / bottom| as doubles, with 0 / 0 = 0."""
    if top.dtype != object:
        return np.abs(top) / (np.abs(bottom) + (top == 0))
    top, bottom = np.abs(top), np.abs(bottom)
    vanishes = bottom == 0
    return np.where(vanishes & (top != 0), np.inf, moduli(top / np.where(vanishes, 1, bottom)))


def adjoint(M):
    return M.conj().T


def length(vector):
    if vector.dtype != object:
        return np.linalg.norm(vector)
    return sqrt(vector.conj().dot(vector).real)


def solve(M, right):
    if M.dtype != object:
        try:
            return np.linalg.solve(M, right)
        except np.linalg.LinAlgError:
            raise Unsettled from None
    n, work = len(M), np.column_stack([M, right])
    for k in range(n):
        best = k + np.argmax(np.abs(work[k:, k]))
        if work[best, k] == 0:
            raise Unsettled
        work[[k, best]] = work[[best, k]]
        row = work[k, k + 1 :] * (1 / work[k, k])
        work[:, k + 1 :] -= np.outer(work[:, k], row)
        work[k, k + 1 :] = row
    return work[:, n:].reshape(right.shape)


def orthonormalized(W):
    """Gram-Schmidt, for high precision: the digits that it loses are there to spare."""
    Q, dual = W.copy(), W.T.copy()
    for k in range(W.shape[1]):
        column = W[:, k] - Q[:, :k].dot(dual[:k].dot(W[:, k])) if k else W[:, 0]
        size = length(column)
        if not size:
            raise Unsettled
        Q[:, k] = column * (1 / size)
        dual[k] = Q[:, k].conj()
    return Q


def phases(values):
    values = np.where(values == 0, 1, values)
    return values / np.abs(values)


def polar(M, tolerance):
    """The unitary matrix nearest M. In high precision, by Newton's iteration."""
    if M.dtype != object:
        left, _, right = np.linalg.svd(M)
        return left @ right
    identity = lift(np.eye(len(M)))
    for _ in range(200):
        M, previous = (M + adjoint(solve(M, identity))) / 2, M
        if np.abs(M - previous).max() ** 2 <= tolerance:
            return M
    raise Unsettled

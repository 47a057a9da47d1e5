"""The eigenvalues of a pencil to any precision, from its exact characteristic polynomial.

The polynomial is found in integers. So it is known exactly whether the pencil is singular, and how
many of its eigenvalues are zero or infinite, at any index and over any range of magnitudes.
"""

import itertools
import math

import numpy as np

from .arithmetic import Unsettled, integer, log_moduli, number, power_of_two, precision, real

_ABSENT = 10**6
_as_integers = np.frompyfunc(integer, 1, 1)


def characteristic(terms, shifts):
    """det(A - zB), where (A, B) is the exact sum of terms[k] * 2**shifts[k].

    `terms` has the shape (k, 2, n, n). Returns the coefficients of w**0 ... w**n as pairs of
    integers (real, imaginary), up to a common factor, and s for which z = w * 2**s.
    """
    entries, s = _in_integers(np.asarray(terms, complex), shifts)
    n = entries.shape[-1]
    # One determinant at w = 2**width holds all coefficients side by side (Kronecker substitution).
    width = 2 + sum(int(row).bit_length() for row in np.abs(entries).sum(axis=(0, 1, 3)))
    value = _determinant(*(entries[:, 0] - (entries[:, 1] << width)))
    return list(zip(*(_unpacked(part, width, n + 1) for part in value), strict=True)), s


def _in_integers(terms, shifts):
    """By [real or imaginary, A or B, row, column], after scalings that keep the integers short."""
    fractions, exponents = np.frexp(np.stack([terms.real, terms.imag], 1))
    present = fractions != 0
    exponents = exponents + np.asarray(shifts)[:, None, None]
    a, b = (exponents[:, :, k][present[:, :, k]] for k in (0, 1))
    s = int(a.min() - b.min()) if a.size and b.size else 0
    exponents[:, :, 1] += s
    for others in ((0, 1, 2, 4), (0, 1, 2, 3)):
        exponents -= np.where(present, exponents, _ABSENT).min(axis=others, keepdims=True)
    mantissas = _as_integers(np.ldexp(fractions, 53).astype(np.int64).astype(object))
    return (mantissas << np.where(present, exponents, 0).astype(object)).sum(axis=0), s


def _determinant(X, Y):
    """Of X + iY, up to sign, by Bareiss's elimination, in which every division is exact."""
    is_real, c, d = not Y.any(), 1, 0
    while len(X) > 1:
        k = next((k for k in range(len(X)) if X[k, 0] or Y[k, 0]), None)
        if k is None:
            return 0, 0
        if k:
            X[[0, k]], Y[[0, k]] = X[[k, 0]], Y[[k, 0]]
        a, b = X[0, 0], Y[0, 0]
        P = X[1:, 1:] * a - X[1:, :1] * X[:1, 1:]
        if is_real:
            X, Y = P // c, Y[1:, 1:]
        else:
            P += Y[1:, :1] * Y[:1, 1:] - Y[1:, 1:] * b
            Q = X[1:, 1:] * b + Y[1:, 1:] * a - X[1:, :1] * Y[:1, 1:] - Y[1:, :1] * X[:1, 1:]
            square = c * c + d * d
            X, Y = (P * c + Q * d) // square, (Q * c - P * d) // square
        c, d = a, b
    return X[0, 0], Y[0, 0]


def _unpacked(value, width, count):
    half = 1 << (width - 1)
    for _ in range(count):
        digit = ((value + half) & (2 * half - 1)) - half
        value = (value - digit) >> width
        yield digit


def is_singular(A, B):
    return not any(map(any, characteristic([(A, B)], np.zeros((1, *A.shape), int))[0]))


def eigenvalues(polynomial, bits):
    """(alpha, beta) from the result of `characteristic`; beta is 1, or 0 at infinity."""
    coefficients, s = polynomial
    present = [k for k, pair in enumerate(coefficients) if any(pair)]
    if not present:
        raise Unsettled
    zeros, degree, n = present[0], present[-1], len(coefficients) - 1
    with precision(8 * bits):
        exact = [number(real(x), real(y)) for x, y in coefficients[zeros : degree + 1]]
    scale = power_of_two(s)
    finite = [number(0)] * zeros + [w * scale for w in _roots(exact[::-1], bits)]
    alpha, beta = finite + [number(1)] * (n - degree), [1] * degree + [0] * (n - degree)
    return np.array(alpha, object), np.array([number(b) for b in beta], object)


def _roots(p, bits):
    """Of the polynomial with the coefficients p, the leading one first; neither end is zero."""
    if len(p) <= 2:
        return [-p[1] / p[0]] if len(p) == 2 else []
    roots = _starts(p)
    if _polish(p, roots, bits, 5):
        return roots
    with precision(8 * bits):
        noise = power_of_two(-5 * bits)
        common, rest = p, [c * (len(p) - 1 - k) for k, c in enumerate(p[:-1])]
        while rest:
            common, rest = rest, _divided(common, rest, noise)[1]
        simple = _divided(p, common, noise)[0]
    if len(common) > 1:
        return _roots(simple, bits) + _roots(common, bits)
    with precision(2 * bits):
        if _polish(p, roots, bits, bits):
            return roots
    raise Unsettled


def _divided(p, q, noise):
    """Quotient and remainder. A difference that cancels to the noise is zero."""
    p, whole = list(p), []
    while len(p) >= len(q):
        whole.append(p.pop(0) / q[0])
        for k, c in enumerate(q[1:]):
            difference = p[k] - whole[-1] * c
            p[k] = difference if abs(difference) > noise * abs(p[k]) else number(0)
    return whole, list(itertools.dropwhile(lambda c: c == 0, p))


def _starts(p):
    """NumPy's roots, for each stretch of the Newton polygon whose roots are of like size."""
    logs = log_moduli(np.array(p, object)).tolist()
    corners, slopes = [0], []
    while (k := corners[-1]) < len(p) - 1:
        slope, corner = max(((logs[j] - logs[k]) / (j - k), j) for j in range(k + 1, len(p)))
        corners.append(corner)
        slopes.append(slope)
    cuts = [corners[k] for k in range(1, len(slopes)) if slopes[k - 1] - slopes[k] > 16]
    starts = []
    for first, last in itertools.pairwise([0, *cuts, len(p) - 1]):
        scale = power_of_two(round((logs[last] - logs[first]) / (last - first)))
        part = [complex(c / p[first] / scale**k) for k, c in enumerate(p[first : last + 1])]
        # The nudge parts equal roots, and lets real ones leave the axis.
        for k, root in enumerate(np.roots(part).tolist()):
            nudge = 1e-13 * (k + 1) * complex(math.cos(k + 1), math.sin(k + 1))
            starts.append(number(root * (1 + nudge) or nudge) * scale)
    return starts


def _polish(p, roots, bits, sweeps):
    """Aberth's iteration, in place. It converges cubically, so a short step is the last."""
    short, moving = power_of_two(-bits // 2), list(range(len(roots)))
    for _ in range(sweeps):
        for k in moving.copy():
            z, value, slope = roots[k], p[0], 0
            for c in p[1:]:
                value, slope = value * z + c, slope * z + value
            pull = sum(1 / (z - other) for other in roots if other != z)
            step = value / (slope - value * pull) if value != 0 else value
            roots[k] = z - step
            if abs(step) <= short * abs(z):
                moving.remove(k)
        if not moving:
            return True
    return False

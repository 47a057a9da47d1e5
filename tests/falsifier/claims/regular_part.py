"""A regular part is exact for a pencil within `distance`, and a plain structure is found."""

import warnings

import numpy as np
import scipy.linalg

import gsdpert as gp

from ..promises import Promise, fact

AVAILABLE = hasattr(gp, "regular_part")
KINDS = ("rounding",)


def _unit(M):
    largest = abs(M).max(initial=0)
    if largest == 0:
        return M
    M = np.ldexp(M.real, -np.frexp(largest)[1]) + 1j * np.ldexp(M.imag, -np.frexp(largest)[1])
    return M / np.linalg.norm(M)


def _hidden(draw, pencil, columns, rows):
    """The pencil beside blocks with these minimal indices, in other orthonormal bases."""
    blocks = [(np.eye(k, k + 1, 1), np.eye(k, k + 1)) for k in columns]
    blocks += [(np.eye(k + 1, k, -1), np.eye(k + 1, k)) for k in rows]
    A, B = (scipy.linalg.block_diag(*side) for side in zip(pencil, *blocks, strict=True))
    left, right = (np.linalg.qr(draw.normal(n, n))[0] for n in A.shape)
    return _unit(left @ A @ right), _unit(left @ B @ right)


def _singular_values(pencil, angle):
    return np.linalg.svd(np.cos(angle) * pencil[0] + np.sin(angle) * pencil[1], compute_uv=False)


def promises(case):
    draw = case.draw
    core = _unit(case.A), _unit(case.B)
    columns, rows = (sorted(draw.rng.integers(4, size=draw.rng.integers(3))) for _ in range(2))
    pencil = _hidden(draw, core, columns, rows)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scipy.linalg.LinAlgWarning)
        part = gp.regular_part(*pencil, tolerance=draw.pick(None, None, draw.power(-13, -4)))
    allowed = part.distance + 1e-14

    # The near pencil has at most the rank `rank` at every point.
    angles = draw.rng.uniform(0, np.pi, 8)
    beyond = [_singular_values(pencil, angle)[part.rank :].max(initial=0) for angle in angles]
    yield Promise("rank", allowed, lambda truth: max(beyond))
    counted = len(part.A) + sum(part.column_indices) + sum(part.row_indices)
    yield fact("sizes", counted == part.rank == len(pencil[0]) - len(part.row_indices))

    # Only a core that is far from singular all round has a structure that rounding cannot change.
    plain = min(_singular_values(core, angle)[-1] for angle in angles) > 1e-2
    if plain and not part.close and part.tolerance < 1e-10:
        found = list(part.column_indices), list(part.row_indices), len(part.A)
        yield fact("structure", found == (columns, rows, case.n))

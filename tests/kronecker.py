"""Singular pencils of known Kronecker structure."""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from pencils import jordan_form


class Kronecker(NamedTuple):
    A: np.ndarray
    B: np.ndarray
    column_indices: tuple
    row_indices: tuple
    blocks: list  # the Jordan blocks, as (eigenvalue, size)

    @property
    def regular_size(self):
        return sum(size for _, size in self.blocks)


def canonical(column_indices, row_indices, blocks):
    pairs = [(np.eye(k, k + 1, 1), np.eye(k, k + 1)) for k in column_indices]
    pairs += [(np.eye(k + 1, k, -1), np.eye(k + 1, k)) for k in row_indices]
    pairs.append(jordan_form(blocks)[:2] if blocks else np.zeros((2, 0, 0)))
    A, B = (scipy.linalg.block_diag(*side) for side in zip(*pairs, strict=True))
    return Kronecker(A, B, tuple(sorted(column_indices)), tuple(sorted(row_indices)), blocks)


def disguised(form, rng, condition=1.0, is_complex=False):
    """Multiplied from each side by a random matrix with this condition number."""

    def factor(n):
        entries = rng.standard_normal((2, n, n))
        if is_complex:
            entries = entries + 1j * rng.standard_normal((2, n, n))
        U, V = (np.linalg.qr(M)[0] for M in entries)
        return U * np.geomspace(1, condition, n) @ V

    left, right = (factor(n) for n in form.A.shape)
    return form._replace(A=left @ form.A @ right, B=left @ form.B @ right)


def random_form(rng, condition=1.0, largest_index=5):
    """Up to three indices of each kind, and up to five Jordan blocks, also at 0 and infinity."""
    indices = (rng.integers(largest_index + 1, size=rng.integers(4)).tolist() for _ in range(2))
    values = [0, np.inf, *rng.standard_normal(4)]
    blocks = [(rng.choice(values), int(rng.integers(1, 4))) for _ in range(rng.integers(6))]
    return disguised(canonical(*indices, blocks), rng, condition, rng.random() < 0.5)

"""The matrices and the perturbation that the flags name."""

import math
import os
from argparse import Namespace
from dataclasses import dataclass

import numpy as np

from .._files import split_argument
from .._inputs import MatrixLike, as_matrix
from .._perturbations import Entrywise, Known, Normwise, Perturbation, Rounding
from .._results.schur import Schur
from .reading import read_matrix, read_pencil

_SIZES = tuple(f"{scale}{part}" for scale in ("relative", "absolute") for part in ("", "_a", "_b"))


@dataclass(frozen=True, eq=False)
class Inputs:
    """The first two arguments of `analyze`, and what the user should know of how they were read."""

    A: MatrixLike | Schur
    B: MatrixLike | None
    perturbation: Perturbation
    notes: list[str]


def input_paths(options: Namespace) -> list[str]:
    named = [*options.files, *(getattr(options, name) for name in (*_SIZES, "dA", "dB"))]
    paths = (split_argument(text)[0] for text in named if text is not None)
    return [path for path in paths if os.path.exists(path)]


def check_perturbation(options: Namespace) -> None:
    """Refuse flags that contradict each other, without reading any file."""
    given = [name for name in (*_SIZES, "dA", "dB") if getattr(options, name) is not None]
    pairs = (["relative_a", "relative_b"], ["absolute_a", "absolute_b"], ["dA", "dB"])
    if len(given) > 1 and given not in pairs:
        raise ValueError(f"{' and '.join(map(_flag, given))} cannot be used together")
    sizes = [name for name in given if name in _SIZES]
    for name in ("entrywise", "hermitian"):
        if getattr(options, name) and not sizes:
            raise ValueError(f"{_flag(name)} needs a size, such as --relative 0.01")
    for name in sizes:
        _as_number(options, name)


def read_inputs(options: Namespace) -> Inputs:
    files = options.files
    notes: list[str] = []
    if options.factors:
        names = files if len(files) == 4 else [f"{files[0]}:{name}" for name in "TRUV"]
        if len(files) == 1:
            os.stat(files[0])  # so that a missing file is reported under its own name
        schur = Schur(*(read_matrix(options, name, notes) for name in names))
        return Inputs(schur, None, read_perturbation(options, len(schur.T), notes), notes)
    pencil = read_pencil(options, files, notes)
    A = as_matrix(pencil.A, f"A ({files[0]})")
    B = None if pencil.B is None else as_matrix(pencil.B, f"B ({files[-1]})", len(A))
    return Inputs(A, B, read_perturbation(options, len(A), notes), notes)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _as_number(options: Namespace, name: str) -> float | None:
    """The size, or None if it names a file of tolerances."""
    text = getattr(options, name)
    try:
        size = float(text)
    except ValueError:
        if options.entrywise:
            return None
        hint = "; a file of tolerances needs --entrywise"
        raise ValueError(f"{_flag(name)} must be a number, not {text!r}{hint}") from None
    if not (math.isfinite(size) and size >= 0):
        raise ValueError(f"{_flag(name)} must be finite and non-negative, not {text}")
    return size


def _matrix(options: Namespace, name: str, n: int, notes: list[str]) -> MatrixLike:
    text = getattr(options, name)
    matrix = read_matrix(options, text, notes)
    as_matrix(matrix, f"{_flag(name)} {text}", n)
    return matrix


def _size(options: Namespace, name: str, n: int, notes: list[str]) -> MatrixLike | None:
    if getattr(options, name) is None:
        return None
    number = _as_number(options, name)
    if number is not None:
        return number
    matrix = _matrix(options, name, n, notes)
    if np.iscomplexobj(matrix) or (matrix < 0).any():
        raise ValueError(f"{_flag(name)} {getattr(options, name)} must be real and non-negative")
    return matrix


def read_perturbation(options: Namespace, n: int, notes: list[str] | None = None) -> Perturbation:
    notes = [] if notes is None else notes
    if options.dA is not None or options.dB is not None:
        dA = np.zeros((n, n)) if options.dA is None else _matrix(options, "dA", n, notes)
        return Known(dA, None if options.dB is None else _matrix(options, "dB", n, notes))
    for scale in ("relative", "absolute"):
        both, a, b = (_size(options, scale + part, n, notes) for part in ("", "_a", "_b"))
        relative = scale == "relative"
        if both is None and a is None and b is None:
            continue
        if not options.entrywise:
            return Normwise(both, a=a, b=b, relative=relative, hermitian=options.hermitian)
        if both is not None:
            return Entrywise(both, both, relative, hermitian=options.hermitian)
        return Entrywise(0 if a is None else a, b, relative, hermitian=options.hermitian)
    return Rounding()

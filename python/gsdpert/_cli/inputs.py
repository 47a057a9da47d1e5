"""The matrices and the perturbation that the flags name."""

import math
import os
from argparse import Namespace
from dataclasses import asdict, dataclass, fields

import numpy as np

from .._files import load_argument, load_pencil
from .._files.loading import _split_argument
from .._files.switches import Switches
from .._inputs import MatrixLike, as_matrix
from .._perturbations import Entrywise, Known, Normwise, Perturbation, Rounding
from .._results.schur import Schur

_SIZES = tuple(f"{scale}{part}" for scale in ("relative", "absolute") for part in ("", "_a", "_b"))


@dataclass(frozen=True, eq=False)
class Inputs:
    """The first two arguments of `analyze`, and which variables were taken if we chose them."""

    A: MatrixLike | Schur
    B: MatrixLike | None
    perturbation: Perturbation
    description: str | None


def input_paths(options: Namespace) -> list[str]:
    named = [*options.files, *(getattr(options, name) for name in (*_SIZES, "dA", "dB"))]
    paths = (_split_argument(text)[0] for text in named if text is not None)
    return [path for path in paths if os.path.exists(path)]


def check_perturbation(options: Namespace) -> None:
    """Refuse flags that contradict each other, without reading any file."""
    given = [name for name in (*_SIZES, "dA", "dB") if getattr(options, name) is not None]
    pairs = (["relative_a", "relative_b"], ["absolute_a", "absolute_b"], ["dA", "dB"])
    if len(given) > 1 and given not in pairs:
        raise ValueError(f"{' and '.join(map(_flag, given))} cannot be used together")
    sizes = [name for name in given if name in _SIZES]
    if options.entrywise and not sizes:
        raise ValueError("--entrywise needs a size, such as --relative 0.01")
    for name in sizes:
        _as_number(options, name)


def read_inputs(options: Namespace) -> Inputs:
    files, description = options.files, None
    if options.factors:
        names = files if len(files) == 4 else [f"{files[0]}:{name}" for name in "TRUV"]
        if len(files) == 1:
            os.stat(files[0])  # so that a missing file is reported under its own name
        schur = Schur(*(_read(options, name) for name in names))
        return Inputs(schur, None, _perturbation(options, len(schur.T)), None)
    if len(files) == 2:
        A, B = (_read(options, name) for name in files)
    else:
        pencil = load_pencil(files[0], **asdict(_switches(options)))
        A, B, description = pencil.A, pencil.B, pencil.description
    A = as_matrix(A, f"A ({files[0]})")
    B = None if B is None else as_matrix(B, f"B ({files[-1]})", len(A))
    return Inputs(A, B, _perturbation(options, len(A)), description)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _switches(options: Namespace) -> Switches:
    return Switches(**{field.name: getattr(options, field.name) for field in fields(Switches)})


def _read(options: Namespace, text: str) -> MatrixLike:
    return load_argument(text, **asdict(_switches(options)))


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


def _matrix(options: Namespace, name: str, n: int) -> MatrixLike:
    text = getattr(options, name)
    matrix = _read(options, text)
    as_matrix(matrix, f"{_flag(name)} {text}", n)
    return matrix


def _size(options: Namespace, name: str, n: int) -> MatrixLike | None:
    if getattr(options, name) is None:
        return None
    number = _as_number(options, name)
    if number is not None:
        return number
    matrix = _matrix(options, name, n)
    if np.iscomplexobj(matrix) or (matrix < 0).any():
        raise ValueError(f"{_flag(name)} {getattr(options, name)} must be real and non-negative")
    return matrix


def _perturbation(options: Namespace, n: int) -> Perturbation:
    if options.dA is not None or options.dB is not None:
        dA = np.zeros((n, n)) if options.dA is None else _matrix(options, "dA", n)
        return Known(dA, None if options.dB is None else _matrix(options, "dB", n))
    for scale in ("relative", "absolute"):
        both, a, b = (_size(options, scale + part, n) for part in ("", "_a", "_b"))
        relative = scale == "relative"
        if both is None and a is None and b is None:
            continue
        if not options.entrywise:
            return Normwise(both, a=a, b=b, relative=relative)
        if both is not None:
            return Entrywise(both, both, relative)
        return Entrywise(0 if a is None else a, b, relative)
    return Rounding()

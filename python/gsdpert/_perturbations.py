"""What is known about the changes of A and B."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from ._inputs import MatrixLike, as_flag, as_matrix, as_numbers, is_lazy, read_only
from ._records import FORMS, Uncertainty

_FLAGS = ("relative", "hermitian")


def _store(instance: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(instance, name, value)


def _as_sizes(value: Any, name: str) -> Any:
    """A non-negative float, or an array of them."""
    if value is None or is_lazy(value):
        return value
    sizes = as_numbers(value, name)
    if sizes.dtype.kind == "c":
        raise TypeError(f"{name} must be real")
    # The extremes show NaN too, and take no memory for a stack on disk.
    if sizes.size and not (sizes.min() >= 0 and np.isfinite(sizes.max())):
        raise ValueError(f"{name} must be finite and non-negative")
    if sizes.ndim == 0:
        return float(sizes)
    return read_only(sizes.astype(np.float64)) if sizes.ndim <= 2 else sizes


def _as_changes(value: MatrixLike, name: str) -> Any:
    """A copy of one checked matrix, or a stack as it is: a batch checks pencil by pencil."""
    if is_lazy(value):
        return value
    changes = as_numbers(value, name)
    if changes.ndim > 2:
        return changes
    as_matrix(changes, name)
    return read_only(changes.astype(np.complex128 if changes.dtype.kind == "c" else np.float64))


@dataclass(frozen=True, eq=False)
class Known:
    """A given perturbation: the pencil becomes (A + dA, B + dB).

    This is the paper's setting. The bounds use eps = ||[dA; dB]||_F, and |dA| and |dB| for T and R.

    Parameters
    ----------
    dA, dB : (n, n) array_like
        ``dB=None`` is zero. In a batch they may be stacks.

    Examples
    --------
    >>> import gsdpert as gp
    >>> gp.analyze([[1, 0], [0, 2]]).actual(gp.Known([[1e-3, 0], [0, 0]])).eigenvalues.round(6)
    array([0.001, 0.   ])
    """

    __module__ = "gsdpert"

    dA: MatrixLike
    dB: MatrixLike | None = None

    def __post_init__(self) -> None:
        _store(self, dA=_as_changes(self.dA, "dA"))
        if self.dB is not None:
            _store(self, dB=_as_changes(self.dB, "dB"))
            if self.dA.shape[-2:] != self.dB.shape[-2:]:
                raise ValueError(f"dB has shape {self.dB.shape}, but dA has {self.dA.shape}")


@dataclass(frozen=True, eq=False)
class Normwise:
    """Any perturbation with ||[dA; dB]||_F <= eps, or with ||dA||_F <= a and ||dB||_F <= b.

    In a batch the sizes may be arrays.

    Parameters
    ----------
    eps : float, optional
        A joint size, in the Frobenius norm. It perturbs B even if that was left out; for the
        ordinary Schur form, give `a`.
    a, b : float, optional
        Separate sizes, in place of `eps`. One left out is 0: that matrix is exact.
    relative : bool
        The sizes are fractions of ||A||_F and ||B||_F, and a lone `eps` stands for both.
    hermitian : bool
        dA and dB are Hermitian, as A and B must be. Close eigenvalues of a definite pencil then
        need no gap in `Analysis.all_orders`. A method that cannot use this ignores it.

    Examples
    --------
    >>> import gsdpert as gp
    >>> gp.analyze([[1, 0], [0, 2]]).sharp(gp.Normwise(a=1e-3)).eigenvalues
    array([0.001, 0.001])
    """

    __module__ = "gsdpert"

    eps: Any = None
    _: KW_ONLY
    a: Any = None
    b: Any = None
    relative: bool = False
    hermitian: bool = False

    def __post_init__(self) -> None:
        if (self.eps is None) == (self.a is None and self.b is None):
            raise ValueError("Normwise takes either eps, or one or both of a and b")
        _store(self, **{name: _as_sizes(getattr(self, name), name) for name in ("eps", "a", "b")})
        _store(self, **{name: as_flag(getattr(self, name), name) for name in _FLAGS})


@dataclass(frozen=True, eq=False)
class Entrywise:
    """Any perturbation with |dA| <= E and |dB| <= F, entry by entry.

    Parameters
    ----------
    E, F : float or (n, n) array_like
        ``F=None`` is zero. In a batch they may be stacks.
    relative : bool
        They multiply |A| and |B|, so zeros stay exact.
    hermitian : bool
        As in `Normwise`.

    Examples
    --------
    >>> import gsdpert as gp
    >>> gp.analyze([[1, 9], [0, 2]]).sharp(gp.Entrywise(0.01, relative=True)).eigenvalues
    array([0.01, 0.02])
    """

    __module__ = "gsdpert"

    E: MatrixLike
    F: MatrixLike | None = None
    relative: bool = False
    _: KW_ONLY
    hermitian: bool = False

    def __post_init__(self) -> None:
        if self.E is None:
            raise TypeError("E must be a scalar or a matrix; 0 makes A exact")
        _store(self, E=_as_sizes(self.E, "E"), F=_as_sizes(self.F, "F"))
        _store(self, **{name: as_flag(getattr(self, name), name) for name in _FLAGS})
        for name, tolerance in (("E", self.E), ("F", self.F)):
            shape = getattr(tolerance, "shape", ())
            if len(shape) == 1 or shape[-2:-1] != shape[-1:]:
                raise ValueError(f"{name} must be a scalar or square, not of shape {shape}")


@dataclass(frozen=True)
class Rounding:
    """The backward error of the computed factors.

    It is the measured residuals of A and of B, the loss of unitarity of U and V, and an allowance
    for the rounding in measuring them.

    Examples
    --------
    >>> import gsdpert as gp
    >>> bool(gp.analyze([[1, 2], [3, 4]]).nonlinear(gp.Rounding()).eigenvalues.max() < 1e-13)
    True
    """

    __module__ = "gsdpert"


Perturbation: TypeAlias = Known | Normwise | Entrywise | Rounding
ROUNDING = Rounding()


def split(perturbation: Perturbation) -> tuple[Uncertainty, dict[str, tuple[str, Any]]]:
    """The form, and for each slot of Uncertainty that is given, the argument's name and value."""
    slots: dict[str, str]
    if isinstance(perturbation, Rounding):
        form, slots = "rounding", {}
    elif isinstance(perturbation, Known):
        form, slots = "known", {"first": "dA", "second": "dB"}
    elif isinstance(perturbation, Entrywise):
        form, slots = "entrywise", {"first": "E", "second": "F"}
    elif not isinstance(perturbation, Normwise):
        raise TypeError(
            "perturbation must be a Known, Normwise, Entrywise or Rounding, "
            f"not {type(perturbation).__name__}"
        )
    elif perturbation.eps is None:
        form, slots = "separate", {"a": "a", "b": "b"}
    else:
        form, slots = "joint", {"a": "eps"}
    values = {slot: (name, getattr(perturbation, name)) for slot, name in slots.items()}
    relative, hermitian = (getattr(perturbation, flag, False) for flag in _FLAGS)
    record = Uncertainty(FORMS.index(form), relative=relative, hermitian=hermitian)
    return record, {slot: named for slot, named in values.items() if named[1] is not None}


def for_one_pencil(perturbation: Perturbation, n: int) -> Uncertainty:
    record, slots = split(perturbation)
    values: dict[str, Any] = {}
    for slot, (name, value) in slots.items():
        if slot in ("first", "second"):
            scalar = isinstance(value, float)
            values[slot] = as_matrix([[value]], name) if scalar else as_matrix(value, name, n)
        elif isinstance(value, float):
            values[slot] = value
        else:
            raise ValueError(f"{name} must be one number; only batch() takes an array of sizes")
    return replace(record, **values)

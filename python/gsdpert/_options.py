"""The checked options of a decomposition, in the form that the core reads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._inputs import as_choice, as_flag, as_integer, as_numbers, as_real
from ._records import METHODS, REGIONS

FAILURE_PROBABILITY = 1e-6

OrderLike: TypeAlias = str | Callable[[Any, Any], Any] | ArrayLike | None
ClustersLike: TypeAlias = Literal["auto"] | float | None


@dataclass(frozen=True)
class Order:
    region: int | None = None
    boundary: float | None = None
    select: Callable[[Sequence[complex], Sequence[complex]], list[bool]] | None = None
    eigenvalues: list[complex] | None = None


@dataclass(frozen=True)
class Options:
    order: Order = field(default_factory=Order)
    clusters: float | None = 0.0
    balance: bool = False
    method: int = 0
    seed: int = 0
    failure_probability: float = FAILURE_PROBABILITY
    workers: int = 0
    qz: object = None  # see _lapack.qz_routine
    progress: Callable[[str | None, float], None] | None = None


@dataclass(frozen=True)
class _Selector:
    """Calls a function written for `scipy.linalg.ordqz`, or one written for scalars."""

    function: Callable[[Any, Any], Any]

    def __call__(self, alpha: Sequence[complex], beta: Sequence[complex]) -> list[bool]:
        alphas, betas = np.array(alpha, complex), np.array(beta, complex)
        try:
            chosen = np.asarray(self.function(alphas, betas))
        except (TypeError, ValueError):
            chosen = np.array([self.function(a, b) for a, b in zip(alphas, betas, strict=True)])
        if chosen.shape != alphas.shape or chosen.dtype.kind not in "biuf":
            raise ValueError("order must return one truth value for each eigenvalue")
        return [bool(choice) for choice in chosen]


def make_order(order: OrderLike, boundary: float | None) -> Order:
    position = None if boundary is None else as_real(boundary, "boundary")
    if order is None:
        return Order(boundary=position)
    if isinstance(order, str):
        return Order(region=as_choice(order, "order", REGIONS), boundary=position)
    if callable(order):
        return Order(select=_Selector(order), boundary=position)
    targets = as_numbers(order, "order")
    if targets.ndim != 1:
        raise ValueError("order must be a region, a function or a sequence of eigenvalues")
    return Order(eigenvalues=[complex(target) for target in targets], boundary=position)


def make_options(
    *,
    order: OrderLike = None,
    boundary: float | None = None,
    clusters: ClustersLike = "auto",
    balance: bool = False,
    method: str = "auto",
    seed: int = 0,
    failure_probability: float = FAILURE_PROBABILITY,
    workers: int | None = None,
) -> Options:
    """The options that can be pickled; `qz` and `progress` are added where they are used."""
    if isinstance(clusters, str):
        if clusters != "auto":
            raise ValueError(f"clusters must be 'auto', a distance or None, not {clusters!r}")
        clusters = 0.0
    return Options(
        order=make_order(order, boundary),
        clusters=None if clusters is None else as_real(clusters, "clusters"),
        balance=as_flag(balance, "balance"),
        method=as_choice(method, "method", METHODS[:-1]),
        seed=as_integer(seed, "seed", 0, 2**64 - 1),
        failure_probability=as_real(failure_probability, "failure_probability"),
        workers=0 if workers is None else as_integer(workers, "workers", 1),
    )

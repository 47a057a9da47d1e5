"""The entry point for one pencil."""

from dataclasses import replace

from .._core import native
from .._inputs import MatrixLike, as_flag, as_pencil
from .._lapack import qz_routine
from .._options import FAILURE_PROBABILITY, ClustersLike, Order, OrderLike, make_options
from .._progress import StageBar
from .._results.schur import Schur
from .questions import Analysis


def analyze(
    A: MatrixLike | Schur,
    B: MatrixLike | None = None,
    *,
    order: OrderLike = None,
    boundary: float | None = None,
    clusters: ClustersLike = "auto",
    balance: bool = False,
    method: str = "auto",
    seed: int = 0,
    failure_probability: float = FAILURE_PROBABILITY,
    workers: int | None = None,
    progress: bool = False,
) -> Analysis:
    """Prepare the perturbation analysis of A = U T V^H, B = U R V^H.

    Parameters
    ----------
    A, B : (n, n) array_like or sparse matrix
        ``B=None`` is the identity. A may instead be a `Schur`, whose factors are never reordered:
        an `order` must then be the one they have.
    order, boundary
        As in `qz`.
    clusters : "auto", float or None
        "auto" groups the eigenvalues that rounding cannot tell apart. A float also groups those
        within this chordal distance, taken with A and B at equal norm. None groups nothing.
    balance : bool
        Scale the rows and columns by powers of two first. The factors and `Normwise` sizes then
        refer to the balanced pencil; `Known` and `Entrywise` are scaled along.
    method : {"auto", "substitution", "eigenbasis", "sampled"}
        "sampled" is probabilistic and the others are exact. "auto" is exact unless a fixed
        operation budget would be passed.
    seed : int
    failure_probability : float
        The seed of "sampled", and the probability that any entry of its result is too small.
    workers : int, optional
        Threads; by default the CPUs this process may use. Results do not depend on it.
    progress : bool
        Show a bar on standard error during long work.

    Raises
    ------
    SingularPencilError, DecompositionError
    MemoryError
        If the request cannot fit in memory.

    Examples
    --------
    >>> import gsdpert as gp
    >>> analysis = gp.analyze([[4, 1], [0, 0.5]], order="iuc")
    >>> analysis.count(gp.Normwise(1e-3)).certain
    True
    """
    bar = StageBar(as_flag(progress, "progress"))
    options = make_options(
        order=order,
        boundary=boundary,
        clusters=clusters,
        balance=balance,
        method=method,
        seed=seed,
        failure_probability=failure_probability,
        workers=workers,
    )
    options = replace(options, qz=qz_routine(), progress=bar)
    with bar:
        if not isinstance(A, Schur):
            core = native.Analysis.of_pencil(*as_pencil(A, B), options)
            return Analysis(core, options, bar, None)
        if B is not None:
            raise TypeError("B must be left out when A is a Schur")
        as_it_was = order is None and boundary is None
        if as_it_was:
            options = replace(options, order=Order(A._region, A._boundary))
        selected = A.selected if as_it_was else None
        core = native.Analysis.of_factors((A.T, A.R, A.U, A.V), A._pencil, selected, options)
        return Analysis(core, options, bar, A if as_it_was else A._selecting(core, options.order))


def qz(
    A: MatrixLike,
    B: MatrixLike | None = None,
    *,
    order: OrderLike = None,
    boundary: float | None = None,
) -> Schur:
    """Compute A = U T V^H and B = U R V^H, with T and R complex upper triangular.

    Parameters
    ----------
    A, B : (n, n) array_like or sparse matrix
        Of any numeric type; computed in double precision. ``B=None`` is the identity.
    order : {"iuc", "ouc", "lhp", "rhp"}, callable or sequence, optional
        The eigenvalues that come first: those inside or outside a circle, left or right of a line,
        or those for which ``order(alpha, beta)`` is true, as in `scipy.linalg.ordqz`. Or
        approximations of all n eigenvalues in the order wanted.
    boundary : float, optional
        The circle's radius (1) or the line's abscissa (0).

    Raises
    ------
    SingularPencilError, DecompositionError

    Examples
    --------
    >>> import gsdpert as gp
    >>> schur = gp.qz([[4, 1], [0, 0.5]], order="iuc")
    >>> schur.selected, schur.eigenvalues.real.round(6)
    (1, array([0.5, 4. ]))
    """
    options = replace(make_options(order=order, boundary=boundary, clusters=None), qz=qz_routine())
    return Schur._computed_by(native.Analysis.of_pencil(*as_pencil(A, B), options), options.order)

"""Each method from given factors: its rate against zgemm's, and what sampling gives away."""

from functools import partial
from unittest import mock

import numpy as np

import gsdpert as gp
from baselines import positions, ztgsyl_row_norm
from gsdpert import _lapack
from measuring import THREADS, Row, analyze, best_times, complex_qz, random_pencil, timed

# Small enough for Algorithm 1 at every order, since giving up takes less time than converging.
CONVERGING = gp.Normwise(1e-19, relative=True)


def _factors(n: int) -> tuple[np.ndarray, ...]:
    schur = gp.qz(*random_pencil(n))
    return schur.T, schur.R, schur.U, schur.V


def kernels() -> Row:
    """The useful operations of a method over the time of the whole call."""
    size = 1500
    A, B = random_pencil(size)
    zgemm = 8 * size**3 / best_times({"zgemm": lambda: A @ B}, 5)["zgemm"]
    rates = []
    # Complex multiply-adds, of four real ones each. At this order there are 48 samples, each with a
    # solve of three real products, and four Gram matrices in single precision, which count half.
    for method, n, multiply_adds in (
        ("substitution", 200, lambda n: n**5 / 10 + n**4 / 6),
        ("eigenbasis", 500, lambda n: (3 / 16 + 1 / 12) * n**4 + 24 * n**3),
        ("sampled", 500, lambda n: 48 * (3 / 4 + 1 / 3) * n**3),
    ):
        factors = _factors(n)
        seconds = min(timed(analyze(factors, method=method).linear)[0] for _ in range(2))
        rates.append((method, n, 8 * multiply_adds(n) / seconds))
    return {"zgemm": zgemm, "rates": rates}


def large_qz() -> Row:
    """The time of LAPACK's xGGES3 over that of the core's QZ, at order 500."""

    def by_lapack(A: np.ndarray, B: np.ndarray) -> None:
        with mock.patch.object(_lapack, "OWN_FROM", (10**6, 10**6)):
            gp.qz(A, B)

    row = {}
    for numbers in ("real", "complex"):
        pencil = random_pencil(500, numbers=numbers)
        works = {"own": partial(gp.qz, *pencil), "lapack": partial(by_lapack, *pencil)}
        times = best_times(works, 3)
        row[numbers] = times["lapack"] / times["own"]
    return row


def other_calls() -> Row:
    """At order 500, each after `analyze`."""
    A, B = random_pencil(500)
    qz, factors = timed(lambda: complex_qz(A, B))
    row = {"qz": qz, "sharp": timed(analyze(factors).sharp)[0]}
    analysis = analyze(factors, method="sampled")
    eps, (rows, columns) = 1e-12, positions(len(A))
    sampled = analysis.linear(gp.Normwise(eps)).y / eps
    chosen = np.random.default_rng(0).choice(len(sampled), 15)
    exact = [ztgsyl_row_norm(*factors[:2], "y", rows[k], columns[k]) for k in chosen]
    row["inflation"] = float(np.median(sampled[chosen] / exact))
    row["nonlinear"], bounds = timed(lambda: analysis.nonlinear(CONVERGING, majorant="norm"))
    assert bounds.converged
    return row


def threads() -> Row:
    factors = _factors(200)
    works = {
        "one": lambda: analyze(factors, workers=1).linear(),
        "all": lambda: analyze(factors, workers=THREADS).linear(),
    }
    return best_times(works, 9)


def sharp() -> Row:
    factors = complex_qz(*random_pencil(50))
    works = {
        "substitution": lambda: analyze(factors, method="substitution").subspace_condition(),
        "sharp": lambda: analyze(factors).sharp(),
    }
    row = best_times(works, 5, pause=0.2)
    factors, size = complex_qz(*random_pencil(40)), gp.Normwise(1e-12)
    exact, sampled = analyze(factors).sharp(size), analyze(factors, method="sampled").sharp(size)
    pairs = ((getattr(sampled, name), getattr(exact, name)) for name in "UVTR")
    ratios = np.concatenate([high[low > 0] / low[low > 0] for high, low in pairs])
    return {**row, "inflation": float(np.median(ratios))}


def failure_rate() -> Row:
    """How often any entry of a sampled result lies below the exact one."""
    delta, seeds, size = 0.5, 4000, gp.Normwise(a=1e-9)
    schur = gp.qz(*random_pencil(3))
    exact = gp.analyze(schur).linear(size)

    def fails(seed: int) -> bool:
        analysis = gp.analyze(schur, method="sampled", seed=seed, failure_probability=delta)
        bounds = analysis.linear(size)
        names = ("x", "y", "diag_T", "diag_R", "angle", "left_angle")
        return any((getattr(bounds, f) < getattr(exact, f) * (1 - 1e-9)).any() for f in names)

    return {"delta": delta, "seeds": seeds, "rate": sum(map(fails, range(seeds))) / seeds}

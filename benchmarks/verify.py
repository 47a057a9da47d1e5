"""The time of `verify`, over SciPy's complex QZ and under python-flint's enclosures, in one run."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import gsdpert as gp
from measuring import Row, complex_qz, random_pencil, save

FLINT_BITS = 106


def cpu_time(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def against_qz(A: np.ndarray, B: np.ndarray, rounds: int) -> Row:
    """`verify` alone. An analysis keeps its result, so each round makes a new one."""
    qz = verify = float("inf")
    for _ in range(rounds):
        qz = min(qz, cpu_time(complex_qz, A, B)[0])
        seconds, verified = cpu_time(gp.analyze(A, B, workers=1).verify)
        verify = min(verify, seconds)
    sizes = np.bincount(verified.blocks)
    return {
        "n": len(A),
        "seconds": verify,
        "over_qz": verify / qz,
        "proved": verified.proved,
        "steps": verified.error.iterations,
        "blocks": sizes[sizes > 1].tolist(),
    }


def against_flint(n: int) -> Row:
    """Both from A and B. Arb encloses the eigenvalues of one matrix, so it gets B^-1 A."""
    import flint

    A, B = random_pencil(n)
    with flint.ctx.workprec(FLINT_BITS):
        matrix = flint.acb_mat(B.tolist()).solve(flint.acb_mat(A.tolist()))
        theirs, balls = cpu_time(matrix.eig)
    ours, verified = cpu_time(lambda: gp.analyze(A, B, workers=1).verify())
    with flint.ctx.workprec(FLINT_BITS):
        agree = all(
            any(not abs(ball - complex(value)) > float(radius) for ball in balls)
            for value, radius in zip(verified.eigenvalues, verified.bounds.eigenvalues, strict=True)
        )
    return {"n": n, "seconds": ours, "times_faster": theirs / ours, "agree": agree}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", nargs="*", type=int, default=[50, 100, 200, 500])
    parser.add_argument(
        "--pencils", nargs="*", type=Path, default=[], help=".npz files with A and B"
    )
    arguments = parser.parse_args()

    def record(name: str, row: Row) -> None:
        print(name, row, flush=True)
        save(f"verify-{name}", row)

    with threadpool_limits(1):
        for n in arguments.orders:
            record(f"order-{n}", against_qz(*random_pencil(n), rounds=max(1, 500 // n)))
        record("flint", against_flint(60))
        for path in arguments.pencils:
            with np.load(path) as data:
                record(f"pencil-{path.stem}", against_qz(data["A"], data["B"], rounds=1))


if __name__ == "__main__":
    main()

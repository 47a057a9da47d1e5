"""Measure, then rewrite the tables of docs/performance.md and README.md."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

import against_baselines
import batches
import methods
from against_qz import from_pencil
from measuring import THREADS, Row, save
from rendering import render


def measurements(pencils: list[Path]) -> dict[str, Callable[[], Row]]:
    batch_sizes = (("real", 4), ("real", 8), ("real", 16), ("complex", 8), ("complex", 16))
    gaussian = [f"real-{n}" for n in (200, 500, 1000)]
    gaussian += [f"complex-{n}" for n in (200, 500, 1000, 2000)]
    return {
        **{f"batch-{k}-{n}": partial(batches.throughput, k, n) for k, n in batch_sizes},
        "memory": batches.memory,
        **{f"norms-{n}": partial(against_baselines.row_norms, n) for n in (50, 100)},
        "kernels": methods.kernels,
        "large-qz": methods.large_qz,
        "calls": methods.other_calls,
        "threads": methods.threads,
        "sharp": methods.sharp,
        "failures": methods.failure_rate,
        **{f"pencil-{p.stem}": partial(from_pencil, str(p.resolve()), p.stem) for p in pencils},
        **{f"gaussian-{s}": partial(from_pencil, s, s.partition("-")[0]) for s in gaussian},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", help=f"any of: {' '.join(measurements([]))}")
    parser.add_argument(
        "--pencils", nargs="*", type=Path, default=[], help=".npz files with A and B"
    )
    arguments = parser.parse_args()
    available = measurements(arguments.pencils)
    with threadpool_limits(THREADS):
        for name in available if arguments.only is None else arguments.only:
            row = available[name]()
            print(name, row, flush=True)
            save(name, row)
    render()


if __name__ == "__main__":
    main()

"""What can be promised when each entry has a relative tolerance e, as Markdown tables and a plot.

The folder holds NAME.npz, with arrays A and B, for the application pencils named below.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.linalg
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

import gsdpert as gp
from measuring import THREADS, best_times, random_pencil
from rendering import DOCS, table

Pencil = tuple[np.ndarray, np.ndarray]
Cells = Iterator[tuple[object, ...]]

MODELS = {"dsge_an_schorfheide": 3e-4, "dsge_smets_wouters": 1e-5, "dsge_m990": 1e-5}
WITH_DIGITS = ("bcsst01", "bfw62", *MODELS, "hospital", "power_plant", "lund", "speaker_box")
TIMED = (*WITH_DIGITS, "omnicam1", "tline")


def relative(e: float) -> gp.Entrywise:
    return gp.Entrywise(e, e, relative=True)


def largest(holds: Callable[[float], bool]) -> float:
    """The largest size below 1 that holds, within 2%."""
    low, high = 1e-16, 1.0
    while high > 1.02 * low:
        middle = np.sqrt(low * high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def digits(load: Callable[[str], Pencil]) -> Cells:
    for name in WITH_DIGITS:
        balanced = gp.analyze(*load(name), balance=True)
        values = balanced.schur.eigenvalues
        simple = np.bincount(balanced.clusters)[balanced.clusters] == 1
        simple &= np.isfinite(values) & (abs(values) > 1e-9)
        limit = 1e-4 * balanced.eigenvalue_condition("componentwise")[simple]
        analysis = gp.analyze(*load(name))
        own = [np.argmin(abs(analysis.schur.eigenvalues - value)) for value in values[simple]]
        radii = analysis.all_orders(relative(1e-4), fields="eigenvalues").eigenvalues[own]
        found, first = (np.median(-np.log10(r)) for r in (radii / abs(values[simple]), limit))
        yield name, f"{found:.2f}", f"{first:.2f}"


def models(load: Callable[[str], Pencil]) -> Cells:
    for name, e in MODELS.items():
        A, B = load(name)
        analysis = gp.analyze(A, B, order="iuc")
        certain = largest(lambda size, a=analysis: a.count(relative(size)).certain)
        crossing = abs(analysis.crossing(relative(1)).dA)[A != 0] / abs(A[A != 0])
        cut = analysis.schur.selected - 1
        angles = [analysis.all_orders(relative(s), fields="angle").angle[cut] for s in (e, 1e-4)]
        ratio = angles[0] / analysis.sharp(relative(e)).angle[cut]
        yield (
            *(name, f"{certain:.1e}", f"{crossing.max() / certain:.2f}"),
            *(f"{ratio:.2f} at {e:.0e}", f"{angles[1]:.1e}"),
        )


def entries(load: Callable[[str], Pencil]) -> Cells:
    chain = [gp.load(DOCS.parent / "examples" / f"chain_{side}.mtx") for side in "AB"]
    for name, analysis in (
        ("bfw62", gp.analyze(*load("bfw62"))),
        ("hospital, balanced", gp.analyze(*load("hospital"), balance=True)),
        ("The chain of `examples/`", gp.analyze(*chain)),
    ):
        bounds, sharp = analysis.all_orders(relative(1e-6)), analysis.sharp(relative(1e-6))
        pairs = [(getattr(bounds, field), getattr(sharp, field)) for field in "UVTR"]
        finite = min(np.isfinite(bound).all(axis=0).mean() for bound, _ in pairs)
        ratios = (np.median(bound[first > 0] / first[first > 0]) for bound, first in pairs)
        yield name, f"{finite:.0%}", *(f"{ratio:.2f}" for ratio in ratios)


def radii() -> Cells:
    for n in (10, 30):
        analysis = gp.analyze(*random_pencil(n), order="iuc")
        cut = analysis.schur.selected - 1

        def bounded(eps: float, analysis: gp.Analysis = analysis, cut: int = cut) -> bool:
            return analysis.all_orders(gp.Normwise(eps), fields="angle").angle[cut] < np.pi / 2

        yield n, f"{largest(bounded):.1e}", f"{analysis.radius():.1e}"


def answer(A: np.ndarray, B: np.ndarray, order: str) -> None:
    analysis = gp.analyze(A, B, order=order, workers=THREADS)
    analysis.all_orders(relative(1e-4), fields=("eigenvalues", "angle"))
    analysis.count(relative(1e-4))


def times(load: Callable[[str], Pencil]) -> Cells:
    for name in TIMED:
        A, B = load(name)
        ours = partial(answer, A, B, "iuc" if name in MODELS else "lhp")
        best = best_times({"qz": partial(scipy.linalg.qz, A, B), "ours": ours}, 2, 0.1)
        share = best["ours"] / (10 * best["qz"] + 0.3)
        yield name, len(A), f"{best['qz']:.3f} s", f"{best['ours']:.3f} s", f"{share:.2f}"


def plot(load: Callable[[str], Pencil]) -> Figure:
    """The worst change found is the largest of four turns of the first-order worst case."""
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    structure = gp.analyze(*load("hospital"), balance=True)
    model = gp.analyze(*load("dsge_smets_wouters"), order="iuc")
    lowest = int(np.argmin(abs(structure.schur.eigenvalues)))
    for axes, (analysis, field, k, title, top) in zip(
        figure.subplots(1, 2),
        (
            (structure, "eigenvalues", lowest, "hospital: the lowest eigenvalue", 1e-3),
            (model, "angle", model.schur.selected - 1, "Smets-Wouters: the stable subspace", 1e-3),
        ),
        strict=True,
    ):
        sizes = np.geomspace(top / 1e3, top, 19)
        worst = analysis.worst_case(field, k, relative(1e-8))
        slope = getattr(analysis.sharp(relative(1e-8)), field)[k] / 1e-8
        bound, found = [], []
        for e in sizes:
            bound.append(getattr(analysis.all_orders(relative(e), fields=field), field)[k])
            turns = e / 1e-8 * 1j ** np.arange(4)
            changes = (analysis.actual(gp.Known(t * worst.dA, t * worst.dB)) for t in turns)
            found.append(max(getattr(change, field)[k] for change in changes))
        trivial = np.pi / 2 if field == "angle" else np.inf
        axes.loglog(sizes, np.where(np.less(bound, trivial), bound, np.nan), "o-", label="bound")
        axes.loglog(sizes, slope * sizes, "--", color="0.3", label="first order")
        axes.loglog(sizes, found, "x", color="C3", label="worst perturbation found")
        unit = "angle in radians" if field == "angle" else "absolute change"
        axes.set(title=title, xlabel="relative tolerance e of each entry", ylabel=unit)
        axes.grid(alpha=0.25)
        axes.legend()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--plot", action="store_true", help="redraw docs/images/tolerances.png")
    arguments = parser.parse_args()

    def load(name: str) -> Pencil:
        with np.load(arguments.folder / f"{name}.npz") as data:
            return data["A"], data["B"]

    with threadpool_limits(THREADS):
        for header, cells in (
            ("Pencil;Median digits at 1e-4;First order", digits(load)),
            (
                "Model;Largest e with a certain count;`crossing` over that;"
                "Subspace over first order;Subspace at 1e-4",
                models(load),
            ),
            ("Pencil;Columns with bounds;U over `sharp`;V;T;R", entries(load)),
            ("n;`all_orders`;Algorithm 1", radii()),
            ("Pencil;n;QZ;Eigenvalues, count and subspace;Over 10 QZ + 0.3 s", times(load)),
        ):
            print(table(header, cells), end="\n\n", flush=True)
        if arguments.plot:
            plot(load).savefig(DOCS / "images" / "tolerances.png", dpi=100)


if __name__ == "__main__":
    main()

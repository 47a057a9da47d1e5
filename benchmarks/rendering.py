"""Writes the saved measurements into docs/performance.md and README.md, between their markers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from measuring import Row, load

DOCS = Path(__file__).resolve().parents[1] / "docs"


def _seconds(value: float) -> str:
    if value < 1e-3:
        return f"{value * 1e6:.3g} µs"
    if value < 1:
        return f"{value * 1e3:.3g} ms"
    return f"{value:.3g} s" if value < 1000 else f"{value:.0f} s"


def table(header: str, rows: Iterable[Sequence[object]]) -> str:
    names = header.split(";")
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _ratio(value: float) -> str:
    return f"{value:.2f}" if value < 2 else f"{value:.1f}"


def _pencils(rows: list[Row]) -> str:
    def against_qz(row: Row, job: str) -> str:
        return f"**{_ratio(row[job] / row['qz'])}** ({_seconds(row[job])})"

    return table(
        "Pencil;n;SciPy's QZ;`analyze`, `linear`;`analyze`, `report`;Peak MB of each",
        (
            (
                *(row["name"], row["n"], _seconds(row["qz"])),
                against_qz(row, "linear") + (", sampled" if row["method"] == "sampled" else ""),
                against_qz(row, "report"),
                ", ".join(f"{row[job + '_peak']:.0f}" for job in ("qz", "linear", "report")),
            )
            for row in rows
        ),
    )


def _baselines(rows: list[Row]) -> str:
    def against(row: Row, name: str) -> str:
        if name not in row:
            return "too large"
        ratios = (row[name] / row[method] for method in ("linear", "substitution"))
        return "{}: **{:.0f}** and {:.0f} times".format(_seconds(row[name]), *ratios)

    return table(
        "n;Default method;Substitution;ztgsyl, a call a row;Inverting L",
        (
            (
                *(row["n"], _seconds(row["linear"]), _seconds(row["substitution"])),
                *(against(row, "ztgsyl"), against(row, "dense")),
            )
            for row in rows
        ),
    )


def _batches(rows: list[Row]) -> str:
    def gain(row: Row, solver: str) -> str:
        return f"**{row['loop'] / row[solver]:.1f}** ({_seconds(row[solver])})"

    return table(
        'Pencils;Loop over QZ;`batch`;`batch(solver="simd")`',
        (
            (
                *(f"{row['numbers']}, n = {row['n']}", _seconds(row["loop"])),
                *(gain(row, "lapack"), gain(row, "simd")),
            )
            for row in rows
        ),
    )


def _kernels(row: Row) -> str:
    return table(
        "Method;n;Gflop/s;Share of zgemm's rate",
        (
            (name, n, f"{rate / 1e9:.0f}", f"{rate / row['zgemm']:.0%}")
            for name, n, rate in [("NumPy's zgemm", 1500, row["zgemm"]), *row["rates"]]
        ),
    )


def _single_figures() -> Iterator[tuple[str, str]]:
    """Each line appears once its measurement has been run."""
    for row in load("large-qz"):
        yield (
            "xGGES3 on one thread over the core's QZ on two, n = 500",
            f"{row['complex']:.1f}, and {row['real']:.1f} if real",
        )
    for row in load("threads"):
        yield "`linear` on two threads over one, n = 200", f"{row['one'] / row['all']:.2f}"
    if gains := [row["one_thread"] / row["simd"] for row in load("batch-")]:
        yield "A SIMD batch on two threads over one", f"{min(gains):.2f} to {max(gains):.2f}"
    for row in load("calls"):
        label = '`nonlinear(majorant="norm")` after `linear`, n = 500'
        yield label, f"{row['nonlinear'] / row['qz']:.2f} QZ"
        yield "Sampled `sharp`, n = 500", f"{row['sharp'] / row['qz']:.2f} QZ"
        yield "Sampled y over ztgsyl's, n = 500", f"{row['inflation']:.2f} in the median of 15"
    for row in load("sharp"):
        ratio = f"{row['sharp'] / row['substitution']:.1f} times the substitution row norms"
        yield "Exact `sharp`, n = 50", ratio
        yield "Sampled over exact `sharp`, n = 40", f"{row['inflation']:.2f} in the median"
    for row in load("failures"):
        label = f"Sampled results with any entry too small, at δ = {row['delta']}"
        yield label, f"{row['rate']:.2%} of {row['seeds']} seeds"
    for row in load("memory"):
        label = "A batch's memory beyond its input and results, 100,000 and 1,000,000 pencils"
        yield label, f"{row['small']:.0f} and {row['large']:.0f} MB"


def render() -> None:
    """Sections that have not been measured keep what they say."""
    pencils = load("gaussian-") + load("pencil-")
    norms, batches, kernels = map(load, ("norms-", "batch-", "kernels"))
    figures = list(_single_figures())
    sections = {
        "machine": pencils and pencils[0]["machine"] + ".",
        "pencils": pencils and _pencils(pencils),
        "batches": batches and _batches(batches),
        "kernels": kernels and _kernels(kernels[0]),
        "baselines": norms and _baselines(norms),
        "figures": figures and table("Measurement;Result", figures),
    }
    for page in (DOCS / "performance.md", DOCS.parent / "README.md"):
        text = page.read_text(encoding="utf-8")
        for name, content in sections.items():
            if content:
                block = f"<!-- {name} -->\n\n{content}\n\n<!-- end -->"
                text = re.sub(f"<!-- {name} -->.*?<!-- end -->", block, text, flags=re.DOTALL)
        page.write_text(text, encoding="utf-8")

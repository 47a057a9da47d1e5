"""Writes the saved measurements into docs/performance.md, between its markers."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from measuring import Row, load

DOCS = Path(__file__).resolve().parents[1] / "docs"


def _seconds(value: float) -> str:
    if value < 1e-3:
        return f"{value * 1e6:.0f} µs"
    if value < 1:
        return f"{value * 1e3:.3g} ms"
    return f"{value:.3g} s" if value < 1000 else f"{value:.0f} s"


def table(header: str, rows: Iterable[Sequence[object]]) -> str:
    names = header.split(";")
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _orders(rows: list[Row]) -> str:
    return table(
        "n;Method;QZ;`linear`;Ratio to QZ;`nonlinear` adds;Peak memory;Median inflation",
        (
            (
                *(row["n"], row["method"], _seconds(row["qz"]), _seconds(row["linear"])),
                f"**{row['linear'] / row['qz']:.2f}**",
                f"{row['nonlinear'] / row['qz']:.2f} QZ"
                + ("" if row["converged"] else ", diverged"),
                f"{row['peak']:.0f} MB",
                f"{row['inflation']:.2f}" if "inflation" in row else "exact",
            )
            for row in rows
        ),
    )


def _applications(rows: list[Row]) -> str:
    return table(
        "Pencil;n;Method;Complex QZ;`analyze` and `linear`;Ratio",
        (
            (
                *(row["name"], row["n"], row["method"], _seconds(row["qz"])),
                *(_seconds(row["linear"]), f"**{row['linear'] / row['qz']:.2f}**"),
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
            if row["n"] >= 50
        ),
    )


def _batches(rows: list[Row]) -> str:
    return table(
        "n;Loop over QZ;`batch`;Throughput ratio;Two threads over one",
        (
            (
                *(row["n"], _seconds(row["loop"]), _seconds(row["batch"])),
                f"**{row['loop'] / row['batch']:.2f}**",
                f"{row['one_thread'] / row['batch']:.2f}",
            )
            for row in rows
        ),
    )


def _single_figures() -> str:
    """Each line appears once its measurement has been run."""
    lines = []
    for row in load("order-200."):
        lines.append(("Two threads over one, n = 200", f"{row['one_thread'] / row['linear']:.2f}"))
    for row in load("order-500."):
        lines.append(("Eigenvalue conditions, n = 500", f"{row['conditions'] / row['qz']:.2f} QZ"))
        lines.append(("Sampled `sharp`, n = 500", f"{row['sharp'] / row['qz']:.2f} QZ"))
    for row in load("sharp"):
        ratio = f"{row['sharp'] / row['substitution']:.1f} times the substitution row norms"
        lines.append(("Exact `sharp`, n = 50", ratio))
        lines.append(
            ("Sampled over exact `sharp`, n = 40", f"{row['inflation']:.2f} in the median")
        )
    for row in load("kernel"):
        rates = f"{row['rate'] / 1e9:.0f} of {row['zgemm'] / 1e9:.0f} Gflop/s"
        share = f"{row['rate'] / row['zgemm']:.0%} ({rates})"
        lines.append(("Substitution's share of the zgemm rate, n = 200", share))
        lines.append(("Substitution's peak memory, n = 200", f"{row['peak']:.0f} MB"))
    for row in load("failures"):
        label = f"Sampled results with any entry too small, at δ = {row['delta']}"
        lines.append((label, f"{row['rate']:.2%} of {row['seeds']} seeds"))
    for row in load("memory"):
        label = "A batch's memory beyond its input and results, 100,000 and 1,000,000 pencils"
        lines.append((label, f"{row['small']:.0f} and {row['large']:.0f} MB"))
    return table("Measurement;Result", lines)


def _plot(norms: list[Row], orders: list[Row]) -> None:
    rows = sorted({row["n"]: row for row in norms + orders}.values(), key=lambda row: row["n"])
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for label, source, key, style in (
        ("inverting L", norms, "dense", "s:"),
        ("ztgsyl, a call a row", norms, "ztgsyl", "^:"),
        ("gsdpert, substitution", norms, "substitution", "v-"),
        ("complex QZ alone", rows, "qz", "k--"),
        ("gsdpert, default method", rows, "linear", "o-"),
    ):
        points = [(row["n"], row[key]) for row in source if key in row]
        axes.loglog(*zip(*points, strict=True), style, label=label)
    axes.set(xlabel="order n", ylabel="seconds", title="All linear bounds, from given factors")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(DOCS / "images" / "performance.png", dpi=110)


def render() -> None:
    """Sections that have not been measured keep what they say."""
    orders, norms, pencils, batches = map(load, ("order-", "norms-", "pencil-", "batch-"))
    sections = {
        "machine": orders and orders[0]["machine"] + ".",
        "orders": orders and _orders(orders),
        "applications": pencils and _applications(pencils),
        "baselines": norms and _baselines(norms),
        "batches": batches and _batches(batches),
        "figures": orders and _single_figures(),
    }
    page = DOCS / "performance.md"
    text = page.read_text(encoding="utf-8")
    for name, content in sections.items():
        if content:
            block = f"<!-- {name} -->\n\n{content}\n\n<!-- end -->"
            text = re.sub(f"<!-- {name} -->.*?<!-- end -->", block, text, count=1, flags=re.DOTALL)
    page.write_text(text, encoding="utf-8")
    if orders and norms:
        _plot(norms, orders)

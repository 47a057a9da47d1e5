"""The figure of a report: its layout, the angles and the heat maps."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from .._inputs import RealArray
from .._records import MATRIX_FIELDS
from .contents import RIGHT_ANGLE, Contents
from .plot_spectrum import UNBOUNDED_COLOUR, draw_spectrum

SIZE = (11, 6.6)
_MOST_CELLS = 160
_MOST_DECADES = 12


def draw(contents: Contents, figure: Figure | None) -> Figure:
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=SIZE)
    elif not isinstance(figure, Figure):
        raise TypeError(f"figure must be a matplotlib Figure, not {type(figure).__name__}")
    figure.set_layout_engine("constrained")
    rows = figure.add_gridspec(2, 1, height_ratios=(5, 3.4))
    upper, lower = rows[0].subgridspec(1, 2, wspace=0.06), rows[1].subgridspec(1, 4)
    draw_spectrum(figure, figure.add_subplot(upper[0], label="eigenvalues"), contents)
    _draw_angles(figure.add_subplot(upper[1], label="angles"), contents)
    for k, name in enumerate(MATRIX_FIELDS):
        _draw_heat_map(figure, figure.add_subplot(lower[k], label=name), contents, name)
    return figure


def _say(axes: Axes, words: str) -> None:
    axes.text(0.5, 0.5, words, ha="center", va="center", color="0.4", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def _draw_angles(axes: Axes, contents: Contents) -> None:
    claims = [contents.angle(p) for p in range(1, contents.n)]
    sampled = "\n(probabilistic)" if contents.sampled else ""
    axes.set_title(f"Angle of the span of the first p columns of V{sampled}", fontsize=11)
    if not contents.cuts:
        _say(axes, "no subspace lies between clusters")
        return
    p = np.arange(1, contents.n)
    size = 5 if contents.n <= 64 else 2.5
    estimates = np.array([claim.estimate for claim in claims])
    bounds = np.array([min(claim.bound, RIGHT_ANGLE) for claim in claims])
    between = np.diff(contents.assessment.clusters) > 0
    for among, label, marker, colour in (
        (bounds < RIGHT_ANGLE, "bound, all orders", "o", "C0"),
        (bounds == RIGHT_ANGLE, "no bound", "x", UNBOUNDED_COLOUR),
    ):
        chosen = among & between & (bounds > 0)
        if chosen.any():
            axes.plot(p[chosen], bounds[chosen], marker, color=colour, ms=size, label=label)
    shown = np.isfinite(estimates) & (estimates > 0)
    if shown.any():
        axes.plot(p[shown], estimates[shown], "_", color="0.3", ms=1.6 * size, label="estimate")
    _shade_clusters(axes, contents)
    if contents.assessment.selected and contents.subspace:
        axes.axvline(
            contents.assessment.selected, color="0.5", ls="--", lw=1, label="selected", zorder=0
        )
    axes.set(xlabel="p", ylabel="radians", yscale="log", xlim=(0.5, contents.n - 0.5))
    low, high = axes.get_ylim()
    axes.set_ylim(10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high)))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.grid(alpha=0.25)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8)


def _shade_clusters(axes: Axes, contents: Contents) -> None:
    _, starts, sizes = np.unique(
        contents.assessment.clusters, return_index=True, return_counts=True
    )
    label = "inside a cluster"
    for start, size in zip(starts[sizes > 1], sizes[sizes > 1], strict=True):
        axes.axvspan(start + 0.5, start + size - 0.5, color="0.9", lw=0, label=label, zorder=0)
        label = "_listed once"


def _draw_heat_map(figure: Figure, axes: Axes, contents: Contents, name: str) -> None:
    factor = contents.factor(name)
    if factor is None:
        axes.set_title(name, fontsize=10)
        _say(axes, "nothing is known:\none cluster" if contents.n > 1 else "nothing to show")
        return
    bounded = factor.bounded.any()
    kind = "proved bound" if contents.proved else "bound, all orders"
    kind = kind if bounded else "estimate, no promise"
    sampled = "\n(probabilistic)" if contents.sampled else ""
    axes.set_title(f"|Δ{name}|: {kind}{sampled}", fontsize=10)
    table = _pooled(factor.bounds if bounded else factor.estimates)
    drawn = table[(table > 0) & (table < 1e300)]
    if drawn.size == 0:
        _say(axes, "no bound" if table.any() else "no change")
        return
    # Whole decades, so that nearly equal bounds look equal.
    top = int(np.ceil(np.log10(drawn.max())))
    bottom = int(np.clip(np.floor(np.log10(drawn.min())), top - _MOST_DECADES, top - 1))
    # A colour bar collapses a range below about 1e-287.
    low, high = 10.0 ** max(bottom, -281), 10.0 ** max(top, -280)
    edge = contents.n - 0.5
    image = axes.imshow(
        np.ma.masked_where(table == 0, np.clip(table, low, 10 * high)),
        cmap=colormaps["viridis"].with_extremes(over=UNBOUNDED_COLOUR),
        norm=LogNorm(low, high),
        interpolation="nearest",
        extent=(-0.5, edge, edge, -0.5),
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    extend = "max" if (table > high).any() else "neither"
    bar = figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.05, 1)), extend=extend)
    bar.locator, bar.minorlocator = LogLocator(numticks=6), NullLocator()
    for each in (axes, bar.ax):
        each.tick_params(labelsize=8)


def _pooled(table: RealArray) -> RealArray:
    """The largest entry of each tile: resampling to pixels could drop the worst entries."""
    starts = np.unique(np.linspace(0, len(table), _MOST_CELLS, endpoint=False).astype(int))
    return np.maximum.reduceat(np.maximum.reduceat(table, starts, axis=0), starts, axis=1)

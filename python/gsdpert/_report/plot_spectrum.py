"""The eigenvalues in the complex plane, with their discs and the region's boundary."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator

from .._inputs import ComplexArray, RealArray
from .._results.assessment import Assessment
from .contents import Contents

UNBOUNDED_COLOUR = "crimson"
_MOST_DIGITS = 16
# Past this ratio of moduli, linear axes would pile most eigenvalues on one point.
_LINEAR_SPREAD = 20
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 241))


def draw_spectrum(figure: Figure, axes: Axes, contents: Contents) -> None:
    assessment = contents.assessment
    shown = ~assessment.near_infinity
    centres, radii = assessment.eigenvalues[shown], assessment.bounds.eigenvalues[shown]
    bounded = np.isfinite(radii)
    left_out = "" if shown.all() else f" ({np.count_nonzero(~shown)} at infinity)"
    axes.set_title(f"Eigenvalues and their error discs{left_out}", fontsize=11)
    axes.set(xlabel="real part", ylabel="imaginary part")

    outlines = centres[bounded, None] + radii[bounded, None] * _CIRCLE
    corners = list(np.stack([outlines.real, outlines.imag], axis=-1))
    patches = PolyCollection(corners, facecolors="#1f77b414", edgecolors="#1f77b499", lw=0.7)
    axes.add_collection(patches, autolim=False)
    size = 30 if contents.n <= 64 else 12
    points = axes.scatter(
        *(centres.real, centres.imag, size, assessment.digits[shown]),
        cmap="plasma_r",
        vmin=0,
        vmax=_MOST_DIGITS,
        edgecolors="0.2",
        linewidths=0.4,
        zorder=3,
    )
    figure.colorbar(points, cax=axes.inset_axes((1.02, 0, 0.03, 1)), label="trusted digits")
    if not bounded.all():
        lost = centres[~bounded]
        axes.plot(lost.real, lost.imag, "x", color=UNBOUNDED_COLOUR, label="no bound", zorder=4)
    moduli: RealArray = np.abs(assessment.eigenvalues[contents.distinct])
    # A disc far larger than the spectrum is cut off rather than allowed to hide it.
    visible = radii[bounded] <= 2 * abs(centres).max(initial=0)
    in_view = np.concatenate([centres, outlines[visible].ravel()])
    _frame(axes, in_view, moduli[moduli > 0], assessment)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8)
    axes.grid(alpha=0.25)


def _frame(axes: Axes, points: ComplexArray, moduli: RealArray, assessment: Assessment) -> None:
    """Draw the boundary, and choose scales and limits that show it and all the points."""
    boundary, is_circle = assessment.boundary, assessment.region in ("iuc", "ouc")
    if boundary is not None and is_circle:
        circle = boundary * _CIRCLE
        axes.plot(circle.real, circle.imag, "--", color="0.4", lw=1, label="boundary")
        points, moduli = np.append(points, circle), np.append(moduli, boundary)
    elif boundary is not None:
        axes.axvline(boundary, ls="--", color="0.4", lw=1, label="boundary")
        points = np.append(points, boundary)
    axes.update_datalim(np.column_stack([points.real, points.imag]))
    typical = np.quantile(moduli, 0.25) if moduli.size else np.inf
    if boundary is not None and is_circle:
        typical = boundary if moduli.max() > boundary else np.inf
    if moduli.max(initial=0) / _LINEAR_SPREAD <= typical:
        axes.set_aspect("equal", adjustable="datalim")
        axes.autoscale_view()
        return
    threshold = 10 ** np.ceil(np.log10(typical))
    decades = np.log10(moduli.max()) - np.log10(threshold)
    # Matplotlib's own ticks would crowd the linear part around zero.
    ticks = threshold * 10 ** np.arange(0, decades + 0.3, max(1, np.ceil(decades / 3)))
    for set_scale, set_limits, axis, parts in (
        (axes.set_xscale, axes.set_xlim, axes.xaxis, points.real),
        (axes.set_yscale, axes.set_ylim, axes.yaxis, points.imag),
    ):
        set_scale("symlog", linthresh=threshold, linscale=max(1, decades / 3))
        set_limits(2 * min(parts.min(), -threshold / 4), 2 * max(parts.max(), threshold / 4))
        axis.set_major_locator(FixedLocator([*-ticks[::-1], 0, *ticks]))
        axis.set_minor_locator(NullLocator())

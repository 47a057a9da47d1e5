"""The public face of the findings."""

from typing import TYPE_CHECKING

from .._analysis.questions import Analysis
from .._extras import require
from .._inputs import as_flag
from .._perturbations import Perturbation
from .document import as_json
from .findings import Findings, gather
from .html import as_html
from .text import as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Report:
    """How far a decomposition can be trusted, in plain words. Made by `Analysis.report`.

    Print it, show it in a notebook, or call `to_json` or `plot`. Its bounds cover the perturbation
    and the rounding in the QZ together.

    Examples
    --------
    >>> import gsdpert as gp
    >>> report = gp.analyze([[4, 1], [0, 0.5]]).report(gp.Normwise(a=1e-6))
    >>> print(str(report).splitlines()[0])
    Eigenvalues: All 2 can be trusted to at least 5 digits (median 6).
    """

    __module__ = "gsdpert"

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    def to_text(self, *, full: bool = False) -> str:
        """What ``str`` gives; with `full`, every eigenvalue instead of the least certain."""
        return as_text(self._findings, as_flag(full, "full"))

    def to_json(self) -> str:
        """Strict JSON with a format version. An infinite number is null."""
        return as_json(self._findings)

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the eigenvalues with their discs, the angles, and heat maps of U, V, T and R.

        They fill `figure`, which should be empty, or else a new figure of pyplot. This needs the
        extra ``plot``.
        """
        require("matplotlib", "plot")
        from .plot import draw

        return draw(self._findings, figure)

    def _repr_html_(self) -> str:
        return as_html(self._findings)

    def __repr__(self) -> str:
        return self.to_text()


def make_report(analysis: Analysis, perturbation: Perturbation) -> Report:
    return Report(gather(analysis, perturbation))

"""What --save and --plot write. docs/command-line.md lists the variables."""

from typing import Any

import numpy as np

from .._analysis import Analysis
from .._records import MATRIX_FIELDS
from .._report import Report
from .._results.assessment import Assessment
from .destination import Destination

FORMAT_VERSION = 1
SAVE_FORMATS = ("npz", "mat")
PLOT_FORMATS = ("png", "pdf", "svg")
_OF_EACH_EIGENVALUE = (
    *("clusters", "digits", "near_zero", "near_infinity"),
    *("least_moduli", "greatest_moduli"),
)


def save_results(
    destination: Destination, analysis: Analysis, assessment: Assessment, report: Report
) -> None:
    variables = _variables(analysis, assessment, report)
    with destination.open() as file:
        if destination.format == "npz":
            np.savez(file, **variables)
        else:
            import scipy.io

            scipy.io.savemat(file, variables, oned_as="column")


def save_plot(destination: Destination, report: Report) -> None:
    from matplotlib.figure import Figure  # not pyplot, which may look for a display

    from .._report.plot import SIZE

    figure = report.plot(Figure(figsize=SIZE))
    with destination.open() as file:
        figure.savefig(file, format=destination.format, dpi=100)


def _variables(analysis: Analysis, assessment: Assessment, report: Report) -> dict[str, Any]:
    schur = analysis.schur
    variables = {
        "format_version": FORMAT_VERSION,
        **{name: getattr(schur, name) for name in (*MATRIX_FIELDS, "eigenvalues")},
        **{name: getattr(assessment, name) for name in _OF_EACH_EIGENVALUE},
        "row_scaling": analysis.scaling.rows,
        "column_scaling": analysis.scaling.columns,
        "bound_chordal": assessment.bounds.chordal,
        "confidence": assessment.bounds.confidence,
        "report": report.to_json(),
    }
    for prefix, bounds in (("bound", assessment.bounds), ("estimate", assessment.estimates)):
        for name in (*MATRIX_FIELDS, "eigenvalues", "angle"):
            variables[f"{prefix}_{name}"] = getattr(bounds, name)
        if not assessment.clusters.any():  # any basis serves one cluster
            variables[f"{prefix}_U"] = variables[f"{prefix}_V"] = np.full_like(bounds.V, np.inf)
    return variables

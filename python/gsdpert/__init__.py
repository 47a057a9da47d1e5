"""How far a generalized Schur (QZ) decomposition A = U T V^H, B = U R V^H can be trusted."""

from ._analysis import Analysis, analyze, qz
from ._batch import BatchResult, Status, batch
from ._core import instruction_set
from ._errors import DecompositionError, SingularPencilError
from ._files import load
from ._perturbations import Entrywise, Known, Normwise, Rounding
from ._report import Report
from ._results.assessment import Assessment, DigitSummary, trusted_digits
from ._results.bounds import Bounds, Scaling
from ._results.eigenvectors import Eigenvectors
from ._results.regions import Census, Count, Solution
from ._results.regular_part import RegularPart, regular_part
from ._results.schur import Schur
from ._results.verified import Verified

__version__ = "0.2.0"

__all__ = [
    "Analysis",
    "Assessment",
    "BatchResult",
    "Bounds",
    "Census",
    "Count",
    "DecompositionError",
    "DigitSummary",
    "Eigenvectors",
    "Entrywise",
    "Known",
    "Normwise",
    "RegularPart",
    "Report",
    "Rounding",
    "Scaling",
    "Schur",
    "SingularPencilError",
    "Solution",
    "Status",
    "Verified",
    "analyze",
    "batch",
    "instruction_set",
    "load",
    "qz",
    "regular_part",
    "trusted_digits",
]

"""How far a generalized Schur (QZ) decomposition A = U T V^H, B = U R V^H can be trusted."""

from ._analysis import Analysis, analyze, qz
from ._batch import BatchResult, Status, batch
from ._core import instruction_set
from ._errors import DecompositionError, SingularPencilError
from ._files import load
from ._perturbations import Entrywise, Known, Normwise, Rounding
from ._report import Report
from ._results.bounds import Bounds, Scaling
from ._results.regions import Count
from ._results.schur import Schur

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "BatchResult",
    "Bounds",
    "Count",
    "DecompositionError",
    "Entrywise",
    "Known",
    "Normwise",
    "Report",
    "Rounding",
    "Scaling",
    "Schur",
    "SingularPencilError",
    "Status",
    "analyze",
    "batch",
    "instruction_set",
    "load",
    "qz",
]

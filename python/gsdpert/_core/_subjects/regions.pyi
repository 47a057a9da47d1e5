from ..._records import Uncertainty
from .._baseline import Analysis

def count(analysis: Analysis, perturbation: Uncertainty, /) -> tuple[int, bool, float]: ...

"""What is claimed of the caller's own factors, which may be in single precision or rounded."""

from ..families import FAMILIES as ALL_FAMILIES
from . import all_orders, count, eigenvectors, nonlinear, report

FAMILIES = [name for name in ALL_FAMILIES if name != "extreme"]


def prepare(case):
    case.bring_factors()
    case.majorant = "auto"
    claims = [report] + [claim for claim in (all_orders, eigenvectors) if claim.AVAILABLE]
    claims += [nonlinear] * (case.kind == "rounding") + [count] * ("order" in case.options)
    case.claim = case.draw.pick(*claims)


def promises(case):
    return case.claim.promises(case)

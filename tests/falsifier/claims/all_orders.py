"""The best bounds to all orders, in every field, about A and B as stored."""

import gsdpert as gp

from ..promises import of_bounds

AVAILABLE = hasattr(gp.Analysis, "all_orders")
SHARE = 3


def promises(case):
    return of_bounds(case, case.analysis.all_orders(case.perturbation))

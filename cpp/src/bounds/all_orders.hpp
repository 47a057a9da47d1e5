// Entry by entry, the least bound to all orders that any method gives.
#pragma once

#include "bounds/bounds.hpp"

namespace gsdpert::core {

// Methods whose operations would pass a fixed budget are skipped. A report has the smaller one.
enum class Effort : std::uint8_t { report, full };

struct AllOrders {
  Bounds bounds;
  Bounds estimates;  // the least first-order figures that were met on the way: no promise
};

// Both functions cover the QZ's rounding, whether or not `uncertainty` does.
AllOrders all_orders(Cache& cache, const Uncertainty& uncertainty, Wanted wanted, Effort effort);

// `eigenvalues` and `chordal` alone, in O(n^3).
Bounds eigenvalues_to_all_orders(Cache& cache, const Uncertainty& uncertainty);

}  // namespace gsdpert::core

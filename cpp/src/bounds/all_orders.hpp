// Entry by entry, the least bound to all orders that any method gives.
//
//   eigenvalues   eigenvalue_discs.hpp, and Algorithm 1
//   factors       factors.hpp with the first order of `sharp` or `linear`, and Algorithm 1
//   angles        the same, and regions.hpp for the selected subspace
//
// Each method continues the given Schur form along A + t dA, B + t dB with the nearest bases, so
// all speak of the same perturbed form.
#pragma once

#include "bounds/bounds.hpp"

namespace gsdpert::core {

// Methods whose operations would pass a fixed budget are skipped. A report has a smaller one, and
// a search over sizes one that is smaller still and gives no estimates.
enum class Effort : std::uint8_t { search, report, full };

// A Known change is covered by its moduli, whose norms keep A from spilling into B.
Uncertainty by_moduli(Uncertainty uncertainty);

struct AllOrders {
  Bounds bounds;
  Bounds estimates;  // the least first-order figures that were met on the way: no promise
};

// Both functions cover the QZ's rounding, whether or not `uncertainty` does.
AllOrders all_orders(Cache& cache, const Uncertainty& uncertainty, Wanted wanted, Effort effort);

// `eigenvalues` and `chordal` alone, in O(n^3).
Bounds eigenvalues_to_all_orders(Cache& cache, const Uncertainty& uncertainty);

}  // namespace gsdpert::core

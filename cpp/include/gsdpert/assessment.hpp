// All that a report says, as numbers.
#pragma once

#include "gsdpert/bounds.hpp"
#include "gsdpert/findings.hpp"

namespace gsdpert {

/// Every figure covers the perturbation and the rounding in the QZ together. The two Bounds hold
/// U, V, T, R, `eigenvalues`, `chordal` and `angle`; their other fields are empty.
struct Assessment : Findings {
  /// To all orders.
  Bounds bounds;
  /// To first order, which is no promise.
  Bounds estimates;
};

namespace detail {

inline Assessment to_assessment(const abi::Assessment& given) {
  return {static_cast<const Findings&>(given), to_bounds(given.bounds), to_bounds(given.estimates)};
}

}  // namespace detail
}  // namespace gsdpert

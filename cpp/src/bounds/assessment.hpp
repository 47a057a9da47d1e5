// All that a report says: the bounds of `all_orders`, the digits that they earn, the count, the
// size at which each missing claim would hold, and whether balancing would help.
// See docs/mathematics/digits.md.
#pragma once

#include "bounds/digits.hpp"

namespace gsdpert::core {

struct Assessment : Findings {
  Bounds bounds, estimates;
};

// The fields of both Bounds.
abi::Fields assessed_fields();

// Takes the caller's perturbation, since a trial of balancing must scale it anew.
Assessment assess(Cache& cache, const abi::Perturbation& given, bool seek_crossing);

}  // namespace gsdpert::core

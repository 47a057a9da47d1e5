// Samples of X and Y kept for the angles, whose Gram matrices need all samples of a column at once.
#pragma once

#include "rows/row_norms.hpp"

namespace gsdpert::core {

class AngleSamples {
 public:
  AngleSamples(const UnknownLayout& layout, Index samples);

  static double bytes(Index n, Index samples) { return 4 * power(n, 2) * power(samples, 1); }

  // Keeps the lanes of `solution` as samples first to first + 3.
  void store(const Corner& solution, Index first);

  // For each p, the root of the largest eigenvalue of the Gram matrix summed over the samples.
  [[nodiscard]] RVector largest_roots(PairIndex side) const;

 private:
  // One sample of one strip. Eight bits of precision suffice, as their error is added to the
  // result, and they keep n = 2000 within 1 GB.
  struct Stored {
    std::array<Eigen::bfloat16, kLanes> re, im;
  };

  const UnknownLayout& layout_;
  Index samples_;
  Indices offsets_;  // of each column, in strips
  Pair<Buffer<Stored>> stored_;
};

}  // namespace gsdpert::core

// Samples of X and Y kept for the paper's cond(Theta), whose Gram matrices need all samples of a
// column at once. The storage of a side runs by column, then by strip from the bottom, then by
// sample:
//
//     | column 0: strip 0: samples 0 .. k - 1 | strip 1: samples 0 .. k - 1 | ... | column 1: ...
#pragma once

#include <atomic>

#include "rows/row_norms.hpp"

namespace gsdpert::core {

class AngleSamples {
 public:
  AngleSamples(const UnknownLayout& layout, Index samples);

  static double bytes(Index n, Index samples) { return 4 * power(n, 2) * power(samples, 1); }

  // Keeps the lanes of `solution` as samples first to first + 3.
  void store(const Corner& solution, Index first);

  // For each p, the root of the largest eigenvalue of the Gram matrix summed over the samples. Each
  // is too small with probability `risk`, that of an unlucky start of Lanczos.
  [[nodiscard]] RVector largest_roots(PairIndex side, PairIndex part, std::uint64_t seed,
                                      double risk) const;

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
  Pair<std::atomic<bool>> underflowed_{};  // whether a value was too small to keep its eight bits
};

}  // namespace gsdpert::core

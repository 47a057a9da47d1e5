// Norms from solves with random right-hand sides: O(n^3), and upper bounds with high probability.
//
// Over k standard complex Gaussian samples, the mean square of an entry has a gamma distribution.
// It falls below q < 1 times the squared norm with probability at most
//
//     (q e^(1 - q))^k / (sqrt(2 pi k) (1 - q)).
//
// The same holds for the largest eigenvalue of a sampled Gram matrix, and for a sharp bound.
// Dividing by q makes every estimate a bound.
#pragma once

#include "operator/operator_l.hpp"
#include "sharp/moments.hpp"

namespace gsdpert::core {

struct SampledNorms {
  RowNorms rows;
  Pair<NormTable> diagonals;
  FactorTables factors;  // empty unless asked for
};

struct Sampling {
  std::uint64_t seed;
  double failure_probability;  // that any of the results is too small
  bool angles;
  bool factors;
};

// Throws MemoryLimitError at once if the samples would not fit.
SampledNorms sampled_norms(const Schur& schur, const OperatorL& L, const Sampling& sampling);

}  // namespace gsdpert::core

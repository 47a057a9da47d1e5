// The paper's cond(Theta) from samples of X or of Y.
//
// For the first p eigenvalues it needs the largest eigenvalue of the sum of w w^H, over all samples
// w of the first p columns, cut to rows p and beyond. Rows count from the bottom, so the sum for
// one p is the leading block of that for the last, plus one column's samples.
//
// Those are multiplied in single precision, each row divided by its norm s_u. Entry (u, v) then
// errs by at most gamma s_u s_v, and the largest eigenvalue by gamma times the trace, which is
// added.
#pragma once

#include "sampling/sample_solver.hpp"
#include "support/gram.hpp"

namespace gsdpert::core {

class AngleSamples {
 public:
  AngleSamples(const UnknownLayout& layout, Index solution, Index samples);

  static double bytes(Index n) { return 8 * power(n, 2); }

  // Adds column j, which lies in a panel that the solvers keep. The columns must come in order.
  void add_column(const std::vector<SampleSolver>& solvers, Index j);

  // The root of the largest eigenvalue of the sum so far. It is too small with probability `risk`,
  // that of an unlucky start of Lanczos.
  [[nodiscard]] double largest_root(const RandomStream& start, double risk);

 private:
  void pack(const std::vector<SampleSolver>& solvers, Index j);
  void add_products(Index first_strip);

  const UnknownLayout& layout_;
  Index solution_, samples_;
  Gram sum_;
  RVector row_squares_;      // over all columns so far, from above
  Buffer<RealLanes> norms_;  // s_u, by strips
  // For each strip and each sample w:  re w, im w, im w, -re w,  each for four rows.
  Buffer<float> packed_;
  Buffer<ComplexLanes> workspace_;
};

}  // namespace gsdpert::core

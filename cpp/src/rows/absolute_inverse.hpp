// |L^-1|, the entrywise majorant of the paper's Algorithm 1: n^4 / 6 numbers, by substitution.
//
// The row of L^-1 for entry (i, j) is zero outside the corner of rows i.. and columns ..j, and only
// that corner is kept.
#pragma once

#include "operator/operator_l.hpp"
#include "rows/row_norms.hpp"

namespace gsdpert::core {

class AbsoluteInverse {
 public:
  explicit AbsoluteInverse(const OperatorL& L);

  static double bytes(const UnknownLayout& layout);

  // |L^-1| (F, G), for the solvable entries of X and Y; zero elsewhere.
  [[nodiscard]] Pair<RMatrix> times(const Pair<RMatrix>& right_sides) const;

 private:
  const UnknownLayout& layout_;
  // For each column: strip by strip, entry by entry of its corner, the four moduli
  // (X over f, X over g, Y over f, Y over g).
  std::vector<Buffer<std::array<RealLanes, 4>>> columns_;
};

}  // namespace gsdpert::core

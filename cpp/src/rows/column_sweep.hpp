// Turns the Gram matrices G_j of the columns of X and Y into RowNorms.
//
// The row norms of column j are the roots of the diagonal of G_j. For the cut at p = j + 1,
// cond(Theta)^2 is the largest eigenvalue of G_0 + ... + G_j, on the rows p and below.
#pragma once

#include "rows/column_gram.hpp"
#include "rows/row_norms.hpp"

namespace gsdpert::core {

class ColumnSweep {
 public:
  ColumnSweep(const Schur& schur, const UnknownLayout& layout, Method method, AnglesWanted angles);

  // Takes column j, which is task j, by side and part. The matrices are spoilt.
  void take(Tasks& tasks, Index j, Pair<Pair<ColumnGram>>& grams, Buffer<ComplexLanes>& workspace);

  RowNorms finish() { return std::move(norms_); }

 private:
  void record_angles(Index j, Pair<Pair<ColumnGram>>& sums, Buffer<ComplexLanes>& workspace);

  const UnknownLayout& layout_;
  PerturbationSize weights_;
  AnglesWanted angles_;
  RowNorms norms_;
  Pair<Pair<ColumnGram>> sums_;
};

}  // namespace gsdpert::core

// Turns the Gram matrices of the columns into RowNorms.
#pragma once

#include "rows/gram.hpp"
#include "rows/row_norms.hpp"

namespace gsdpert::core {

class ColumnSweep {
 public:
  ColumnSweep(const Schur& schur, const UnknownLayout& layout, Method method, AnglesWanted angles);

  // Takes column j, which is task j, by side and part. The matrices are spoilt.
  void take(Tasks& tasks, Index j, Pair<Pair<Gram>>& grams, Buffer<ComplexLanes>& workspace);

  RowNorms finish() { return std::move(norms_); }

 private:
  void record_angles(Index j, Pair<Pair<Gram>>& sums, Buffer<ComplexLanes>& workspace);

  const UnknownLayout& layout_;
  PerturbationSize weights_;
  AnglesWanted angles_;
  RowNorms norms_;
  Pair<Pair<Gram>> sums_;
};

}  // namespace gsdpert::core

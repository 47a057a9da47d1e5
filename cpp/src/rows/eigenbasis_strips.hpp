// The formulas of eigenbasis.hpp as blocked products, with four rows in the lanes.
#pragma once

#include "rows/eigenbasis.hpp"
#include "rows/gram.hpp"

namespace gsdpert::core {

// What all columns share, laid out for the kernels.
struct PackedEigenbasis {
  explicit PackedEigenbasis(const Eigenbasis& basis);

  RowMajorCMatrix Q;
  Pair<Strips> outer;  // transposed
  Gram overlaps;
  Pair<Buffer<ComplexLanes>> factors;
  Buffer<ComplexLanes> reciprocals;  // 1 / d, n entries a strip
};

// One thread's means of making the Gram matrices of a column, over f and over g.
class EigenbasisGrams {
 public:
  EigenbasisGrams(const Eigenbasis& basis, const PackedEigenbasis& packed)
      : basis_(basis), packed_(packed) {}

  // False if the guard finds that rounding may have spoilt them.
  [[nodiscard]] bool compute(PairIndex side, Index j, Pair<Gram>& grams);

  static double cost(const UnknownLayout& layout, Index j);

 private:
  [[nodiscard]] const ComplexLanes& z(Index strip) const {
    return packed_.reciprocals[strip * basis_.L.n() + j_];
  }
  // The squared modulus of r_j or t_j for Y; 0 for X, which has no special last column.
  [[nodiscard]] double last_column_weight(PairIndex part) const {
    return side_ == kY ? squared_modulus(basis_.factors[part][j_]) : 0;
  }
  void form_coefficients();
  void form_inner_grams();
  void expand(PairIndex part);
  void change_basis(Gram& gram);
  [[nodiscard]] bool passes_guard(PairIndex part, const Gram& gram);

  const Eigenbasis& basis_;
  const PackedEigenbasis& packed_;
  PairIndex side_ = kX;
  Index j_ = 0, height_ = 0;
  Buffer<ComplexLanes> unmixed_, coefficients_, full_, half_done_;
  Buffer<RealLanes> term_squares_;
  Buffer<double> terms_;
  Gram shared_, last_column_;
};

}  // namespace gsdpert::core

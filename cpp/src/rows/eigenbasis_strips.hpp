// The formulas of eigenbasis.hpp as blocked products, with four rows of X or Y in the lanes.
//
// For a column with m solvable rows:
//
//     form_coefficients   C, but for the factors r_a or t_a       m x (j + 1)
//     form_inner_grams    (P^-1 P^-H) o (C C^H)                   m x m, shared by f and g
//     expand              the same with those factors             once a part
//     change_basis        O (...) O^H                             once a part
#pragma once

#include "rows/column_gram.hpp"
#include "rows/eigenbasis.hpp"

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
  [[nodiscard]] bool compute(PairIndex side, Index j, Pair<ColumnGram>& grams);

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
  [[nodiscard]] bool passes_guard(PairIndex part, ColumnGram& gram);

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

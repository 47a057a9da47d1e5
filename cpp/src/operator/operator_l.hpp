// The paper's operator L, never formed:  low(T Y - X T) = F,  low(R Y - X R) = G.
//
// X and Y are strictly lower triangular, and low() keeps what lies below the diagonal blocks. Entry
// (i, j) of the two equations, with t and r the diagonals of T and R, is
//
//     t_i Y_ij - t_j X_ij = F_ij - sum_{k > i} T_ik Y_kj + sum_{l < j} X_il T_lj
//     r_i Y_ij - r_j X_ij = G_ij - sum_{k > i} R_ik Y_kj + sum_{l < j} X_il R_lj,
//
// a 2 x 2 system with the determinant d_ij = t_i r_j - r_i t_j, up to sign. It needs only entries
// below it and to its left, so substitution from the bottom left solves all in O(n^3), as in
// Kagstrom and Westin's method for the generalized Sylvester equation (1989).
#pragma once

#include "operator/corner.hpp"

namespace gsdpert::core {

class OperatorL {
 public:
  // Holds the columns in hand during a solve. One a thread.
  using Workspace = Buffer<ComplexLanes>;

  OperatorL(const Schur& schur, const UnknownLayout& layout);

  [[nodiscard]] const UnknownLayout& layout() const { return layout_; }
  [[nodiscard]] Index n() const { return layout_.n(); }
  // 1 / (t_i r_j - r_i t_j), for a solvable entry.
  [[nodiscard]] const Complex& reciprocal(Index i, Index j) const { return reciprocals_(i, j); }

  // Replaces (F, G) by (X, Y).
  void solve(Corner& corner, Workspace& workspace) const;

  // Replaces the coefficients of a linear function of (X, Y) by its coefficients in (F, G).
  // This is the transpose, not the conjugate transpose, of solve().
  void solve_transposed(Corner& corner, Workspace& workspace) const;

 private:
  struct Block;
  template <int kCols>
  void substitute_row(Corner& corner, Block& block, Index i) const;
  template <int kCols>
  void substitute_row_transposed(Corner& corner, Block& block, Index i) const;

  const UnknownLayout& layout_;
  // Mirrored about the diagonal, so that both the rows and the columns of T and R are contiguous.
  RowMajorCMatrix T_, R_;
  RowMajorCMatrix reciprocals_;
};

}  // namespace gsdpert::core

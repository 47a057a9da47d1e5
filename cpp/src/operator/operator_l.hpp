// The paper's operator L, never formed:  low(T Y - X T) = F,  low(R Y - X R) = G.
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

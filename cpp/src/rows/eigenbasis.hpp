// The basis in which L is diagonal, which gives all rows of L^-1 in O(n^4) where rounding allows.
//
// With T Q = P diag(t) and R Q = P diag(r), take column j of X or Y, with a among its rows and
// b <= j. Over f,
//   Gram = O ((P^-1 P^-H) o (C C^H)) O^H,   C_al = r_a z_a sum_b Q_lb w_b / d_ab.
// For X:  O = P,  z_a = 1,         w = P^-1 e_j.
// For Y:  O = Q,  z_a = 1 / d_aj,  w = P^-1 (r_j T - t_j R) e_j,  and the last column is r_j z_a.
// Over g, t replaces r in C.
//
// Where eigenvalues are grouped (grouped_basis.hpp), the division by d_ab becomes a solve with
// t_a D_R - r_a D_T, and the rows of a group are those of group_series.hpp.
#pragma once

#include "rows/group_series.hpp"
#include "rows/guard.hpp"
#include "rows/guard_tables.hpp"
#include "rows/row_norms.hpp"

namespace gsdpert::core {

struct Eigenbasis {
  // Enough to tell which columns are hopeless. To compute any, it must be completed.
  Eigenbasis(const Schur& schur, const OperatorL& L, double largest_share, bool may_group);
  void complete(const Schur& schur);

  // The w of column j of X or Y.
  [[nodiscard]] const Complex* weights(PairIndex side, Index j) const {
    return (side == kX ? inverse : weights_of_y).col(j).data();
  }
  // The error of `value`, the squared norm of the row for entry (i, j), if the guard trusts it.
  [[nodiscard]] std::optional<double> trusted_error(PairIndex side, PairIndex part, Index i,
                                                    Index j, double value, double terms) const {
    return guard.trusted_error(side, part, i, j, value, terms);
  }
  // Whether the guard will fail the column whatever is computed.
  [[nodiscard]] bool hopeless(Index j) const {
    return L.layout().height(j) > series.covered() || guard.hopeless(L.layout().first_row(j), j);
  }

  const OperatorL& L;
  double largest_share;
  GroupedBasis groups;    // its P and Q are moved to `outer`
  Pair<CVector> factors;  // r over f, t over g
  CMatrix inverse;        // P^-1
  CMatrix weights_of_y;
  CMatrix overlaps;        // P^-1 P^-H
  RVector column_squares;  // of Q
  RMatrix gains;           // the squared_gains
  GuardTables guard;
  GroupSeries series;
  Pair<CMatrix> outer;  // O, for X and for Y
};

}  // namespace gsdpert::core

// The basis in which L is diagonal, which gives all rows of L^-1 in O(n^4) where rounding allows.
//
// With T Q = P diag(t) and R Q = P diag(r), take column j of X or Y, with a among its rows and
// b <= j. Over f,
//   Gram = O ((P^-1 P^-H) o (C C^H)) O^H,   C_al = r_a z_a sum_b Q_lb w_b / d_ab.
// For X:  O = P,  z_a = 1,         w_b = (P^-1)_bj.
// For Y:  O = Q,  z_a = 1 / d_aj,  w_b = (Q^-1)_bj d_bj,  and the last column is C_aj = r_j z_a.
// Over g, t replaces r in C.
#pragma once

#include "operator/operator_l.hpp"
#include "rows/row_norms.hpp"

namespace gsdpert::core {

// Cancellation costs a squared norm about u times the sum of the squares of its terms. This limit
// on that estimate is empirical: see docs/mathematics.md.
constexpr double kGuardThreshold = 5e-8;

struct Eigenbasis {
  Eigenbasis(const Schur& schur, const OperatorL& L);

  [[nodiscard]] Complex weight(PairIndex side, Index b, Index j) const {
    if (side == kX) return inverses[kX](b, j);
    const auto& [r, t] = factors;
    return b == j ? 0 : inverses[kY](b, j) * (t[b] * r[j] - r[b] * t[j]);
  }

  // The guard on the squared norm of entry (i, j). `terms` is the sum of the squares of the
  // products that were added up to give it.
  [[nodiscard]] bool trusts(double value, double terms, Index i, Index j) const {
    return kRoundoff * terms <= kGuardThreshold * value && floors(i, j) <= value &&
           value < kInfinity;
  }
  // Whether the guard will fail the column whatever is computed.
  [[nodiscard]] bool hopeless(Index j) const {
    return !std::isfinite(floors(L.layout().first_row(j), j));
  }

  const OperatorL& L;
  Pair<CVector> factors;   // r over f, t over g
  Pair<CMatrix> outer;     // P and Q
  Pair<CMatrix> inverses;  // P^-1 and Q^-1
  CMatrix overlaps;        // P^-1 P^-H
  RVector column_squares;  // of Q
  RMatrix floors;          // the least squared norms that stand out from the errors in the bases
};

}  // namespace gsdpert::core

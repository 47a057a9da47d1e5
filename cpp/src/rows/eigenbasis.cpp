#include "rows/eigenbasis.hpp"

#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Without groups this is (Q^-1)_bj d_bj. Formed so, it keeps its digits if T e_j or R e_j is tiny.
CMatrix tabulate_weights_of_y(const Schur& schur, const CMatrix& inverse) {
  CMatrix shifted = CMatrix::Zero(schur.n(), schur.n());
  for (Index j = 0; j < schur.n(); ++j) {
    shifted.col(j).head(j) =
        schur.R(j, j) * schur.T.col(j).head(j) - schur.T(j, j) * schur.R.col(j).head(j);
  }
  return product(inverse, shifted);
}

}  // namespace

Eigenbasis::Eigenbasis(const Schur& schur, const OperatorL& L, double largest_share, bool may_group)
    : L(L),
      largest_share(largest_share),
      groups(schur, may_group),
      factors{groups.r, groups.t},
      // Inverted, not solved for: within a repeated eigenvalue only that keeps the two sides dual.
      inverse(upper_triangular_inverse(groups.P)),
      column_squares(groups.Q.colwise().squaredNorm()),
      gains(squared_gains(L, groups)),
      guard(schur, L, groups, inverse, gains, largest_share),
      series(L.layout(), groups, inverse, gains),
      outer{std::move(groups.P), std::move(groups.Q)} {}

void Eigenbasis::complete(const Schur& schur) {
  weights_of_y = tabulate_weights_of_y(schur, inverse);
  overlaps = product(inverse, CMatrix(inverse.adjoint()));
  if (!series.members().empty()) series.tabulate_overlaps(groups, inverse);
}

}  // namespace gsdpert::core

#include "schur/shifted.hpp"

#include "support/dense.hpp"
#include "support/lanczos.hpp"

namespace gsdpert::core {

ShiftedPencil::ShiftedPencil(const Schur& schur, Point point)
    : matrix_(schur.n(), schur.n()), reciprocals_(schur.n()) {
  for (Index j = 0; j < schur.n(); ++j) {
    matrix_.col(j).head(j + 1) =
        point.beta * schur.T.col(j).head(j + 1) - point.alpha * schur.R.col(j).head(j + 1);
    reciprocals_[j] = reciprocal(matrix_(j, j));
  }
}

void ShiftedPencil::solve(CVector& vector) const {
  for (Index k = vector.size() - 1; k >= 0; --k) {
    vector[k] *= reciprocals_[k];
    vector.head(k) -= Complex(vector[k]) * matrix_.col(k).head(k);
  }
}

void ShiftedPencil::solve_adjoint(CVector& vector) const {
  for (Index k = 0; k < vector.size(); ++k) {
    const Complex known = matrix_.col(k).head(k).dot(vector.head(k));
    vector[k] = (vector[k] - known) * std::conj(reciprocals_[k]);
  }
}

bool ShiftedPencil::is_singular_within(double level) const {
  auto vector = start_vector<CVector>(reciprocals_.size());
  for (int step = 0; step < 4; ++step) {
    if (step % 2 == 0) {
      solve(vector);
    } else {
      solve_adjoint(vector);
    }
    const double growth = vector.norm();
    if (!(growth * level < 1)) return true;
    if (growth * level < 1e-8) return false;  // further off than an unlucky start could explain
    vector *= 1 / growth;
  }
  return false;
}

// Each column of the computed inverse X is a backward stable solve, so that
// |M X - I| <= c |M| |X|, and then |M^-1| <= |X| / (1 - c ||M| |X||).
double ShiftedPencil::inverse_norm() const {
  const CMatrix upper = matrix_.triangularView<Eigen::Upper>();
  if (upper.size() == 0) return 0;
  const CMatrix inverted = upper_triangular_inverse(upper);
  const RMatrix left = moduli(upper), right = moduli(inverted);
  const RVector row_sums = left * RVector(right.rowwise().sum());
  const RVector column_sums = right.transpose() * RVector(left.colwise().sum());
  const double residual = 2 * power(upper.rows() + 4, 1) * kRoundoff *
                          std::sqrt(row_sums.maxCoeff()) * std::sqrt(column_sums.maxCoeff());
  return residual < 1 ? spectral_norm(inverted) / (1 - residual) : kInfinity;
}

std::pair<CVector, CVector> ShiftedPencil::smallest_singular_vectors() const {
  auto left = start_vector<CVector>(reciprocals_.size());
  CVector right;
  for (int step = 0; step < 20; ++step) {
    solve(right = left);
    right *= 1 / right.norm();
    solve_adjoint(left = right);
    left *= 1 / left.norm();
  }
  return {left, right};
}

}  // namespace gsdpert::core

#include "resolvent/stored_pencil.hpp"

#include "support/dense.hpp"

namespace gsdpert::core {

bool Tolerance::is_zero() const {
  if (entries) return (*entries)[kF].isZero(0) && (*entries)[kG].isZero(0);
  return norms.joint == 0 && norms.a == 0 && norms.b == 0;
}

RMatrix Tolerance::entries_at(double reach) const {
  assert(entries);
  return entries ? RMatrix((*entries)[kF] + reach * (*entries)[kG]) : RMatrix();
}

RMatrix Tolerance::between(const RMatrix& left, const RMatrix& right, double reach) const {
  if (entries) {
    return left.rows() < right.cols()
               ? upper_product(upper_product(left, entries_at(reach)), right)
               : upper_product(left, upper_product(entries_at(reach), right));
  }
  const double size = norm_at(reach) * (1 + product_rounding(left.cols()));
  return upper_product(size * left.rowwise().norm(), right.colwise().norm());
}

RightFactor::RightFactor(CMatrix matrix)
    : matrix_(std::move(matrix)), sparse_(4 * (matrix_.array() != 0.0).count() < matrix_.size()) {}

CMatrix RightFactor::after(const CMatrix& left) const {
  if (!sparse_) return product(left, matrix_);
  CMatrix result = CMatrix::Zero(left.rows(), matrix_.cols());
  for (Index j = 0; j < matrix_.cols(); ++j) {
    for (Index k = 0; k < matrix_.rows(); ++k) {
      const Complex entry = matrix_(k, j);
      if (entry.imag() != 0) {
        result.col(j) += entry * left.col(k);
      } else if (entry.real() != 0) {
        result.col(j) += entry.real() * left.col(k);
      }
    }
  }
  return result;
}

StoredPencil::StoredPencil(const Pencil& given, Pair<double> doubt)
    : pencil(given),
      factors{RightFactor(given.A), RightFactor(given.B)},
      rounding{RMatrix(product_rounding(n()) * moduli(given.A).array() + doubt[kF]),
               RMatrix(product_rounding(n()) * moduli(given.B).array() + doubt[kG])},
      real(given.A.imag().isZero(0) && given.B.imag().isZero(0)) {}

CMatrix StoredPencil::resolvent(Complex z) const {
  return equilibrated_inverse(z * pencil.B - pencil.A);
}

CMatrix equilibrated_inverse(const CMatrix& matrix) {
  const RMatrix sizes = matrix.real().cwiseAbs() + matrix.imag().cwiseAbs();
  RVector rows, columns = RVector::Ones(matrix.cols());
  for (int sweep = 0; sweep < 4; ++sweep) {
    rows = (sizes * columns).cwiseInverse();
    columns = (sizes.transpose() * rows).cwiseInverse();
  }
  const CMatrix scaled = rows.asDiagonal() * matrix * columns.asDiagonal();
  if (!scaled.allFinite()) return CMatrix::Constant(matrix.rows(), matrix.cols(), kInfinity);
  return columns.asDiagonal() * inverse(scaled) * rows.asDiagonal();
}

}  // namespace gsdpert::core

// The generalized Schur decomposition.
#pragma once

#include <optional>
#include <utility>

#include "gsdpert/factors.hpp"
#include "gsdpert/matrices.hpp"

namespace gsdpert {

class Analysis;

/// A = U T V^H and B = U R V^H, with T and R upper triangular and U and V unitary.
class Schur {
 public:
  /// The 2 x 2 blocks of a real form are made triangular; nothing else is changed.
  Schur(const MatrixLike& T, const MatrixLike& R, const MatrixLike& U, const MatrixLike& V)
      : Schur(abi::triangularize(views(T.matrix(), R.matrix(), U.matrix(), V.matrix()), {})) {}

  /// From [AA, BB, Q, Z] = qz(A, B) in MATLAB or Octave, where Q A Z = AA.
  [[nodiscard]] static Schur from_matlab(const MatrixLike& AA, const MatrixLike& BB,
                                         const MatrixLike& Q, const MatrixLike& Z) {
    return {AA, BB, Q.matrix().adjoint(), Z};
  }

  [[nodiscard]] const ComplexMatrix& T() const { return T_; }
  [[nodiscard]] const ComplexMatrix& R() const { return R_; }
  [[nodiscard]] const ComplexMatrix& U() const { return U_; }
  [[nodiscard]] const ComplexMatrix& V() const { return V_; }
  [[nodiscard]] Eigen::VectorXcd alpha() const { return T_.diagonal(); }
  [[nodiscard]] Eigen::VectorXcd beta() const { return R_.diagonal(); }

  /// alpha / beta; infinite ones are inf, never NaN.
  [[nodiscard]] Eigen::VectorXcd eigenvalues() const {
    Eigen::VectorXcd values(T_.rows());
    for (Index k = 0; k < values.size(); ++k) values[k] = abi::eigenvalue(T_(k, k), R_(k, k));
    return values;
  }

  /// How many leading eigenvalues a region or a function chose, if one did.
  [[nodiscard]] std::optional<Index> selected() const { return selected_; }

 private:
  friend class Analysis;
  friend Analysis analyze(const Schur& schur, Options options);

  explicit Schur(const abi::Schur& factors)
      : T_(detail::to_matrix(factors.T)),
        R_(detail::to_matrix(factors.R)),
        U_(detail::to_matrix(factors.U)),
        V_(detail::to_matrix(factors.V)) {}

  static abi::Factors views(const ComplexMatrix& T, const ComplexMatrix& R, const ComplexMatrix& U,
                            const ComplexMatrix& V) {
    return {detail::view(T), detail::view(R), detail::view(U), detail::view(V), {}, {}};
  }

  [[nodiscard]] abi::Factors factors() const {
    abi::Factors result = views(T_, R_, U_, V_);
    if (pencil_) result.pencil = {detail::view(pencil_->first), detail::view(pencil_->second)};
    return result;
  }

  ComplexMatrix T_, R_, U_, V_;
  // Known only for factors computed here: Rounding measures their residuals against it.
  std::optional<std::pair<ComplexMatrix, ComplexMatrix>> pencil_;
  std::optional<Index> selected_;
  // The region and boundary that the factors were ordered by.
  Order order_;
};

}  // namespace gsdpert

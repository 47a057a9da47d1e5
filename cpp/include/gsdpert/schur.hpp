// The generalized Schur decomposition.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <utility>

#include "gsdpert/factors.hpp"
#include "gsdpert/matrices.hpp"

namespace gsdpert {

class Analysis;
namespace detail {
struct Entry;
}

/// A = U T V^H and B = U R V^H, with T and R upper triangular and U and V unitary.
class Schur {
 public:
  /// The 2 x 2 blocks of a real form are made triangular, and rounding dust below the diagonal is
  /// cleared. `precision` is the unit roundoff with which the factors were made; by default single
  /// precision and few printed digits are recognized from their type and their entries.
  Schur(const MatrixLike& T, const MatrixLike& R, const MatrixLike& U, const MatrixLike& V,
        std::optional<double> precision = std::nullopt) {
    abi::Factors given = views(T.matrix(), R.matrix(), U.matrix(), V.matrix());
    given.precision = precision;
    given.stored = std::max({T.roundoff(), R.roundoff(), U.roundoff(), V.roundoff()});
    const abi::CheckedFactors checked = abi::triangularize(given, {});
    *this = Schur(checked.schur);
    precision_ = checked.precision;
    if (checked.had_blocks) real_form_ = {T.matrix(), R.matrix(), U.matrix(), V.matrix()};
  }

  /// From [AA, BB, Q, Z] = qz(A, B) in MATLAB or Octave, where Q A Z = AA.
  [[nodiscard]] static Schur from_matlab(const MatrixLike& AA, const MatrixLike& BB,
                                         const MatrixLike& Q, const MatrixLike& Z,
                                         std::optional<double> precision = std::nullopt) {
    return {AA, BB, Q.matrix().adjoint(), Z, precision};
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

  /// The unit roundoff that Rounding assumes of these factors when their pencil is not known.
  [[nodiscard]] double precision() const { return precision_; }

 private:
  friend class Analysis;
  friend struct detail::Entry;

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
    result.precision = precision_;
    if (pencil_) result.pencil = {detail::view(pencil_->first), detail::view(pencil_->second)};
    return result;
  }

  ComplexMatrix T_, R_, U_, V_;
  double precision_ = std::numeric_limits<double>::epsilon() / 2;
  // The factors as given, if they had 2 x 2 blocks: only in them can a transposed U be recognized.
  std::optional<std::array<ComplexMatrix, 4>> real_form_;
  // If it is known, Rounding measures the residuals against it.
  std::optional<std::pair<ComplexMatrix, ComplexMatrix>> pencil_;
  std::optional<Index> selected_;
  // The region and boundary that the factors were ordered by.
  Order order_;
};

}  // namespace gsdpert

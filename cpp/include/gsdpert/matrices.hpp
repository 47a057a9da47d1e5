// Eigen matrices, and their conversion to and from the plain arrays of the library's boundary.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "gsdpert/abi.hpp"

namespace gsdpert {

// The layout is spelled out because a caller may define EIGEN_DEFAULT_TO_ROW_MAJOR.
using ComplexMatrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;
using RealMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;

/// An argument: any dense Eigen matrix or expression, copied in complex double precision.
class MatrixLike {
 public:
  template <class Derived>
  MatrixLike(const Eigen::MatrixBase<Derived>& matrix)
      : matrix_(matrix.template cast<Complex>()),
        roundoff_(static_cast<double>(Eigen::NumTraits<typename Derived::RealScalar>::epsilon()) /
                  2) {}

  [[nodiscard]] const ComplexMatrix& matrix() const { return matrix_; }
  /// The unit roundoff of the type that it came in.
  [[nodiscard]] double roundoff() const { return roundoff_; }

 private:
  ComplexMatrix matrix_;
  double roundoff_;
};

namespace detail {

// Temporaries are refused, as the view would outlive them.
inline abi::View view(const ComplexMatrix& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols()};
}
void view(ComplexMatrix&&) = delete;

inline ComplexMatrix to_matrix(const abi::Array<Complex>& array) {
  return Eigen::Map<const ComplexMatrix>(array.values.data(), array.rows, array.cols);
}

inline Eigen::VectorXd to_vector(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), static_cast<Index>(values.size()));
}

}  // namespace detail
}  // namespace gsdpert

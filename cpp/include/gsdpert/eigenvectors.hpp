// The eigenvectors, and how far they can turn.
#pragma once

#include "gsdpert/matrices.hpp"

namespace gsdpert {
namespace abi {

struct Eigenvectors {
  Array<Complex> right, left;
  std::vector<double> right_angle, left_angle;
};

GSDPERT_API Eigenvectors eigenvectors(const Analysis& analysis, const Perturbation& perturbation);

}  // namespace abi

/// (A - lambda B) x = 0 and y^H (A - lambda B) = 0, for each eigenvalue in the order of the
/// diagonal.
struct Eigenvectors {
  explicit Eigenvectors(const abi::Eigenvectors& given)
      : right(detail::to_matrix(given.right)),
        left(detail::to_matrix(given.left)),
        right_angle(detail::to_vector(given.right_angle)),
        left_angle(detail::to_vector(given.left_angle)) {}

  /// The unit vectors x and y as columns, in the caller's coordinates even after balancing.
  ComplexMatrix right, left;
  /// To all orders, how far each can turn, in radians; pi / 2 in a cluster.
  Eigen::VectorXd right_angle, left_angle;
};

}  // namespace gsdpert

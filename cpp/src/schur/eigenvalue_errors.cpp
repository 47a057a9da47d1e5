#include "schur/eigenvalue_errors.hpp"

#include "schur/sphere.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {

EigenvalueErrors estimate_errors(const Schur& schur, const Pencil& pencil,
                                 const Eigenvectors& vectors, const std::vector<Index>& positions) {
  const auto count = static_cast<Index>(positions.size());
  const auto position = [&](Index j) { return positions[static_cast<std::size_t>(j)]; };
  const auto chosen = [&](const CMatrix& all) {
    CMatrix columns(schur.n(), count);
    for (Index j = 0; j < count; ++j) columns.col(j) = all.col(position(j));
    return columns;
  };
  const CMatrix X = product(schur.V, chosen(vectors.right));
  const CMatrix Y = product(CMatrix(schur.U.conjugate()), chosen(vectors.left));  // conj(y)
  const RMatrix x_sizes = moduli(X);
  const RMatrix y_sizes = moduli(Y);
  const Pair<CMatrix> images{product(pencil.A, X), product(pencil.B, X)};
  const Pair<RMatrix> sizes{product(moduli(pencil.A), x_sizes), product(moduli(pencil.B), x_sizes)};
  EigenvalueErrors errors{RVector(count), RVector(count)};
  for (Index j = 0; j < count; ++j) {
    const auto [alpha, beta] = eigenvalue_point(schur, position(j));
    const CMatrix terms =
        Y.col(j).cwiseProduct(beta * images[kF].col(j) - alpha * images[kG].col(j));
    const double entries = modulus(beta) * y_sizes.col(j).dot(sizes[kF].col(j)) +
                           modulus(alpha) * y_sizes.col(j).dot(sizes[kG].col(j));
    const double noise = 2 * kRoundoff * entries + 2 * kLeastSubnormal;
    const double r = modulus(schur.R(position(j), position(j)));
    errors.likely[j] = or_infinity((modulus(terms.sum()) + noise) / r);
    errors.worst[j] = or_infinity((moduli(terms).sum() + noise) / r);
  }
  return errors;
}

}  // namespace gsdpert::core

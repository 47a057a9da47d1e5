#include "rows/eigenbasis.hpp"

#include "schur/eigenvectors.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

void tabulate_errors(Eigenbasis& basis) {
  const UnknownLayout& layout = basis.L.layout();
  const Index n = layout.n();
  const RVector lengths = basis.factors[kF].cwiseAbs2() + basis.factors[kG].cwiseAbs2();
  const RVector conditions =
      basis.column_squares.cwiseMax(basis.outer[kX].colwise().squaredNorm().transpose())
          .cwiseProduct(basis.inverses[kX].rowwise().squaredNorm().cwiseMax(
              basis.inverses[kY].rowwise().squaredNorm()));
  basis.noise = basis.drift = RMatrix::Zero(n, n);
  for (Index b = 0; b < n; ++b) {
    double squares = 0, closest = 0;
    for (Index a = n - 1; a >= layout.first_row(b); --a) {
      const double reciprocal = squared_modulus(basis.L.reciprocal(a, b));
      squares += conditions[a] * conditions[b] * (lengths[a] + lengths[b]) * reciprocal;
      closest = std::max(closest, or_infinity(lengths[a] * reciprocal * lengths[b]));
      basis.noise(a, b) = squares + (b > 0 ? basis.noise(a, b - 1) : 0);
      basis.drift(a, b) = std::max(closest, b > 0 ? basis.drift(a, b - 1) : 0);
    }
  }
  basis.noise = basis.noise.cwiseSqrt();
  basis.drift = basis.drift.cwiseSqrt();
}

}  // namespace

Eigenbasis::Eigenbasis(const Schur& schur, const OperatorL& L, double largest_share)
    : L(L), largest_share(largest_share), factors{schur.R.diagonal(), schur.T.diagonal()} {
  RightBases bases = right_bases(schur.T, schur.R, Partition::singletons(schur.n()));
  outer = {std::move(bases.P), std::move(bases.Q)};
  // Inverted, not solved for: within a repeated eigenvalue only that keeps the two sides dual.
  inverses = {upper_triangular_inverse(outer[kX]), upper_triangular_inverse(outer[kY])};
  overlaps = product(inverses[kX], CMatrix(inverses[kX].adjoint()));
  column_squares = outer[kY].colwise().squaredNorm();
  tabulate_errors(*this);
}

}  // namespace gsdpert::core

#include "rows/eigenbasis.hpp"

#include "schur/eigenvectors.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Both are empirical: see docs/mathematics.md.
// The bases are accurate only in norm, so a result far below its corner's largest terms is noise.
constexpr double kSmallestSquaredShare = 1e-19;
// Across a smaller chordal gap, the rounding in the bases changes the result in leading digits.
constexpr double kSmallestGap = 1e-8;

RMatrix noise_floors(const Eigenbasis& basis) {
  const UnknownLayout& layout = basis.L.layout();
  const Index n = layout.n();
  const RVector lengths = basis.factors[kF].cwiseAbs2() + basis.factors[kG].cwiseAbs2();
  const RVector conditions =
      basis.column_squares.cwiseMax(basis.outer[kX].colwise().squaredNorm().transpose())
          .cwiseProduct(basis.inverses[kX].rowwise().squaredNorm().cwiseMax(
              basis.inverses[kY].rowwise().squaredNorm()));
  RMatrix floors = RMatrix::Zero(n, n);
  for (Index b = 0; b < n; ++b) {
    double column = 0;
    for (Index a = n - 1; a >= layout.first_row(b); --a) {
      const double reciprocal = squared_modulus(basis.L.reciprocal(a, b));
      column += square(kSmallestGap) * lengths[a] * lengths[b] * reciprocal < 1
                    ? conditions[a] * conditions[b] * (lengths[a] + lengths[b]) * reciprocal
                    : kInfinity;
      floors(a, b) = kSmallestSquaredShare * column + (b > 0 ? floors(a, b - 1) : 0);
    }
  }
  return floors;
}

}  // namespace

Eigenbasis::Eigenbasis(const Schur& schur, const OperatorL& L)
    : L(L), factors{schur.R.diagonal(), schur.T.diagonal()} {
  RightBases bases = right_bases(schur.T, schur.R, Partition::singletons(schur.n()));
  outer = {std::move(bases.P), std::move(bases.Q)};
  // Inverted, not solved for: within a repeated eigenvalue only that keeps the two sides dual.
  inverses = {upper_triangular_inverse(outer[kX]), upper_triangular_inverse(outer[kY])};
  overlaps = product(inverses[kX], CMatrix(inverses[kX].adjoint()));
  column_squares = outer[kY].colwise().squaredNorm();
  floors = noise_floors(*this);
}

}  // namespace gsdpert::core

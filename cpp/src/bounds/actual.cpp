// The true changes, from a second QZ matched with the first in order and phase.
#include "bounds/first_order.hpp"
#include "bounds/kinds.hpp"
#include "schur/ordering.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// The Schur form of (T, R) + U^H (dA, dB) V, whose unitary factors are I + dW and I + dK. Starting
// from T and R keeps the rounding of the first QZ out of the difference.
Schur perturbed_form(const Cache& cache, const Pencil& change) {
  const Schur& schur = cache.schur();
  const Pair<CMatrix> E = rotated(schur, change);
  const Pencil pencil{schur.T + E[kF], schur.R + E[kG]};
  if (!pencil.A.allFinite() || !pencil.B.allFinite()) {
    throw std::invalid_argument("the perturbation is too large: its ratio to the pencil overflows");
  }
  return decompose(pencil, schur.scales, cache.options().qz);
}

void record_eigenvalue_change(const Schur& schur, Index i, Point moved, Bounds& bounds) {
  const Point original = eigenvalue_point(schur, i);
  const double distance = chordal_distance(original, moved);
  bounds[Field::eigenvalues](i) =
      distance == 0
          ? 0
          : to_caller_scale(distance / modulus(original.beta) / modulus(moved.beta), schur.scales);
  bounds[Field::chordal](i) = chordal_distance(rescaled(original, schur.scales.a, schur.scales.b),
                                               rescaled(moved, schur.scales.a, schur.scales.b));
}

// The block diagonal unitary G that makes the diagonal blocks of Q G Hermitian positive definite.
CMatrix gauge(const CMatrix& Q, const Partition& clusters) {
  CMatrix result = CMatrix::Zero(Q.rows(), Q.cols());
  for (Index k = 0; k < Q.rows(); k = clusters.end(k)) {
    const Index size = clusters.size(k);
    result.block(k, k, size, size) = polar_factor(Q.block(k, k, size, size)).adjoint();
  }
  return result;
}

}  // namespace

Bounds actual(Cache& cache, const Pencil& change) {
  const Schur& schur = cache.schur();
  const Index n = schur.n();
  const Partition& clusters = cache.layout().clusters();
  assert(change.A.rows() == n && change.B.rows() == n);
  Schur perturbed = perturbed_form(cache, change);

  std::vector<Point> originals;
  originals.reserve(static_cast<std::size_t>(n));
  for (Index k = 0; k < n; ++k) originals.push_back(eigenvalue_point(schur, k));
  Indices rank = match_eigenvalues(perturbed, originals);
  Bounds bounds = trivial_bounds(n, Wanted(abi::Fields().set()));
  for (Index k = 0; k < n; ++k) {
    record_eigenvalue_change(schur, rank[k], eigenvalue_point(perturbed, k), bounds);
    rank[k] = clusters.begin(rank[k]);
  }
  sort_diagonal(perturbed, rank);

  const Pair<CMatrix> gauges{gauge(perturbed.U, clusters), gauge(perturbed.V, clusters)};
  for (const PairIndex half : kPairIndices) {
    CMatrix rotation = product(half == kX ? perturbed.U : perturbed.V, gauges[half]);
    rotation.diagonal().array() -= 1;
    bounds[kUnknowns[half]] = strictly_lower(moduli(rotation));
    bounds[kUnitaries[half]] = moduli(product(half == kX ? schur.U : schur.V, rotation));
    bounds[kAngles[half]] = angles_of_sines(corner_norms(rotation));
    const CMatrix triangle =
        adjoint_product(gauges[kX], product(half == kF ? perturbed.T : perturbed.R, gauges[kY]));
    bounds[kTriangles[half]] =
        scale_of(schur, half) * moduli(triangle - (half == kF ? schur.T : schur.R));
    bounds[kDiagonals[half]] = bounds[kTriangles[half]].diagonal();
  }
  bounds.provenance.method = Method::second_qz;
  return bounds;
}

}  // namespace gsdpert::core

#include "resolvent/modal_form.hpp"

#include "schur/eigenvectors.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// The length of an arc over its distance from the eigenvalues, and the most arcs for each of them.
constexpr double kModalArcShare = 0.3, kModalArcsPerEigenvalue = 400;

CMatrix with_unit_columns(CMatrix matrix) {
  for (Index j = 0; j < matrix.cols(); ++j) matrix.col(j) *= 1 / matrix.col(j).norm();
  return matrix;
}

// A positive vector, and its images under the parts of A and B that are fixed and that grow.
struct TestVector {
  TestVector(RVector given, const Pair<RMatrix>* fixed_part, const Pair<RMatrix>& growing_part)
      : v(std::move(given)) {
    for (const PairIndex half : kPairIndices) {
      fixed[half] = fixed_part ? RVector((*fixed_part)[half] * v) : RVector::Zero(v.size());
      growing[half] = (growing_part[half] * v).array() + square(kLeastBound);
    }
  }

  RVector v;
  Pair<RVector> fixed, growing;
};

}  // namespace

ModalForm::ModalForm(const StoredPencil& stored, const Schur& schur, Partition clusters)
    : clusters_(std::move(clusters)) {
  const Index n = schur.n();
  const Eigenvectors vectors(schur, clusters_);
  X_ = with_unit_columns(product(schur.V, vectors.right));
  Y_ = with_unit_columns(product(CMatrix(schur.U.conjugate()), vectors.left));
  const CMatrix rows = Y_.transpose();
  for (const PairIndex half : kPairIndices) {
    CMatrix rest = product(stored.factors[half].after(rows), X_);
    blocks_[half] = CMatrix::Zero(n, n);
    for (Index j = 0; j < n; ++j) {
      const Index first = clusters_.begin(j);
      blocks_[half]
          .col(j)
          .segment(first, j + 1 - first)
          .swap(rest.col(j).segment(first, j + 1 - first));
    }
    couplings_[half] = moduli(blocks_[half]);
    residuals_[half] =
        moduli(rest) +
        3 * upper_product(upper_product(moduli(rows), stored.rounding[half]), moduli(X_));
  }
  finite_ = residuals_[kF].allFinite() && residuals_[kG].allFinite();
}

CVector ModalForm::eigenvalues() const {
  return diagonal_quotients(blocks_[kF].diagonal(), blocks_[kG].diagonal());
}

double ModalForm::margin_of_residuals(const Contour& contour) const {
  // The way from the diagonal blocks to the pencil is not real, even if the pencil is.
  Contour whole = contour;
  whole.upper_half = false;
  return margin(whole, nullptr, residuals_);
}

double ModalForm::margin(const Contour& contour, const Tolerance& tolerance) const {
  if (!finite_) return 0;
  const Index n = X_.rows();
  const Pair<double> sizes{tolerance.norms.total_a(), tolerance.norms.total_b()};
  Pair<RMatrix> growing;
  for (const PairIndex half : kPairIndices) {
    growing[half] = tolerance.entries
                        ? upper_product(moduli(Y_).transpose(),
                                        upper_product((*tolerance.entries)[half], moduli(X_)))
                        : RMatrix::Constant(n, n, sizes[half] * (1 + 2 * product_rounding(n)));
  }
  return margin(contour, &residuals_, growing);
}

RVector ModalForm::diagonal_on(const Disc& disc) const {
  const CVector at_centre = disc.centre * blocks_[kG].diagonal() - blocks_[kF].diagonal();
  return moduli(at_centre) - disc.radius * couplings_[kG].diagonal();
}

RVector ModalForm::back_substitute(const RVector& diagonal, double reach, RVector x) const {
  const double inflation = 1 + 8 * product_rounding(x.size());
  for (Index k = x.size() - 1; k >= 0; --k) {
    x[k] *= inflation / diagonal[k];
    for (Index i = clusters_.begin(k); i < k; ++i) {
      x[i] += (couplings_[kF](i, k) + reach * couplings_[kG](i, k)) * x[k];
    }
  }
  return x;
}

// The vector of one arc mostly serves the next, at O(n). It is improved only where the margin is
// about to fall.
double ModalForm::margin(const Contour& contour, const Pair<RMatrix>* fixed,
                         const Pair<RMatrix>& growing) const {
  if (!finite_) return 0;
  const Index n = X_.rows();
  const auto arcs = cut_by_distance(contour, eigenvalues(), kModalArcShare,
                                    kModalArcsPerEigenvalue * static_cast<double>(n + 4));
  if (!arcs) return 0;
  // The arcs that the diagonal shows to be worst come first.
  std::vector<std::pair<double, Disc>> discs;
  for (const Arc& arc : *arcs) {
    const Disc disc = arc.disc();
    const RVector push = growing[kF].diagonal() + disc.largest_modulus() * growing[kG].diagonal();
    const RVector diagonal = diagonal_on(disc);
    if (!(diagonal.array() > 0).all()) return 0;
    discs.emplace_back(or_infinity(push.cwiseQuotient(diagonal).sum()), disc);
  }
  std::stable_sort(discs.begin(), discs.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });

  TestVector test(RVector::Ones(n), fixed, growing);
  double least = kInfinity;
  for (const auto& ranked : discs) {
    checkpoint();
    const double reach = ranked.second.largest_modulus();
    const RVector diagonal = diagonal_on(ranked.second);
    const auto solve = [&](const Pair<RVector>& images) {
      return back_substitute(diagonal, reach, images[kF] + reach * images[kG]);
    };
    double best = 0;
    for (int step = 0, stalled = 0; step < 20; ++step) {
      const RVector taken = solve(test.fixed), grown = solve(test.growing);
      if (!taken.allFinite() || !grown.allFinite()) break;
      const double found = (test.v - taken).cwiseQuotient(grown).minCoeff();
      stalled = best > 0 && found < 1.02 * best ? stalled + 1 : 0;
      best = std::max(best, found);
      if (best >= least || stalled == 2) break;
      RVector next = taken + grown / grown.cwiseQuotient(test.v).maxCoeff();
      if (step % 3 == 2) next = next.cwiseSqrt().cwiseProduct(test.v.cwiseSqrt());
      test = TestVector((next / next.maxCoeff()).cwiseMax(kLeastBound), fixed, growing);
    }
    least = std::min(least, best);
    if (!(least > 0)) return 0;
  }
  return least;
}

double ModalForm::multiple_to_reach(Index k, Complex z, const Tolerance& tolerance) const {
  double push = tolerance.norm_at(modulus(z));
  if (tolerance.entries) {
    const RVector right = moduli(X_.col(k)), left = moduli(Y_.col(k));
    push = left.dot((*tolerance.entries)[kF] * right) +
           modulus(z) * left.dot((*tolerance.entries)[kG] * right);
  }
  return or_infinity(modulus(z * blocks_[kG](k, k) - blocks_[kF](k, k)) / push);
}

// The inverse is X D^-1 Y^T but for the residuals. Over the simple eigenvalues its Frobenius norm
// is a quadratic form in the 1 / d, which keeps their cancellation. Each cluster adds its own norm.
RVector ModalForm::inverse_norms(const std::vector<Point>& points) const {
  const Index n = X_.rows();
  const auto count = static_cast<Index>(points.size());
  RVector norms = RVector::Constant(count, kInfinity);
  if (!finite_) return norms;
  const double rounding = 4 * product_rounding(n);
  const CMatrix gram = adjoint_product(X_, X_).cwiseProduct(adjoint_product(Y_, Y_));
  const Pair<double> residuals{frobenius_norm(residuals_[kF]), frobenius_norm(residuals_[kG])};
  CMatrix reciprocals = CMatrix::Zero(n, count);
  RVector of_clusters = RVector::Zero(count), of_blocks = RVector::Zero(count);
  for (Index k = 0; k < n; k = clusters_.end(k)) {
    const Index m = clusters_.size(k);
    const auto block = [&](Index j) {
      const Point& point = points[static_cast<std::size_t>(j)];
      return point.beta * blocks_[kF].block(k, k, m, m) -
             point.alpha * blocks_[kG].block(k, k, m, m);
    };
    if (m == 1) {
      for (Index j = 0; j < count; ++j) reciprocals(k, j) = reciprocal(block(j)(0, 0));
      continue;
    }
    const double bases = spectral_norm(X_.middleCols(k, m)) * spectral_norm(Y_.middleCols(k, m));
    parallel_for(
        {count, static_cast<double>(count) * power(m, 3) / 6, "boundary", 32 * power(m, 2)},
        [&](Index j) {
          const CMatrix D = block(j);
          const double norm = frobenius_norm(upper_triangular_inverse(D));
          const double bound = norm / std::max(0.0, 1 - rounding * norm * D.norm());
          of_clusters[j] += bases * bound;
          of_blocks[j] += bound;
        });
  }
  const CMatrix images = product(gram, reciprocals);
  for (Index j = 0; j < count; ++j) {
    const Point& point = points[static_cast<std::size_t>(j)];
    const double inverse = reciprocals.col(j).norm() + of_blocks[j];
    const double residual =
        modulus(point.beta) * residuals[kF] + modulus(point.alpha) * residuals[kG];
    if (!(inverse * residual < 0.5)) continue;
    const double form = std::abs(reciprocals.col(j).dot(images.col(j))) +
                        rounding * static_cast<double>(n) * reciprocals.col(j).squaredNorm();
    // |X|_2 |Y|_2 is at most n.
    norms[j] = or_infinity((1 + rounding) * (std::sqrt(form) + of_clusters[j]) +
                           2 * static_cast<double>(n) * square(inverse) * residual);
  }
  return norms;
}

}  // namespace gsdpert::core

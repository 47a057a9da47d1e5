#include "schur/qz_check.hpp"

#include "schur/backward_error.hpp"
#include "support/lanczos.hpp"
#include "support/lanes.hpp"

namespace gsdpert::core {
namespace {

// Empirical: LAPACK leaves about a third of stable_residual, and the estimates scatter by less than
// a factor of two.
constexpr double kAcceptedResiduals = 3;

// Empirical: up to this ratio of norms, the multishift iterations and xHGEQZ earn the same digits.
// At 1e9, the former have been seen to earn three fewer.
constexpr double kGradedRatio = 1e6;

constexpr double kTinyEntry = 1e-100;

// Four vectors, one to a lane.
using Probes = std::vector<ComplexLanes>;

Probes image_of(const Complex* matrix, const Probes& x) {
  Probes y(x.size());
  for (const ComplexLanes& weight : x) {
    for (ComplexLanes& sum : y) sum = plus_product(sum, broadcast(*matrix++), weight);
  }
  return y;
}

Probes adjoint_image_of(const Complex* matrix, const Probes& x) {
  Probes y(x.size());
  for (ComplexLanes& sum : y) {
    for (const ComplexLanes& entry : x) {
      sum = plus_conjugate_product(sum, broadcast(*matrix++), entry);
    }
  }
  return y;
}

Probes fixed_probes(Index n) {
  Probes x(static_cast<std::size_t>(n));
  for (Index k = 0; k < n * kLanes; ++k) {
    x[static_cast<std::size_t>(k / kLanes)].set_lane(k % kLanes, start_entry(k));
  }
  return x;
}

// The Frobenius norm of the difference of two matrices, from their images of the probes.
double estimated_distance(const Probes& x, const Probes& y) {
  RealLanes differences{};
  for (std::size_t k = 0; k < x.size(); ++k) differences += squared_modulus(x[k] - y[k]);
  // Each part of an entry of the probes has the mean square 1/3.
  return std::sqrt(differences.sum() / (2.0 / 3 * kLanes));
}

bool has_schur_shape(Index n, const Complex* T, const Complex* R) {
  const auto is_zero = [](Complex z) { return z == 0.0; };
  for (Index j = 0; j + 1 < n; ++j, T += n, R += n) {
    const bool in_block = j > 0 && T[j - n] != 0.0;
    if (!std::all_of(T + j + (in_block ? 1 : 2), T + n, is_zero) ||
        !std::all_of(R + j + 1, R + n, is_zero)) {
      return false;
    }
  }
  return true;
}

}  // namespace

bool is_graded(Index n, const Complex* matrix) {
  Pair<RVector> squares{RVector::Zero(n), RVector::Zero(n)};
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i, ++matrix) {
      const double entry = *matrix == 0.0 ? 0 : squared_modulus(*matrix) + kLeastNormal;
      squares[0][i] += entry;
      squares[1][j] += entry;
    }
  }
  return n > 0 && std::any_of(squares.begin(), squares.end(), [](const RVector& sums) {
           return (sums.array() > 0 && sums.array() < sums.maxCoeff() / square(kGradedRatio)).any();
         });
}

bool has_tiny_entry(Index n, const Complex* matrix) {
  return std::any_of(matrix, matrix + n * n,
                     [](Complex z) { return z != 0.0 && squared_modulus(z) < square(kTinyEntry); });
}

double estimate_residual(Index n, const Complex* M, const std::array<const Complex*, 3>& factors) {
  const auto [S, U, V] = factors;
  const Probes x = fixed_probes(n);
  return estimated_distance(image_of(M, image_of(V, x)), image_of(U, image_of(S, x)));
}

bool looks_decomposed(Index n, const Complex* A, const Complex* B,
                      const std::array<const Complex*, 4>& factors) {
  const double relative = kAcceptedResiduals * stable_residual(n);
  Pair<bool> passes{};  // NaN does not
  parallel_for({2, 6 * power(kLanes * n * n, 1)}, [&](Index which) {
    const Complex* const M = which == kF ? A : B;
    const Complex* const Q = factors[2 + which];
    const double norm =
        Eigen::Map<const RVector>(reinterpret_cast<const double*>(M), 2 * n * n).norm();
    const Probes x = fixed_probes(n);
    passes[which] =
        estimate_residual(n, M, {factors[which], factors[2], factors[3]}) <= relative * norm &&
        estimated_distance(adjoint_image_of(Q, image_of(Q, x)), x) <=
            relative * std::sqrt(power(n, 1));
  });
  return passes[kF] && passes[kG] && has_schur_shape(n, factors[kF], factors[kG]);
}

void clear_negligible_diagonal(Index n, Complex* R) {
  const double norm = Eigen::Map<const RVector>(reinterpret_cast<double*>(R), 2 * n * n).norm();
  for (Index k = 0; k < n * n; k += n + 1) {
    if (modulus(R[k]) <= 2 * kRoundoff * norm) R[k] = 0;
  }
}

}  // namespace gsdpert::core

#include "schur/schur.hpp"

#include "schur/rotations.hpp"
#include "support/dense.hpp"
#include "support/gram.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {

// The quotient takes a modulus, two divisions and a complex product: less than 10 u in all.
double to_caller_scale(double distance, const Schur& schur, Index k) {
  const double radius = to_caller_scale(distance, schur.scales);
  if (schur.T(k, k) == 0.0) return radius;
  return radius + 10 * kRoundoff * modulus(caller_eigenvalue(schur, k)) + 2 * kLeastSubnormal;
}

Scales normalize(CMatrix& first, CMatrix& second, double* underflow) {
  const Scales scales{binary_scale(first), binary_scale(second)};
  const double loss =
      std::max(divide_keeping_pattern(first, scales.a), divide_keeping_pattern(second, scales.b));
  if (underflow != nullptr) *underflow = loss;
  return scales;
}

Schur decompose(const Pencil& pencil, Scales scales, const QzFunction& qz) {
  if (!qz) throw std::invalid_argument("this needs a QZ function: set Options::qz");
  const Index n = pencil.A.rows();
  Schur schur{pencil.A, pencil.B, CMatrix(n, n), CMatrix(n, n), scales};
  if (n == 0) return schur;
  const bool converged = qz(n, schur.T.data(), schur.R.data(), schur.U.data(), schur.V.data());
  if (!converged || !std::isfinite(schur.T.squaredNorm() + schur.R.squaredNorm() +
                                   schur.U.squaredNorm() + schur.V.squaredNorm())) {
    throw DecompositionError("the QZ iteration did not converge; balancing the pencil may help");
  }
  // The least subnormal stands for an entry that has underflowed, and is no value to divide by.
  for (Index k = 0; k < n; ++k) {
    Complex& beta = schur.R(k, k);
    if (std::abs(beta.real()) + std::abs(beta.imag()) <= 2 * kLeastSubnormal) beta = 0;
  }
  split_blocks(schur);
  return schur;
}

bool split_blocks(Schur& schur) {
  bool any = false;
  for (Index k = 0; k + 1 < schur.n(); ++k) {
    if (schur.T(k + 1, k) == 0.0) continue;
    split_block(schur, k);
    any = true;
  }
  return any;
}

void make_beta_real(Schur& schur) {
  for (Index k = 0; k < schur.n(); ++k) {
    const Complex beta = schur.R(k, k);
    if (beta.imag() == 0 && beta.real() >= 0) continue;
    const Complex turn = std::conj(phase(beta));
    schur.T.col(k).head(k + 1) *= turn;
    schur.R.col(k).head(k) *= turn;
    schur.R(k, k) = modulus(beta);
    schur.V.col(k) *= turn;
  }
}

Pencil multiply_out(const Schur& schur) {
  return {sandwich(schur.U, schur.T, schur.V), sandwich(schur.U, schur.R, schur.V)};
}

// Only the upper triangle is multiplied out, a tile for each pair of strips of columns.
CMatrix departure_from_unitary(const CMatrix& Q) {
  const Index n = Q.cols(), depth = Q.rows(), count = strip_count(n);
  Buffer<ComplexLanes> strips(count * depth);
  for (Index j = 0; j < count * kLanes; ++j) {
    for (Index k = 0; k < depth; ++k) {
      strips[j / kLanes * depth + k].set_lane(j % kLanes, Q(k, std::min(j, n - 1)));
    }
  }
  CMatrix gram(n, n);
  const auto multiply_group = [&](Index group) {
    const Index first = group * kStripGroup, end = std::min(first + kStripGroup, count);
    for (Index t = 0; t < end; ++t) {
      for (Index s = std::max(first, t); s < end; ++s) {
        Tile tile;
        inner_products(strips.data() + t * depth, strips.data() + s * depth, depth, tile.data());
        for (Index j = s * kLanes; j < std::min(n, (s + 1) * kLanes); ++j) {
          for (Index i = t * kLanes; i < std::min(j + 1, (t + 1) * kLanes); ++i) {
            const Complex entry = tile[i % kLanes].lane(j % kLanes);
            gram(j, i) = std::conj(entry);
            gram(i, j) = entry;
          }
        }
      }
    }
  };
  if (count <= kStripGroup) {
    multiply_group(0);
  } else {
    parallel_for({(count + kStripGroup - 1) / kStripGroup, power(n, 3) / 2}, multiply_group);
  }
  gram.diagonal().array() -= 1;
  return gram;
}

}  // namespace gsdpert::core

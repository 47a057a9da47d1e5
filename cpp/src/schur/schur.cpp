#include "schur/schur.hpp"

#include "schur/rotations.hpp"
#include "support/dense.hpp"
#include "support/product.hpp"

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

CMatrix departure_from_unitary(const CMatrix& Q) {
  const Index n = Q.cols();
  CMatrix gram = CMatrix::Zero(n, n);
  add_quick_product(gram, Q, Q, {1, true, true});
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < j; ++i) gram(j, i) = std::conj(gram(i, j));
    gram(j, j) -= 1;
  }
  return gram;
}

}  // namespace gsdpert::core

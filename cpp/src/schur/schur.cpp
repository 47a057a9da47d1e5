#include "schur/schur.hpp"

#include <string>

#include "schur/rotations.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Factors further from unitary than this were not computed in double precision.
constexpr double kUnitaryTolerance = 1e-8;

void require_unitary(const CMatrix& Q, const char* name) {
  if (!(departure_from_unitary(Q).norm() <= kUnitaryTolerance)) {
    throw std::invalid_argument(std::string(name) + " is not unitary to double precision");
  }
}

// Clears rounding dust below the diagonal. With `blocks`, isolated subdiagonal entries may stay.
void require_triangular(CMatrix& matrix, bool blocks, const char* name) {
  const Index n = matrix.rows();
  const double dust = 4 * kRoundoff * matrix.norm();
  for (Index j = 0; j < n; ++j) {
    for (Index i = j + 1; i < n; ++i) {
      const bool in_block = blocks && i == j + 1 && (j == 0 || matrix(j, j - 1) == 0.0);
      if (modulus(matrix(i, j)) <= dust) {
        if (!in_block || (i + 1 < n && modulus(matrix(i + 1, i)) > dust)) matrix(i, j) = 0;
      } else if (!in_block) {
        throw std::invalid_argument(std::string(name) + " is not upper triangular: entry (" +
                                    std::to_string(i) + ", " + std::to_string(j) + ") is not zero");
      }
    }
  }
}

void split_blocks(Schur& schur) {
  for (Index k = 0; k + 1 < schur.n(); ++k) {
    if (schur.T(k + 1, k) != 0.0) split_block(schur, k);
  }
}

}  // namespace

Scales normalize(CMatrix& first, CMatrix& second) {
  const Scales scales{binary_scale(first), binary_scale(second)};
  first *= 1 / scales.a;
  second *= 1 / scales.b;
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
  split_blocks(schur);
  return schur;
}

Schur adopt_factors(CMatrix T, CMatrix R, CMatrix U, CMatrix V) {
  const Scales scales = normalize(T, R);
  require_triangular(T, T.imag().isZero(0) && R.imag().isZero(0), "T");
  require_triangular(R, false, "R");
  require_unitary(U, "U");
  require_unitary(V, "V");
  Schur schur{std::move(T), std::move(R), std::move(U), std::move(V), scales};
  split_blocks(schur);
  return schur;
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
  CMatrix gram = adjoint_product(Q, Q);
  gram.diagonal().array() -= 1;
  return gram;
}

Complex quotient(Complex alpha, Complex beta) {
  if (beta == 0.0) return kInfinity;
  const Complex value = alpha * std::conj(phase(beta)) / modulus(beta);
  return std::isfinite(value.real()) && std::isfinite(value.imag()) ? value : kInfinity;
}

}  // namespace gsdpert::core

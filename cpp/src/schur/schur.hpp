// A pencil and its generalized Schur form A = U T V^H, B = U R V^H.
//
// The core divides A and B by powers of two that bring both to a norm near 1. Nothing then
// overflows, and nothing depends on their relative scale. Results are scaled back at the end.
#pragma once

#include "support/matrix.hpp"

namespace gsdpert::core {

struct Scales {
  double a = 1;
  double b = 1;
};

// A distance between eigenvalues of the normalized pencil, for the caller's pencil.
inline double to_caller_scale(double distance, Scales scales) {
  return or_infinity(std::ldexp(distance, std::ilogb(scales.a) - std::ilogb(scales.b)));
}

struct Pencil {
  CMatrix A, B;
};

struct Schur {
  CMatrix T, R, U, V;  // U and V may be empty where only the triangular pencil matters
  Scales scales;

  [[nodiscard]] Index n() const { return T.rows(); }
};

// Divides both matrices in place and returns the divisors.
Scales normalize(CMatrix& first, CMatrix& second);

// The Schur form of a normalized pencil. Throws DecompositionError.
Schur decompose(const Pencil& pencil, Scales scales, const QzFunction& qz);

// Checks a caller's factors, normalizes them and makes 2 x 2 blocks triangular.
Schur adopt_factors(CMatrix T, CMatrix R, CMatrix U, CMatrix V);

// Turns the columns of T, R and V so that the diagonal of R is real and non-negative.
void make_beta_real(Schur& schur);

Pencil multiply_out(const Schur& schur);

// Q^H Q - I
CMatrix departure_from_unitary(const CMatrix& Q);

// alpha / beta; infinite, never NaN, where beta is zero or the quotient overflows.
Complex quotient(Complex alpha, Complex beta);

}  // namespace gsdpert::core

// A pencil and its generalized Schur form
//
//   A = U T V^H,   B = U R V^H,
//
// with U and V unitary and T and R upper triangular. Eigenvalue k is alpha / beta = t_kk / r_kk.
// The core holds A and T, and B and R, divided by the powers of two of range.hpp.
#pragma once

#include "schur/range.hpp"

namespace gsdpert::core {

struct Pencil {
  CMatrix A, B;
};

struct Schur {
  CMatrix T, R, U, V;  // U and V may be empty where only the triangular pencil matters
  Scales scales;

  [[nodiscard]] Index n() const { return T.rows(); }
};

// Eigenvalue k as the caller sees it.
inline Complex caller_eigenvalue(const Schur& schur, Index k) {
  return quotient(schur.T(k, k), schur.R(k, k), schur.scales.exponent());
}

// A distance from the normalized eigenvalue k, as one from caller_eigenvalue(schur, k): it covers
// the rounding and underflow of that quotient, and is infinite if the quotient is.
double to_caller_scale(double distance, const Schur& schur, Index k);

// Divides both matrices in place and returns the divisors. See divide_keeping_pattern for the loss.
Scales normalize(CMatrix& first, CMatrix& second, double* underflow = nullptr);

// The Schur form of a normalized pencil. Throws DecompositionError.
Schur decompose(const Pencil& pencil, Scales scales, const QzFunction& qz);

// Makes the 2 x 2 diagonal blocks of a real form triangular. Returns whether there were any.
bool split_blocks(Schur& schur);

// Turns the columns of T, R and V so that the diagonal of R is real and non-negative.
void make_beta_real(Schur& schur);

Pencil multiply_out(const Schur& schur);

// Q^H Q - I
CMatrix departure_from_unitary(const CMatrix& Q);

}  // namespace gsdpert::core

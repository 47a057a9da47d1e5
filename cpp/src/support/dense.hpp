// Dense linear algebra on Eigen, threaded and interruptible. Eigen's heavy templates are
// instantiated here alone, which keeps the build short.
#pragma once

#include "support/matrix.hpp"

namespace gsdpert::core {

CMatrix product(const CMatrix& left, const CMatrix& right);
RMatrix product(const RMatrix& left, const RMatrix& right);
// left^H right
CMatrix adjoint_product(const CMatrix& left, const CMatrix& right);
RMatrix adjoint_product(const RMatrix& left, const RMatrix& right);
// left middle right^H
CMatrix sandwich(const CMatrix& left, const CMatrix& middle, const CMatrix& right);

// These two hold inf or NaN for a singular matrix.
CMatrix inverse(const CMatrix& matrix);
CMatrix upper_triangular_inverse(const CMatrix& matrix);

// The unitary Q for which Q^H matrix is Hermitian positive definite.
CMatrix polar_factor(const CMatrix& matrix);

RMatrix moduli(const CMatrix& matrix);

// The norms below neither overflow nor underflow, and are infinite if an entry is not finite.
double frobenius_norm(const CMatrix& matrix);
double frobenius_norm(const RMatrix& matrix);
// Proved from above, rounding included, and within about 1e-10. O(n^3).
double spectral_norm(const CMatrix& matrix);
// Entry p - 1 is the spectral norm of rows p.. and columns ..p - 1, for p = 1 to n - 1, proved from
// above. O(n^3) in all for a non-negative matrix, whose large corners may be overestimated if their
// two leading singular values are close; otherwise O(n^4).
RVector corner_norms(const CMatrix& matrix);
RVector corner_norms(const RMatrix& matrix);

// A power of two within a factor 2 of the Frobenius norm; 1 for a zero matrix.
double binary_scale(const CMatrix& matrix);

}  // namespace gsdpert::core

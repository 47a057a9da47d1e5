// Steps 1 and 2 of docs/mathematics/proof.md: bounds and balls in round-to-nearest arithmetic.
//
// The files named proof_* are all that the proof rests on, beside the products of
// support/dense.hpp and the matching of support/assignment.hpp. They accept any approximations. A
// NaN or an overflow fails every test in them.
#pragma once

#include <algorithm>
#include <cfloat>

#include "support/matrix.hpp"

namespace gsdpert::core::proof {

// eta: more than all that underflow can take from one formula, and its square is still normal.
constexpr double kEta = 0x1p-500;

// Step 1. At least the exact value of a formula in non-negative numbers, given its computed value,
// if no operand passes through more than terms + 16 roundings.
inline double up(double value, Index terms = 0) {
  return value * (1 + static_cast<double>(terms + 16) * 2 * kRoundoff) + kEta;
}
RMatrix up_each(RMatrix values, Index terms = 0);

// At most the exact value, or 0. The last operation of the formula may be a subtraction.
inline double down(double value) {
  const double lowered = std::min(value, 1 / kEta) * (1 - 32 * kRoundoff) - kEta;
  return lowered > 0 ? lowered : 0;
}

inline double above(Complex z) { return up(std::sqrt(squared_modulus(z))); }
inline double below(Complex z) { return down(std::sqrt(squared_modulus(z))); }
RMatrix above(const CMatrix& matrix);

// Upper bounds on the Frobenius norm, and on the norm of each column.
double norm_above(const RMatrix& matrix);
RVector column_norms_above(const RMatrix& matrix);
RMatrix product_above(const RMatrix& left, const RMatrix& right);

// A computed complex product with this inner dimension errs by at most gamma |X| |Y| + eta.
inline double gamma(Index depth) { return 3 * static_cast<double>(depth) * kRoundoff; }

// One double, which no compiler can fuse with the operation that gave it.
Complex stored(Complex z);

// Step 2. The numbers within `rad` of `mid`. Each operation encloses all its exact results.
struct Disc {
  Complex mid;
  double rad = 0;
};

inline double above(Disc x) { return up(above(x.mid) + x.rad); }
inline double below(Disc x) { return down(below(x.mid) - x.rad); }
Disc operator+(Disc x, Disc y);
inline Disc operator-(Disc x, Disc y) { return x + Disc{-y.mid, y.rad}; }
Disc operator*(Disc x, Disc y);
Disc operator/(Disc x, Disc y);

// A matrix of discs.
struct Ball {
  CMatrix mid;
  RMatrix rad;

  [[nodiscard]] Disc operator()(Index i, Index j) const { return {mid(i, j), rad(i, j)}; }
};

Ball exactly(CMatrix matrix);
RMatrix above(const Ball& x);
Ball operator+(const Ball& x, const Ball& y);
Ball operator-(const Ball& x, const Ball& y);
Ball operator*(Complex factor, const Ball& x);
Ball operator*(const Ball& x, const Ball& y);
// At least |I - x y|.
RMatrix distances_from_identity(const Ball& x, const Ball& y);

}  // namespace gsdpert::core::proof

// Between the caller's units and those of the core.
//
// The core divides A and B by powers of two that bring both to a norm near 1. Nothing then
// overflows, and nothing depends on their relative scale. On the way in and on the way out a number
// may leave the range of double; a size or a bound is then rounded up, and never to zero.
#pragma once

#include <algorithm>

#include "support/matrix.hpp"

namespace gsdpert::core {

// A = a (normalized A) and B = b (normalized B).
struct Scales {
  double a = 1;
  double b = 1;

  // An eigenvalue of the caller is 2^exponent() times the normalized one.
  [[nodiscard]] int exponent() const { return std::ilogb(a) - std::ilogb(b); }
};

constexpr double kLeastNormal = std::numeric_limits<double>::min();
constexpr double kLeastSubnormal = std::numeric_limits<double>::denorm_min();
// A normalized size that is not zero is at least this, so that products with it do not vanish.
constexpr double kLeastSize = 1e-290;

// `scaled` is `bound` times a power of two, which only underflow can have made too small.
inline double rounded_up(double bound, double scaled) {
  return bound > 0 && scaled < kLeastNormal ? scaled + kLeastSubnormal : or_infinity(scaled);
}

// A bound on entries of the normalized T or R, for the caller's.
inline double scaled_up(double bound, double scale) { return rounded_up(bound, bound * scale); }
inline RMatrix scaled_up(RMatrix bounds, double scale) {
  for (Index k = 0; k < bounds.size(); ++k) bounds(k) = scaled_up(bounds(k), scale);
  return bounds;
}

// A distance between eigenvalues of the normalized pencil, for the caller's pencil.
inline double to_caller_scale(double distance, Scales scales) {
  return rounded_up(distance, std::ldexp(distance, scales.exponent()));
}

inline Complex times_power_of_two(Complex z, int exponent) {
  return {std::ldexp(z.real(), exponent), std::ldexp(z.imag(), exponent)};
}

// 2^exponent alpha / beta; infinite, never NaN, where beta is zero or the result overflows.
Complex quotient(Complex alpha, Complex beta, int exponent = 0);

// Divides by a power of two. A part that would underflow to zero becomes the least subnormal, so
// the pattern of zeros stays the caller's. Returns a bound on the loss in each entry, mostly 0.
double divide_keeping_pattern(CMatrix& matrix, double scale);

// Rounds the entries as multiplying by `scale` would. False if one overflows.
bool round_as_scaled(CMatrix& matrix, double scale);

}  // namespace gsdpert::core

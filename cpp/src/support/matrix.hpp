// The core's matrix types and scalar helpers. Indices are 0-based throughout the core.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cassert>
#include <cmath>
#include <limits>
#include <vector>

#include "gsdpert/fields.hpp"
#include "gsdpert/options.hpp"

namespace gsdpert::core {

using CMatrix = Eigen::MatrixXcd;
using CVector = Eigen::VectorXcd;
using RMatrix = Eigen::MatrixXd;
using RVector = Eigen::VectorXd;
using RowMajorCMatrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Indices = Eigen::Matrix<Index, Eigen::Dynamic, 1>;
using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;

// Most quantities come in pairs: one for X and one for Y, which turn U and V; or one for F and one
// for G, the right-hand sides of L, which go with A and T and with B and R.
template <class Value>
using Pair = std::array<Value, 2>;
enum PairIndex : std::uint8_t { kFirst = 0, kSecond = 1 };
constexpr PairIndex kX = kFirst, kY = kSecond, kF = kFirst, kG = kSecond;
constexpr Pair<PairIndex> kPairIndices{kFirst, kSecond};

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kRoundoff = std::numeric_limits<double>::epsilon() / 2;
constexpr double kPi = 3.14159265358979323846;

inline double square(double value) { return value * value; }
inline double power(Index base, int exponent) {
  double result = 1;
  for (int k = 0; k < exponent; ++k) result *= static_cast<double>(base);
  return result;
}

// std::hypot, which is slow, only where the squares leave the range of double.
inline double hypotenuse(double a, double b) {
  const double sum = a * a + b * b;
  if (sum > 1e-290 && sum < 1e290) return std::sqrt(sum);
  return a == 0 && b == 0 ? 0 : std::hypot(a, b);
}
inline double modulus(Complex z) { return hypotenuse(z.real(), z.imag()); }
inline double squared_modulus(Complex z) { return square(z.real()) + square(z.imag()); }
// One division where the square is in range.
inline Complex reciprocal(Complex z) {
  const double squared = squared_modulus(z);
  return squared > 1e-290 && squared < 1e290 ? std::conj(z) * (1 / squared) : 1.0 / z;
}
inline Complex phase(Complex z) { return z == 0.0 ? Complex(1) : z / modulus(z); }

// A NaN comes from an overflow, and an overflow promises nothing.
inline double or_infinity(double bound) { return std::isnan(bound) ? kInfinity : bound; }

}  // namespace gsdpert::core

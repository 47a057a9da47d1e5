#include "schur/determinant.hpp"

#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

using Residue = std::uint64_t;

constexpr int kUnroundedBits = 48;
constexpr Residue kPrime = 998244353;  // 3 generates its units
constexpr Residue kArbitraryPoint = 314159265;

// A negative exponent is taken modulo the order of the units.
constexpr Residue residue_power(Residue base, std::int64_t exponent) {
  constexpr auto order = static_cast<std::int64_t>(kPrime - 1);
  Residue result = 1;
  for (exponent = (exponent + order) % order; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) result = result * base % kPrime;
    base = base * base % kPrime;
  }
  return result;
}

Residue residue_of(double part) {
  if (part == 0) return 0;
  int exponent = 0;
  const auto integer = static_cast<Residue>(std::ldexp(std::frexp(std::abs(part), &exponent), 53));
  const Residue size = integer % kPrime * residue_power(2, exponent - 53) % kPrime;
  return part > 0 ? size : kPrime - size;
}

Residue residue_of(Complex z) {
  constexpr Residue imaginary_unit = residue_power(3, (kPrime - 1) / 4);
  return (residue_of(z.real()) + imaginary_unit * residue_of(z.imag())) % kPrime;
}

}  // namespace

bool is_unrounded(const Pencil& pencil) {
  const auto is_short = [](double part) {
    int exponent = 0;
    const double shifted = std::ldexp(std::frexp(part, &exponent), kUnroundedBits);
    return shifted == std::trunc(shifted);
  };
  const auto all_short = [&](const CMatrix& matrix) {
    return std::all_of(matrix.data(), matrix.data() + matrix.size(),
                       [&](Complex z) { return is_short(z.real()) && is_short(z.imag()); });
  };
  return all_short(pencil.A) && all_short(pencil.B);
}

// Gaussian elimination by columns.
bool has_determinant(const Pencil& pencil) {
  const Index n = pencil.A.rows();
  Eigen::Matrix<Residue, Eigen::Dynamic, Eigen::Dynamic> matrix(n, n);
  for (Index k = 0; k < matrix.size(); ++k) {
    matrix(k) = (residue_of(pencil.A(k)) + kArbitraryPoint * residue_of(pencil.B(k))) % kPrime;
  }
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    Index pivot = k;
    while (pivot < n && matrix(k, pivot) == 0) ++pivot;
    if (pivot == n) return false;
    matrix.col(k).swap(matrix.col(pivot));
    const Residue minus_inverse = kPrime - residue_power(matrix(k, k), -1);
    for (Index j = k + 1; j < n; ++j) {
      const Residue factor = matrix(k, j) * minus_inverse % kPrime;
      if (factor == 0) continue;
      for (Index i = k; i < n; ++i) matrix(i, j) = (matrix(i, j) + factor * matrix(i, k)) % kPrime;
    }
  }
  return true;
}

}  // namespace gsdpert::core

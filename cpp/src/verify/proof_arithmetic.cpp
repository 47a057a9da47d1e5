#include "verify/proof_arithmetic.hpp"

#include "support/dense.hpp"

namespace gsdpert::core::proof {

RMatrix up_each(RMatrix values, Index terms) {
  for (Index k = 0; k < values.size(); ++k) values(k) = up(values(k), terms);
  return values;
}

RMatrix above(const CMatrix& matrix) {
  const RMatrix squares = matrix.unaryExpr([](Complex z) { return squared_modulus(z); });
  return up_each(squares.unaryExpr([](double value) { return std::sqrt(value); }));
}

double norm_above(const RMatrix& matrix) {
  return up(std::sqrt(matrix.squaredNorm()), matrix.size());
}

RVector column_norms_above(const RMatrix& matrix) {
  RVector norms(matrix.cols());
  for (Index j = 0; j < matrix.cols(); ++j) {
    norms[j] = up(std::sqrt(matrix.col(j).squaredNorm()), matrix.rows());
  }
  return norms;
}

RMatrix product_above(const RMatrix& left, const RMatrix& right) {
  return up_each(product(left, right), left.cols());
}

Complex stored(Complex z) {
  const volatile double real = z.real();
  const volatile double imaginary = z.imag();
  return {real, imaginary};
}

Disc operator+(Disc x, Disc y) {
  const Complex sum = stored(x.mid + y.mid);
  return {sum, up(x.rad + y.rad + kRoundoff * above(sum))};
}

Disc operator*(Disc x, Disc y) {
  const double of_y = up(gamma(1) * above(y.mid) + y.rad);
  return {stored(x.mid * y.mid), up(above(x.mid) * of_y + x.rad * above(y))};
}

// The quotient is only a guess, which its residual corrects for.
Disc operator/(Disc x, Disc y) {
  const Complex guess = stored(x.mid * reciprocal(y.mid));
  return {guess, up(above(x - Disc{guess} * y) / below(y))};
}

Ball exactly(CMatrix matrix) {
  RMatrix rad = RMatrix::Zero(matrix.rows(), matrix.cols());
  return {std::move(matrix), std::move(rad)};
}

RMatrix above(const Ball& x) { return up_each(above(x.mid) + x.rad); }

Ball operator+(const Ball& x, const Ball& y) {
  CMatrix sum = x.mid + y.mid;
  RMatrix rad = x.rad + y.rad + kRoundoff * (sum.real().cwiseAbs() + sum.imag().cwiseAbs());
  return {std::move(sum), up_each(std::move(rad))};
}

Ball operator-(const Ball& x, const Ball& y) { return x + Ball{-y.mid, y.rad}; }

Ball operator*(Complex factor, const Ball& x) {
  return {factor * x.mid, up_each(above(factor) * up_each(gamma(1) * above(x.mid) + x.rad))};
}

// |x| (gamma |y| + rad y) + rad x (|y| + rad y), in one real product if either is exact.
Ball operator*(const Ball& x, const Ball& y) {
  const double rounding = gamma(x.mid.cols());
  const RMatrix of_x = above(x.mid);
  const RMatrix of_y = above(y.mid);
  const auto is_exact = [](const Ball& ball) { return (ball.rad.array() == 0).all(); };
  Ball result{product(x.mid, y.mid), {}};
  if (is_exact(y)) {
    result.rad = product_above(up_each(rounding * of_x + x.rad), of_y);
    return result;
  }
  result.rad = product_above(of_x, up_each(rounding * of_y + y.rad));
  if (!is_exact(x)) result.rad = up_each(result.rad + product_above(x.rad, up_each(of_y + y.rad)));
  return result;
}

RMatrix distances_from_identity(const Ball& x, const Ball& y) {
  return above(exactly(CMatrix::Identity(x.mid.rows(), y.mid.cols())) - x * y);
}

}  // namespace gsdpert::core::proof

// A plane rotation with a real cosine, for a real or a complex pencil of norm near 1.
#pragma once

#include "support/matrix.hpp"

namespace gsdpert::core {

// The real part, for a real pencil.
template <class Scalar>
Scalar narrowed(Complex z) {
  if constexpr (std::is_same_v<Scalar, double>) {
    return z.real();
  } else {
    return z;
  }
}

// Takes neighbours (x, y) to (c x + s y, c y - conj(s) x).
template <class Scalar>
struct Turn {
  double c = 1;
  Scalar s = 0;

  // The one that takes y to 0. It is applied to x. Beside a norm of 1, numbers too small to give a
  // direction count as zeros.
  static EIGEN_ALWAYS_INLINE Turn clearing(Scalar& x, Scalar y) {
    constexpr double kNegligible = 1e-290;
    const double xx = Eigen::numext::abs2(x), yy = Eigen::numext::abs2(y), sum = xx + yy;
    if (xx > 1e-140 && yy > 0 && sum < 1e140) {
      // One root and one division, as a product of two squares is in range.
      const double scale = 1 / std::sqrt(xx * sum);
      const Scalar along = scale * x;
      x = sum * along;
      return {xx * scale, along * Eigen::numext::conj(y)};
    }
    const double of_x = modulus(x), of_y = modulus(y), length = hypotenuse(of_x, of_y);
    if (of_y < kNegligible) return {};
    const Scalar direction = of_x < kNegligible ? Scalar(1) : x / of_x;
    x = direction * length;
    return {of_x / length, direction * (Eigen::numext::conj(y) / length)};
  }
  // The same for neighbours in the other order.
  [[nodiscard]] Turn reversed() const { return {c, -Eigen::numext::conj(s)}; }
};

}  // namespace gsdpert::core

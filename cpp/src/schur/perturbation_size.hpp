// How large a perturbation of the normalized pencil may be, in the Frobenius norm.
//
// A caller states |dA| <= a and |dB| <= b, or the paper's joint |[dA; dB]| <= eps. Normalizing
// divides dA and dB by different numbers, which turns that ball into an ellipsoid.
#pragma once

#include "schur/schur.hpp"

namespace gsdpert::core {

// The norms of a linear map of (dA, dB): over dA alone, over dB alone, and over both with the
// weights of a PerturbationSize.
struct Norms {
  double f = 0;
  double g = 0;
  double joint = 0;
};

// The sum of two sets of perturbations: |dA| <= a with |dB| <= b, and the image of a ball of the
// caller's (dA, dB), which normalizing has squeezed to half-axes joint * weight.
struct PerturbationSize {
  explicit PerturbationSize(Scales scales)
      : unit(std::min(scales.a, scales.b)),
        weight_f(std::max(unit / scales.a, kLeastSize)),
        weight_g(std::max(unit / scales.b, kLeastSize)) {}

  static PerturbationSize ball(Scales scales, double eps) {
    PerturbationSize size(scales);
    size.joint = times(eps, 1 / size.unit);
    return size;
  }

  // A product that does not underflow. An exact matrix adds nothing, whatever the factor.
  static double times(double size, double factor) {
    return size == 0 ? 0 : std::max(size * factor, factor == 0 ? 0 : kLeastSize);
  }

  // The largest value of a map with these norms.
  [[nodiscard]] double largest_change(const Norms& norms) const {
    return or_infinity(times(joint, norms.joint) + times(a, norms.f) + times(b, norms.g));
  }
  // The same for a map to one complex number, whose joint norm follows from the other two.
  [[nodiscard]] double largest_change(double f, double g) const {
    return largest_change({f, g, joint == 0 ? 0 : hypotenuse(weight_f * f, weight_g * g)});
  }
  [[nodiscard]] double total_a() const { return a + times(joint, weight_f); }
  [[nodiscard]] double total_b() const { return b + times(joint, weight_g); }

  double unit;                // the smaller scale, in which `joint` is measured
  double weight_f, weight_g;  // at most 1
  double joint = 0;
  double a = 0;
  double b = 0;
};

}  // namespace gsdpert::core

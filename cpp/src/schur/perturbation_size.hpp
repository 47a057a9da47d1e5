// How large a perturbation of the normalized pencil may be.
#pragma once

#include <algorithm>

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
      : unit(std::min(scales.a, scales.b)), weight_f(unit / scales.a), weight_g(unit / scales.b) {}

  static PerturbationSize ball(Scales scales, double eps) {
    PerturbationSize size(scales);
    size.joint = eps / size.unit;
    return size;
  }

  // The largest value of a map with these norms. An exact matrix adds nothing, whatever its norm.
  [[nodiscard]] double largest_change(const Norms& norms) const {
    const auto times = [](double size, double norm) { return size == 0 ? 0 : size * norm; };
    return or_infinity(times(joint, norms.joint) + times(a, norms.f) + times(b, norms.g));
  }
  // The same for a map to one complex number, whose joint norm follows from the other two.
  [[nodiscard]] double largest_change(double f, double g) const {
    return largest_change({f, g, joint == 0 ? 0 : hypotenuse(weight_f * f, weight_g * g)});
  }
  [[nodiscard]] double total_a() const { return a + joint * weight_f; }
  [[nodiscard]] double total_b() const { return b + joint * weight_g; }

  double unit, weight_f, weight_g;
  double joint = 0;
  double a = 0;
  double b = 0;
};

}  // namespace gsdpert::core

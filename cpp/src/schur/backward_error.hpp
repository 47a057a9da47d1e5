// The backward error of computed factors.
#pragma once

#include "schur/perturbation_size.hpp"

namespace gsdpert::core {

// With U0 and V0 the unitary matrices nearest U and V, all in the Frobenius norm.
struct BackwardError {
  double a = 0;  // |A - U0 T V0^H|
  double b = 0;  // |B - U0 R V0^H|
  double u = 0;  // |U - U0|
  double v = 0;  // |V - V0|

  [[nodiscard]] PerturbationSize size(Scales scales) const {
    PerturbationSize result(scales);
    result.a = a;
    result.b = b;
    return result;
  }
};

// Without the pencil the residuals cannot be measured, and those of a stable QZ are assumed.
BackwardError measure_backward_error(const Schur& schur, const std::optional<Pencil>& pencil);

}  // namespace gsdpert::core

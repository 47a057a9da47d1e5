// The backward error of computed factors: how far (A, B) is from a pencil that they decompose.
//
// With U0 and V0 the unitary matrices nearest U and V, U0 (T, R) V0^H is an exact Schur form. Its
// distance from (A, B) is the perturbation that Rounding() stands for. See
// docs/mathematics/rounding.md.
#pragma once

#include "schur/perturbation_size.hpp"

namespace gsdpert::core {

// Upper bounds in the Frobenius norm, for the normalized pencil.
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

// Empirical: the relative residual of a stable QZ with this unit roundoff. It is assumed of factors
// without their pencil, and sets the level of decisions that no bound rests on.
inline double stable_residual(Index n, double precision = kRoundoff) {
  return 12 * std::sqrt(static_cast<double>(n)) * precision;
}

// That residual as a perturbation, for decisions taken before the true one is measured.
PerturbationSize nominal_rounding(const Schur& schur);

// What measure_backward_error will find for a and b, as a rule within a fifth, in O(n^2).
PerturbationSize estimated_rounding(const Schur& schur, const Pencil& pencil);

// With the pencil, the result is proved. Without it, a and b assume the stable residual at
// `precision` on top of what the loss of unitarity shows.
BackwardError measure_backward_error(const Schur& schur, const std::optional<Pencil>& pencil,
                                     double precision = kRoundoff);

}  // namespace gsdpert::core

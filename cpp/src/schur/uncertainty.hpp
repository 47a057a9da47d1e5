// What is known of (dA, dB), for the balanced and normalized pencil.
#pragma once

#include "schur/backward_error.hpp"

namespace gsdpert::core {

struct Uncertainty {
  PerturbationSize size;                    // covers everything: `of_data` and `rounding`
  PerturbationSize of_data;                 // the norms of the caller's perturbation alone
  BackwardError rounding;                   // of the QZ; zero if not asked for
  std::optional<Pair<RMatrix>> tolerances;  // E and F, if the caller's is Known or Entrywise
  std::optional<Pencil> known;
  bool hermitian = false;  // in the caller's coordinates, before balancing

  [[nodiscard]] bool entrywise() const { return tolerances && !known; }

  // The same set of perturbations of the data, `factor` times as large. Rounding stays as it is.
  [[nodiscard]] Uncertainty times(double factor) const {
    Uncertainty result = *this;
    result.of_data.joint *= factor;
    result.of_data.a *= factor;
    result.of_data.b *= factor;
    if (result.tolerances) {
      for (RMatrix& tolerance : *result.tolerances) tolerance *= factor;
    }
    if (result.known) *result.known = {factor * result.known->A, factor * result.known->B};
    result.set_rounding(rounding);
    return result;
  }

  void set_rounding(const BackwardError& error) {
    rounding = error;
    size = of_data;
    size.a += error.a;
    size.b += error.b;
  }
};

}  // namespace gsdpert::core

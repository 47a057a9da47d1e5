// The allowed (dA, dB) that makes one quantity change most, to first order.
//
// The modulus of sum(alpha z) + conj(sum(beta z)) is the largest over phi of Re sum(gamma z), with
// gamma = e^(i phi) alpha + e^(-i phi) beta. For one phi the best z is conj(gamma) scaled to the
// allowed norm, or its phases times the tolerances.
#pragma once

#include "schur/uncertainty.hpp"

namespace gsdpert::core {

// Of a quantity, with respect to z = (E_A, E_B) = U^H (dA, dB) V.
struct Derivative {
  Pair<CMatrix> alpha, beta;
};

class Maximizer {
 public:
  Maximizer(const Schur& schur, const Uncertainty& uncertainty)
      : schur_(schur), uncertainty_(uncertainty) {}

  // Throws std::invalid_argument if the derivative is not finite.
  Pencil operator()(Derivative derivative) const;

 private:
  [[nodiscard]] const RMatrix* tolerance(PairIndex part) const;
  [[nodiscard]] double gain(const Pair<CMatrix>& gradient) const;
  [[nodiscard]] CMatrix along(const Pair<CMatrix>& gradient, PairIndex part) const;

  const Schur& schur_;
  const Uncertainty& uncertainty_;
};

}  // namespace gsdpert::core

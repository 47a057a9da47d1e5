// The triangular matrix M = beta T - alpha R at one point, and its smallest singular value.
#pragma once

#include "schur/sphere.hpp"

namespace gsdpert::core {

class ShiftedPencil {
 public:
  ShiftedPencil(const Schur& schur, Point point);

  // Whether a few steps of inverse iteration show that sigma_min <= level.
  [[nodiscard]] bool is_singular_within(double level) const;
  // 1 / sigma_min, proved from above, in O(n^3). Infinite if rounding leaves no proof.
  [[nodiscard]] double inverse_norm() const;
  // Unit u and v with M v close to sigma_min u.
  [[nodiscard]] std::pair<CVector, CVector> smallest_singular_vectors() const;

 private:
  void solve(CVector& vector) const;
  void solve_adjoint(CVector& vector) const;

  CMatrix matrix_;  // only its upper triangle is set
  CVector reciprocals_;
};

}  // namespace gsdpert::core

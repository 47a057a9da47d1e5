// The pencil as stored, for the methods that measure their residuals against it entry by entry.
#pragma once

#include "resolvent/nonnegative.hpp"
#include "schur/problem.hpp"
#include "schur/uncertainty.hpp"

namespace gsdpert::core {

// Stands for all that underflow can cost an entry of a product, for a pencil of norm near 1.
constexpr double kUnderflowAllowance = 1e-300;

// |fl(X Y Z) - X Y Z| <= triple_rounding(n) |X| |Y| |Z| for complex matrices of order n, with room
// for a few more operations (Higham, 2002, section 3.6).
inline double triple_rounding(Index n) { return 1.5 * product_rounding(n); }

// What is not known of the stored pencil itself. Methods that measure residuals against A and B
// need only this, and not the backward error of the QZ.
struct MeasuredPencil {
  // `matrices` is the problem's pencil or, for bare factors, their product.
  MeasuredPencil(const Problem& problem, const Pencil& matrices) : matrices(matrices) {
    const double lost = power(matrices.A.rows(), 1) * (problem.underflow + kUnderflowAllowance);
    unmeasured = {lost, lost};
    if (problem.pencil) return;
    // The product of the factors is as far from U0 (T, R) V0^H as that is from the pencil, at most.
    const BackwardError& error = problem.backward_error;
    const double turned = error.u + error.v + error.u * error.v;
    unmeasured[kF] += 2 * error.a + turned * problem.schur.T.norm();
    unmeasured[kG] += 2 * error.b + turned * problem.schur.R.norm();
  }

  [[nodiscard]] const CMatrix& operator[](PairIndex which) const {
    return which == kF ? matrices.A : matrices.B;
  }

  const Pencil& matrices;
  Pair<double> unmeasured;  // the Frobenius norms of the distance from the true A and B
};

// The norm of the change of A or of B, where it is not given entry by entry; else 0.
inline double normwise_size(const Uncertainty& uncertainty, PairIndex which) {
  if (uncertainty.tolerances) return 0;
  return which == kF ? uncertainty.of_data.total_a() : uncertainty.of_data.total_b();
}

}  // namespace gsdpert::core

// The proof of the backward error, from the norms of computed products to bounds.
//
// A residual of the size of rounding cannot be measured in working precision. So each matrix is cut
// into a head, whose parts are multiples of 2^-22, and a tail (Ozaki, Ogita, Oishi and Rump, 2012).
// For a row and a column of heads, every partial sum is a multiple of 2^-44 and, by Cauchy-Schwarz,
// below 2^9: their product is exact in any order of summation. That holds too for the sums of real
// and imaginary parts in add_quick_product. Only the products with a tail are
// rounded, and the standard bound on that is a millionth of what it would have been.
//
// All norms are Frobenius norms, and Q0 is the unitary matrix nearest Q.
#pragma once

#include <algorithm>

#include "support/matrix.hpp"

namespace gsdpert::core {

// Adding and subtracting 1.5 * 2^30 rounds a part to a multiple of 2^-22.
constexpr double kHeadShift = 0x1.8p30;
// The heads of matrices up to this norm multiply exactly with those of U and V.
constexpr double kLargestSplitNorm = 64;
// In units of sqrt(n) u |A|. The proof does not need it: it is room for the rounding of the
// triangular solves and quotients by which bounds are then evaluated.
constexpr double kEvaluationMargin = 4;

// Of a real number, or of lanes of them.
template <class Real>
EIGEN_ALWAYS_INLINE Real head_of(const Real& part) {
  return (part + kHeadShift) - kHeadShift;
}

// |fl(X Y) - X Y| <= this |X| |Y| for complex matrices of order n, by three or four real products
// and with room for a few sums.
inline double sum_rounding(Index n) { return 4 * static_cast<double>(n + 8) * kRoundoff; }

// sqrt(n) u: room for rounding U or V once more.
inline double unitary_margin(Index n) { return std::sqrt(static_cast<double>(n)) * kRoundoff; }

// E = Q^H Q - I, from the norms of Q, of its tail and of the computed E. A singular value of Q is
// sqrt(1 + e) for an eigenvalue e of E.
struct ExcessBound {
  ExcessBound(Index n, double norm_q, double norm_tail, double norm_e)
      : error(sum_rounding(n) * (2 * norm_q * norm_tail + norm_e)), loss(norm_e + error) {}

  // |Q - Q0|
  [[nodiscard]] double distance() const { return loss / (1 + std::sqrt(std::max(1 - loss, 0.0))); }

  double error;  // of the computed E
  double loss;   // |E|
};

// One Newton step Q - Q E / 2, kept as head + tail, is within |E|^2 / 2 of Q0 for |E| <= 1/2.
struct NewtonBound {
  NewtonBound(Index n, double norm_q, const ExcessBound& excess, double norm_of_new_tail)
      : tail_norm(norm_of_new_tail),
        distance(excess.distance()),
        error(excess.loss > 0.5
                  ? kInfinity
                  : square(excess.loss) / 2 + excess.error +
                        sum_rounding(n) * norm_q * excess.loss + kRoundoff * tail_norm) {}

  double tail_norm;
  double distance;  // |Q - Q0|
  double error;     // |head + tail - Q0|
};

// M V0 - U0 S, for M = A and S = T, or M = B and S = R.
struct ResidualBound {
  [[nodiscard]] double trivial() const { return (norm_m + norm_s) * (1 + sum_rounding(n * n)); }
  [[nodiscard]] double norm() const { return std::max(norm_m, norm_s); }
  [[nodiscard]] bool measurable() const { return norm() > 0 && norm() <= kLargestSplitNorm; }

  // `tails` adds the norms of the tails of M and S. U and V have the norm sqrt(n), give or take a
  // quarter.
  [[nodiscard]] double from(double computed, double tails, const NewtonBound& U,
                            const NewtonBound& V) const {
    if (!measurable()) return trivial();
    const double rounded =
        norm() * (U.tail_norm + V.tail_norm) + 1.25 * std::sqrt(static_cast<double>(n)) * tails;
    const double margin = kEvaluationMargin * unitary_margin(n);
    return std::min(trivial(), computed * (1 + sum_rounding(n * n)) +
                                   sum_rounding(2 * n) * rounded +
                                   (U.error + V.error + margin) * norm());
  }

  Index n;
  double norm_m, norm_s;
};

}  // namespace gsdpert::core

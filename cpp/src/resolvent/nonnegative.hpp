// Upper bounds from non-negative matrices, with their own rounding and underflow allowed for.
#pragma once

#include <algorithm>
#include <optional>

#include "support/matrix.hpp"

namespace gsdpert::core {

// Added to bounds, so that no product of two of them underflows.
constexpr double kLeastBound = 1e-140;

// The relative error of a complex inner product of length n and of a few operations around it.
inline double product_rounding(Index n) { return 2 * static_cast<double>(n + 8) * kRoundoff; }

// Positive, and at least left right.
RMatrix upper_product(const RMatrix& left, const RMatrix& right);

// At least (I - M)^-1 right. Nothing unless that proves rho(M) < 1.
std::optional<RMatrix> neumann_bound(const RMatrix& M, const RMatrix& right);

// At least the spectral radius of the map `apply`, which is at most max (M v)_i / v_i for any
// positive v (Collatz and Wielandt). Power iteration improves v until the bound is `enough`.
template <class Apply>
double perron_bound(Index n, const Apply& apply, double enough = 0) {
  RVector v = RVector::Ones(n);
  double least = kInfinity;
  for (int step = 0, stalled = 0; step < 60 && stalled < 3 && least > enough; ++step) {
    const RVector image = apply(v).array() + square(kLeastBound);
    if (!image.allFinite()) break;
    const double bound = image.cwiseQuotient(v).maxCoeff() * (1 + 4 * product_rounding(n));
    stalled = bound < 0.998 * least ? 0 : stalled + 1;
    least = std::min(least, bound);
    // A geometric mean ends the oscillation of a periodic matrix.
    v = step % 3 == 2 ? RVector(image.cwiseSqrt().cwiseProduct(v.cwiseSqrt())) : image;
    v = (v / v.maxCoeff()).cwiseMax(kLeastBound);
  }
  return least;
}

// At least the spectral norm.
double nonnegative_norm(const RMatrix& M, double enough = 0);

}  // namespace gsdpert::core

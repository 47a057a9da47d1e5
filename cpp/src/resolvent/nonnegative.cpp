#include "resolvent/nonnegative.hpp"

#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// The room that a computed solution needs in order to be confirmed.
constexpr double kNeumannRoom = 1e-7;

// M + M^2 + ..., by block elimination, in which only the pivots subtract. Infinite if it diverges.
RMatrix sum_of_powers(const RMatrix& M) {
  const Index n = M.rows();
  if (n <= 16) {
    RMatrix sum = M;
    for (Index k = 0; k < n; ++k) {
      const RVector into = sum.col(k) * (sum(k, k) < 1 ? 1 / (1 - sum(k, k)) : kInfinity);
      for (Index j = 0; j < n; ++j) sum.col(j) += double{sum(k, j)} * into;
    }
    return sum;
  }
  const Index a = n / 2, b = n - a;
  const RMatrix first = sum_of_powers(M.topLeftCorner(a, a));
  RMatrix upper = M.topRightCorner(a, b), lower = M.bottomLeftCorner(b, a);
  upper += product(first, upper);
  const RMatrix second = sum_of_powers(M.bottomRightCorner(b, b) + product(lower, upper));
  lower += product(lower, first);
  lower += product(second, lower);
  RMatrix sum(n, n);
  sum.topLeftCorner(a, a) = first + product(upper, lower);
  sum.topRightCorner(a, b) = upper + product(upper, second);
  sum.bottomLeftCorner(b, a) = lower;
  sum.bottomRightCorner(b, b) = second;
  return sum;
}

}  // namespace

RMatrix upper_product(const RMatrix& left, const RMatrix& right) {
  return product(left, right).array() * (1 + product_rounding(left.cols())) + kLeastBound;
}

std::optional<RMatrix> neumann_bound(const RMatrix& M, const RMatrix& right) {
  const RMatrix start = (right.array() + 2 * kLeastBound) * (1 + kNeumannRoom);
  RMatrix bound = start + product(sum_of_powers(M * (1 + kNeumannRoom)), start);
  // M Z + right < Z with Z > 0 proves both claims, however Z was found.
  if (!bound.allFinite() || !((upper_product(M, bound) + right).array() < bound.array()).all()) {
    return std::nullopt;
  }
  return bound;
}

double nonnegative_norm(const RMatrix& M, double enough) {
  if (M.size() == 0) return 0;
  const auto gram = [&](const RVector& v) {
    const RVector image = (M * v).array() + square(kLeastBound);
    return RVector(M.transpose() * image);
  };
  return std::sqrt(perron_bound(M.cols(), gram, square(enough)));
}

}  // namespace gsdpert::core

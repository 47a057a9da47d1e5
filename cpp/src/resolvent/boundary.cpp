#include "resolvent/boundary.hpp"

#include <algorithm>
#include <numeric>

#include "schur/ordering.hpp"
#include "schur/shifted.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// Small pencils get more points than they need, which makes the margin nearly exact.
constexpr double kFewestPoints = 256;
// cos(2.2 / 4) / sqrt(2) / 1.06 is 0.57, so the margin stays within a factor 2.
constexpr double kWidestSpacing = 2.2;
constexpr double kSpacingTolerance = 0.05;
// The multiply-adds for norms that gain less than a factor 2 on the screen, and for all of them.
double polishing_budget(Index n) { return 2e8 + 200 * power(n, 3); }
constexpr double kBoundaryBudget = 8e10;

// The boundary as the points iy of a line: z = c + iy, or z = c (1 + iy) / (1 - iy) for a circle.
struct BoundaryLine {
  bool circle;
  double position;

  [[nodiscard]] Point at(double y) const {
    return circle ? rescaled(on_sphere({1, y}, {1, -y}), position, 1) : on_sphere({position, y}, 1);
  }
  [[nodiscard]] Complex image(Point z) const {
    return quotient(z.alpha - position * z.beta, circle ? z.alpha + position * z.beta : z.beta);
  }
};

// The height at which the phase is `target`, by bisection on its logarithm; NaN if a pole is so
// near the line that no double has that phase.
double height_at_phase(const std::vector<Complex>& poles, double target, double tolerance) {
  double sign = 0, low = 1e-300, high = 1e300, y = 0;
  for (int step = 0; step < 80; ++step) {
    double excess = -target;
    for (const Complex pole : poles)
      excess += 2 * std::atan((y - pole.imag()) / std::abs(pole.real()));
    if (std::abs(excess) <= tolerance) return y;
    if (step == 0) {
      sign = excess < 0 ? 1 : -1;
    } else {
      (sign * excess < 0 ? low : high) = std::abs(y);
    }
    y = sign * std::sqrt(low) * std::sqrt(high);
  }
  return std::numeric_limits<double>::quiet_NaN();
}

}  // namespace

BoundaryResolvent::BoundaryResolvent(const Schur& schur, const Order& order, const Screen& screen)
    : schur_(schur), circle_(order.region && is_circle(*order.region)) {
  const BoundaryLine line{circle_, normalized_boundary(order, schur.scales)};
  std::vector<Complex> poles;
  for (Index k = 0; k < schur.n(); ++k) {
    poles.push_back(line.image(eigenvalue_point(schur, k)));
    if (!std::isfinite(poles.back().real()) || poles.back().real() == 0) return;  // on the boundary
  }
  const double turn = 2 * kPi * static_cast<double>(poles.size());
  const double points = std::max(kFewestPoints, std::ceil(turn / kWidestSpacing));
  const double spacing = turn / points;
  const auto count = static_cast<Index>(points);
  RVector heights(count);
  parallel_for({count, points * 30 * turn}, [&](Index k) {
    const double target = (static_cast<double>(k) + 0.5) * spacing - turn / 2;
    heights[k] = height_at_phase(poles, target, kSpacingTolerance * spacing);
  });
  if (heights.hasNaN()) return;
  for (const double y : heights) points_.push_back(line.at(y));
  coverage_ = std::cos(spacing * (0.5 + kSpacingTolerance) / 2);
  screened_ = screen(points_);
  inverse_norms_.resize(points_.size());
}

double BoundaryResolvent::margin(const PerturbationSize& size, double useless, double enough) {
  if (coverage_ == 0) return 0;
  // The weight must be the modulus of a linear function. On a circle it is constant. On a line a
  // hypotenuse is one, and a sum of two sizes is at most sqrt(2) times their hypotenuse.
  const bool sum = size.total_a() > 0 && size.total_b() > 0 && (size.a > 0 || size.b > 0);
  RVector weights(screened_.size());
  std::transform(points_.begin(), points_.end(), weights.begin(), [&](const Point& point) {
    const double alpha = modulus(point.alpha);
    const double beta = modulus(point.beta);
    return circle_
               ? size.largest_change(beta, alpha)
               : std::sqrt(sum ? 2 : 1) * hypotenuse(beta * size.total_a(), alpha * size.total_b());
  });
  const RVector bounds = weights.cwiseProduct(screened_).unaryExpr(&or_infinity);
  std::vector<Index> ranking(points_.size());
  std::iota(ranking.begin(), ranking.end(), 0);
  std::stable_sort(ranking.begin(), ranking.end(),
                   [&](Index i, Index j) { return bounds[i] > bounds[j]; });

  double largest = 0, spent = 0;
  for (const Index k : ranking) {
    const double gain = spent < polishing_budget(schur_.n()) ? 1 : 2;
    if (bounds[k] <= gain * largest || coverage_ / bounds[k] >= enough || spent > kBoundaryBudget) {
      return coverage_ / std::max(largest, bounds[k]);
    }
    checkpoint();
    const auto at = static_cast<std::size_t>(k);
    std::optional<double>& norm = inverse_norms_[at];
    if (!norm) norm = ShiftedPencil(schur_, points_[at]).inverse_norm();
    spent += power(schur_.n(), 3);
    largest = std::max(largest, std::min(bounds[k], or_infinity(weights[k] * *norm)));
    if (coverage_ / largest <= useless) return 0;
  }
  return coverage_ / largest;
}

}  // namespace gsdpert::core

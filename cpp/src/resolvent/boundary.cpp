#include "resolvent/boundary.hpp"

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

BoundaryResolvent::BoundaryResolvent(const Schur& schur, const Order& order)
    : circle_(order.region && is_circle(*order.region)) {
  const Index n = schur.n();
  const BoundaryLine line{circle_, normalized_boundary(order, schur.scales)};
  std::vector<Complex> poles;
  for (Index k = 0; k < n; ++k) {
    const Complex pole = line.image(eigenvalue_point(schur, k));
    if (!std::isinf(pole.real())) {
      eigenvalue_on_boundary_ = eigenvalue_on_boundary_ || pole.real() == 0;
      poles.push_back(pole);
    } else if (circle_) {
      eigenvalue_on_boundary_ = true;
    } else {
      ++infinite_eigenvalues_;
    }
  }
  if (eigenvalue_on_boundary_ || n == 0) return;

  const double turn = 2 * kPi * static_cast<double>(poles.size());
  const double points =
      poles.empty() ? 1 : std::max(kFewestPoints, std::ceil(turn / kWidestSpacing));
  const double spacing = turn / points;
  coverage_ = std::cos(spacing * (0.5 + kSpacingTolerance) / 2);
  const auto count = static_cast<Index>(points);
  samples_.resize(static_cast<std::size_t>(count));
  parallel_for({count, points * 20 * power(n + 20, 2), "boundary", 16 * power(n, 2)}, [&](Index k) {
    const double target = (static_cast<double>(k) + 0.5) * spacing - turn / 2;
    const double y = height_at_phase(poles, target, kSpacingTolerance * spacing);
    Sample& sample = samples_[static_cast<std::size_t>(k)];
    sample.point = line.at(std::isnan(y) ? 0 : y);
    sample.inverse_norm =
        std::isnan(y) ? kInfinity : ShiftedPencil(schur, sample.point).inverse_norm();
  });
}

double BoundaryResolvent::margin(const PerturbationSize& size) const {
  return infinite_eigenvalues_ > 0 && size.total_b() > 0 ? 0 : margin_of_finite_eigenvalues(size);
}

double BoundaryResolvent::margin_of_finite_eigenvalues(const PerturbationSize& size) const {
  if (eigenvalue_on_boundary_) return 0;
  // The weight must be the modulus of a linear function. On a circle it is constant. On a line a
  // hypotenuse is one, and a sum of two sizes is at most sqrt(2) times their hypotenuse.
  const bool sum = size.total_a() > 0 && size.total_b() > 0 && (size.a > 0 || size.b > 0);
  double largest = 0;
  for (const auto& [point, inverse_norm] : samples_) {
    if (std::isinf(inverse_norm)) return 0;
    const double alpha = modulus(point.alpha);
    const double beta = modulus(point.beta);
    const double weight = circle_ ? size.largest_change(beta, alpha)
                                  : std::sqrt(sum ? 2 : 1) *
                                        hypotenuse(beta * size.total_a(), alpha * size.total_b());
    largest = std::max(largest, or_infinity(weight * inverse_norm));
  }
  return coverage_ / largest;
}

}  // namespace gsdpert::core

// Circles on the Riemann sphere, given in the plane of z or, to reach infinity, of 1 / z.
#pragma once

#include "schur/sphere.hpp"

namespace gsdpert::core {

enum class Chart : std::uint8_t { direct, reciprocal };

// The coordinate z or 1 / z of a point; infinite at the pole of the chart.
inline Complex coordinate(Point point, Chart chart) {
  return chart == Chart::direct ? quotient(point.alpha, point.beta)
                                : quotient(point.beta, point.alpha);
}

struct Circle {
  Chart chart = Chart::direct;
  Complex centre;
  double radius = kInfinity;

  [[nodiscard]] bool exists() const { return radius < kInfinity; }
};

// A circle about a point that holds the given one, in the same chart.
inline Circle recentred(const Circle& circle, Point point) {
  const Complex centre = coordinate(point, circle.chart);
  const double rounding = 8 * kRoundoff * modulus(centre);
  return {circle.chart, centre,
          or_infinity((circle.radius + modulus(centre - circle.centre)) * (1 + 8 * kRoundoff) +
                      rounding)};
}

// The radius in the plane of z of a circle about an eigenvalue; infinite if it holds infinity.
inline double direct_radius(const Circle& circle) {
  if (circle.chart == Chart::direct) return circle.radius;
  const double clearance = modulus(circle.centre) * (1 - 8 * kRoundoff) - circle.radius;
  return clearance > 0 ? or_infinity(circle.radius / modulus(circle.centre) / clearance)
                       : kInfinity;
}

}  // namespace gsdpert::core

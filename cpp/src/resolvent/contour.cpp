#include "resolvent/contour.hpp"

#include <algorithm>

namespace gsdpert::core {

Complex Arc::at(double t) const {
  if (radius == 0) return origin + Complex(0, t);
  return origin + (std::abs(t) == kPi ? Complex(-radius) : std::polar(radius, t));
}

Arc Arc::head(double length) const {
  return part(begin, std::min(end, begin + std::min(length / speed(), radius > 0 ? 1 : kInfinity)));
}

Disc Arc::disc() const {
  const double size = radius > 0 ? modulus(origin) + radius : std::abs(begin) + std::abs(end);
  return {at((begin + end) / 2), length() / 2 + 32 * kRoundoff * size + 1e-300};
}

std::vector<Arc> Contour::arcs() const {
  const auto [centre, radius] = circle;
  if (!chord) return {{centre, radius, upper_half ? 0 : -kPi, kPi}};
  const double angle = std::acos(*chord / radius);
  const double height = radius * std::sin(angle);
  std::vector<Arc> arcs{{*chord, 0, upper_half ? 0 : -height, height},
                        {centre, radius, upper_half ? 0 : -angle, angle, !selects_left},
                        {centre, radius, angle, kPi, selects_left}};
  if (!upper_half) arcs.push_back({centre, radius, -kPi, -angle, selects_left});
  return arcs;
}

bool Contour::selects(Complex eigenvalue) const {
  if (!chord) return surrounds(eigenvalue) != selects_outside;
  return surrounds(eigenvalue) && (eigenvalue.real() < *chord) == selects_left;
}

CVector diagonal_quotients(const CVector& alpha, const CVector& beta) {
  return alpha.binaryExpr(beta, [](Complex a, Complex b) { return quotient(a, b); });
}

double distance_to(const CVector& eigenvalues, Complex z) {
  double least = kInfinity;
  for (const Complex eigenvalue : eigenvalues) least = std::min(least, modulus(eigenvalue - z));
  return least;
}

std::optional<std::vector<Arc>> cut_by_distance(const Contour& contour, const CVector& eigenvalues,
                                                double share, double most) {
  std::vector<Arc> parts;
  for (Arc rest : contour.arcs()) {
    while (rest.begin < rest.end) {
      const double distance = distance_to(eigenvalues, rest.at(rest.begin));
      const Arc part = rest.head(share * std::min(distance, 2 * contour.circle.radius));
      if (!(part.end > part.begin && part.disc().radius < distance / 2) ||
          static_cast<double>(parts.size()) >= most) {
        return std::nullopt;
      }
      parts.push_back(part);
      rest.begin = part.end;
    }
  }
  return parts;
}

}  // namespace gsdpert::core

#include "resolvent/bauer_fike.hpp"

#include "resolvent/nonnegative.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Past these the pencil is too far from normal to be worth the spectral norms.
constexpr double kNearlyNormalCondition = 4;
constexpr double kNearlyNormalDeparture = 10;  // times the size of the perturbation

// Where one term allows an eigenvalue: within `radius` of the centre, and beyond `least_modulus`.
struct TermRegion {
  Complex centre;
  double radius, least_modulus;

  [[nodiscard]] bool meets(const TermRegion& other) const {
    constexpr double kSlack = 1 + 16 * kRoundoff;
    if (radius == kInfinity || other.radius == kInfinity) {
      return least_modulus <= kSlack * (modulus(other.centre) + other.radius) &&
             other.least_modulus <= kSlack * (modulus(centre) + radius);
    }
    return modulus(centre - other.centre) <= kSlack * (radius + other.radius);
  }
};

// The regions that a chain of overlaps joins to `first`. They are marked as reached.
std::vector<std::size_t> connected_to(std::size_t first, const std::vector<TermRegion>& regions,
                                      std::vector<bool>& reached) {
  reached[first] = true;
  std::vector<std::size_t> connected{first};
  for (std::size_t next = 0; next < connected.size(); ++next) {
    for (std::size_t k = 0; k < regions.size(); ++k) {
      if (reached[k] || !regions[connected[next]].meets(regions[k])) continue;
      reached[k] = true;
      connected.push_back(k);
    }
  }
  return connected;
}

// For |t_k - z r_k| <= weights_k |dA - z dB|.
std::vector<Circle> circles_of_terms(const Schur& schur, const RVector& weights,
                                     const PerturbationSize& size) {
  const Index n = schur.n();
  std::vector<TermRegion> regions;
  for (Index k = 0; k < n; ++k) {
    const double t = modulus(schur.T(k, k)), r = modulus(schur.R(k, k));
    const double a = weights[k] * size.total_a(), b = weights[k] * size.total_b();
    const double radius =
        r > b ? (weights[k] * size.largest_change(1, t / r) + 8 * kRoundoff * t) / (r - b)
              : kInfinity;
    regions.push_back({quotient(schur.T(k, k), schur.R(k, k)), or_infinity(radius),
                       t > a ? (t - a) / (r + b) : 0});
  }
  std::vector<Circle> circles(regions.size());
  std::vector<bool> reached(regions.size(), false);
  for (std::size_t first = 0; first < regions.size(); ++first) {
    if (reached[first]) continue;
    const std::vector<std::size_t> connected = connected_to(first, regions, reached);
    double least_modulus = kInfinity;
    for (const std::size_t k : connected)
      least_modulus = std::min(least_modulus, regions[k].least_modulus);
    for (const std::size_t i : connected) {
      Circle circle{Chart::direct, regions[i].centre, 0};
      for (const std::size_t k : connected) {
        const double far_end = modulus(circle.centre - regions[k].centre) + regions[k].radius;
        circle.radius = std::max(circle.radius, or_infinity(far_end));
      }
      if (!circle.exists()) circle = {Chart::reciprocal, 0, 1 / least_modulus};
      circles[i] = recentred(circle, eigenvalue_point(schur, static_cast<Index>(i)));
    }
  }
  return circles;
}

std::vector<Circle> circles_by_departure(const Schur& schur, PerturbationSize size) {
  const CMatrix above_t = schur.T.triangularView<Eigen::StrictlyUpper>();
  const CMatrix above_r = schur.R.triangularView<Eigen::StrictlyUpper>();
  const double departure = std::max(frobenius_norm(above_t), frobenius_norm(above_r));
  const double worthwhile = kNearlyNormalDeparture * std::sqrt(power(schur.n(), 1));
  if (!(departure <= worthwhile * (size.total_a() + size.total_b()))) return {};
  size.a += spectral_norm(above_t);
  size.b += spectral_norm(above_r);
  return circles_of_terms(schur, RVector::Ones(schur.n()), size);
}

std::vector<Circle> circles_by_eigenvectors(const Schur& schur, const Eigenvectors& vectors,
                                            PerturbationSize size) {
  if (!(vectors.norm_products.maxCoeff() <= kNearlyNormalCondition)) return {};
  // Within a repeated eigenvalue only the inverse of P is dual to Q; left eigenvectors need not be.
  const RightBases bases = right_bases(schur.T, schur.R, Partition::singletons(schur.n()));
  const CMatrix left = upper_triangular_inverse(bases.P).transpose();
  const RVector products = bases.Q.colwise().norm().cwiseProduct(left.colwise().norm());
  const double largest = products.allFinite() ? products.maxCoeff() : kInfinity;
  if (!(largest <= kNearlyNormalCondition)) return {};
  const double kappa =
      spectral_norm(bases.Q.colwise().normalized()) * spectral_norm(left.colwise().normalized());
  // The bases are those of a triangular pencil within the rounding of their substitution.
  const double rounding = kappa * largest * product_rounding(schur.n());
  size.a += rounding * schur.T.norm();
  size.b += rounding * schur.R.norm();
  return circles_of_terms(schur, kappa * (1 + rounding) * products, size);
}

}  // namespace

Pair<std::vector<Circle>> bauer_fike_circles(const Schur& schur, const Eigenvectors& vectors,
                                             const PerturbationSize& size) {
  return {circles_by_departure(schur, size), circles_by_eigenvectors(schur, vectors, size)};
}

}  // namespace gsdpert::core

#include "bounds/discs.hpp"

namespace gsdpert::core {
namespace {

// log sqrt(1 + e^(2 x))
double log_hypotenuse(double x) {
  return std::max(x, 0.0) + std::log1p(std::exp(-2 * std::abs(x))) / 2;
}

// s r / sqrt((1 + |s c|^2) (1 + |s (|c| - r)|^2)), by logarithms since s may be out of range.
double chordal_radius(const Circle& circle, Scales scales) {
  if (!circle.exists()) return 1;
  const double log_s = std::log(2.0) * scales.exponent() * (circle.chart == Chart::direct ? 1 : -1);
  const double centre = modulus(circle.centre);
  const double nearest = std::max(0.0, centre * (1 - 4 * kRoundoff) - circle.radius);
  const double logarithm = log_s + std::log(circle.radius) -
                           log_hypotenuse(log_s + std::log(centre)) -
                           log_hypotenuse(log_s + std::log(nearest));
  return std::clamp(or_infinity(std::exp(logarithm + 1e-11)), kLeastNormal, 1.0);
}

bool smaller(const Discs& candidate, const Discs& held, Index k) {
  if (candidate.absolute[k] == kInfinity && held.absolute[k] == kInfinity) {
    return candidate.chordal[k] < held.chordal[k];
  }
  return candidate.absolute[k] < held.absolute[k];
}

// What a disc is worth: minus the logarithm of its size on the sphere of the normalized pencil.
double worth(const Schur& schur, const Discs& discs, Index k) {
  const double size = discs.absolute[k] < kInfinity
                          ? std::ldexp(discs.absolute[k], -schur.scales.exponent()) *
                                squared_modulus(eigenvalue_point(schur, k).beta)
                          : discs.chordal[k];
  return -std::log(std::clamp(or_infinity(size), square(kRoundoff), 1.0));
}

struct Mixture {
  Discs discs;
  double losses;  // the worth of the smaller discs that could not be taken
};

// `held`, with each smaller disc of `other` that meets none of the discs that are kept.
Mixture mixed(const Schur& schur, const Discs& held, const Discs& other) {
  const Index n = schur.n();
  Flags taken(n);
  std::vector<Index> kept;
  for (Index k = 0; k < n; ++k) {
    taken[k] = smaller(other, held, k);
    if (!taken[k]) kept.push_back(k);
  }
  Mixture result{held, 0};
  for (std::size_t next = 0; next < kept.size(); ++next) {
    const Index i = kept[next];
    for (Index k = 0; k < n && !held.trivial(i); ++k) {
      if (!taken[k] || apart(schur, held, i, other, k)) continue;
      taken[k] = false;
      kept.push_back(k);
      result.losses += std::max(0.0, worth(schur, other, k) - worth(schur, held, k));
    }
  }
  for (Index k = 0; k < n; ++k) {
    if (!taken[k]) continue;
    result.discs.absolute[k] = other.absolute[k];
    result.discs.chordal[k] = other.chordal[k];
  }
  return result;
}

}  // namespace

Discs::Discs(const Schur& schur, const std::vector<Circle>& circles) : Discs(schur.n()) {
  Index k = 0;
  for (const Circle& circle : circles) {
    absolute[k] = to_caller_scale(direct_radius(circle) * (1 + 8 * kRoundoff), schur, k);
    chordal[k++] = chordal_radius(circle, schur.scales);
  }
}

bool apart(const Schur& schur, const Discs& first, Index i, const Discs& second, Index k) {
  constexpr double kSlack = 1 + 1e-9;
  if (first.absolute[i] < kInfinity && second.absolute[k] < kInfinity) {
    return modulus(caller_eigenvalue(schur, i) - caller_eigenvalue(schur, k)) >
           kSlack * (first.absolute[i] + second.absolute[k]);
  }
  const auto point = [&](Index j) {
    return rescaled(eigenvalue_point(schur, j), schur.scales.a, schur.scales.b);
  };
  return chordal_distance(point(i), point(k)) > kSlack * (first.chordal[i] + second.chordal[k]);
}

Discs combined(const Schur& schur, const Discs& first, const Discs& second) {
  Mixture result = mixed(schur, first, second);
  if (result.losses < 1) return std::move(result.discs);
  Mixture reversed = mixed(schur, second, first);
  return std::move(reversed.losses < result.losses ? reversed.discs : result.discs);
}

}  // namespace gsdpert::core

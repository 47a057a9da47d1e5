#include "schur/ordering.hpp"

#include <algorithm>

#include "schur/rotations.hpp"
#include "support/assignment.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// As in scipy.linalg.ordqz: the boundary belongs to neither side, and infinity only to "ouc".
bool lies_in(Region region, double boundary, Complex alpha, Complex beta) {
  if (is_circle(region)) {
    const double excess = modulus(alpha) - (beta == 0.0 ? 0 : boundary * modulus(beta));
    return region == Region::iuc ? excess < 0 : excess > 0;
  }
  if (beta == 0.0) return false;
  const double excess = std::real(alpha * std::conj(phase(beta))) - boundary * modulus(beta);
  return region == Region::lhp ? excess < 0 : excess > 0;
}

// 0 for a selected eigenvalue, 1 for the others.
Indices selection_ranks(const Schur& schur, const Order& order) {
  const Index n = schur.n();
  Indices rank(n);
  if (order.region) {
    const double boundary = normalized_boundary(order, schur.scales);
    for (Index k = 0; k < n; ++k) {
      rank[k] = lies_in(*order.region, boundary, schur.T(k, k), schur.R(k, k)) ? 0 : 1;
    }
    return rank;
  }
  std::vector<Complex> alpha, beta;
  for (Index k = 0; k < n; ++k) {
    alpha.push_back(schur.T(k, k) * schur.scales.a);
    beta.push_back(schur.R(k, k) * schur.scales.b);
  }
  const std::vector<bool> chosen = order.select(alpha, beta);
  if (chosen.size() != alpha.size()) {
    throw std::invalid_argument("order must return one truth value for each eigenvalue");
  }
  std::transform(chosen.begin(), chosen.end(), rank.begin(), [](bool first) { return !first; });
  return rank;
}

Indices ranks(const Schur& schur, const Order& order) {
  if (!order.eigenvalues) return selection_ranks(schur, order);
  std::vector<Point> targets;
  for (const Complex target : *order.eigenvalues) {
    const Point point = std::isinf(modulus(target)) ? Point{1, 0} : on_sphere(target, 1);
    targets.push_back(rescaled(point, 1 / schur.scales.a, 1 / schur.scales.b));
  }
  return match_eigenvalues(schur, targets);
}

bool is_set(const Order& order) { return order.region || order.select || order.eigenvalues; }

std::optional<Index> count_selected(const Order& order, const Indices& rank) {
  if (order.eigenvalues) return std::nullopt;
  return (rank.array() == 0).count();
}

}  // namespace

void validate(const Order& order, Index n) {
  const auto require = [](bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
  };
  require((order.region ? 1 : 0) + (order.select ? 1 : 0) + (order.eigenvalues ? 1 : 0) <= 1,
          "order takes only one of region, select and eigenvalues");
  if (order.boundary) {
    require(order.region.has_value(), "boundary needs order to be iuc, ouc, lhp or rhp");
    require(std::isfinite(*order.boundary), "boundary must be finite");
    require(!order.region || !is_circle(*order.region) || *order.boundary > 0,
            "boundary must be positive: it is the radius of a circle");
  }
  if (order.eigenvalues) {
    require(static_cast<Index>(order.eigenvalues->size()) == n,
            "order must list one approximate value for each eigenvalue");
    for (const Complex target : *order.eigenvalues) {
      require(!std::isnan(modulus(target)), "order must not hold NaN");
    }
  }
}

double normalized_boundary(const Order& order, Scales scales) {
  const double boundary = order.boundary.value_or(order.region && is_circle(*order.region) ? 1 : 0);
  return std::ldexp(boundary, std::ilogb(scales.b) - std::ilogb(scales.a));
}

bool sort_diagonal(Schur& schur, Indices& rank) {
  if (std::is_sorted(rank.begin(), rank.end())) return false;
  // No cost is stated, as each insertion needs the one before and threads must not share them.
  parallel_for({rank.size(), 0, "reordering"}, [&](Index next) {
    for (Index k = next; k > 0 && rank[k - 1] > rank[k]; --k) {
      if (k % 64 == 0) checkpoint();
      swap_eigenvalues(schur, k - 1);
      std::swap(rank[k - 1], rank[k]);
    }
  });
  return true;
}

Indices match_eigenvalues(const Schur& schur, const std::vector<Point>& targets) {
  const Index n = schur.n();
  RMatrix cost(n, n);
  for (Index k = 0; k < n; ++k) {
    const Point point = eigenvalue_point(schur, k);
    std::transform(targets.begin(), targets.end(), cost.col(k).begin(),
                   [&](Point target) { return square(chordal_distance(point, target)); });
  }
  return cheapest_assignment(cost);
}

std::optional<Index> impose_order(Schur& schur, const Order& order) {
  if (!is_set(order)) return std::nullopt;
  Indices rank = ranks(schur, order);
  sort_diagonal(schur, rank);
  return count_selected(order, rank);
}

std::optional<Index> confirm_order(const Schur& schur, const Order& order) {
  if (!is_set(order)) return std::nullopt;
  const Indices rank = ranks(schur, order);
  if (!std::is_sorted(rank.begin(), rank.end())) {
    throw std::invalid_argument(
        "the factors are not in this order, and given factors are never reordered; pass A and B");
  }
  return count_selected(order, rank);
}

}  // namespace gsdpert::core
